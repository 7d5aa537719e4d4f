using System.Net;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// Admission: holds what the sources report, runs out their leases, and passes to the registry what may pass.
/// A refused sighting stays with its reason, to be shown, and to be judged again when the rules or the network change.
/// </summary>
internal sealed class SightingTable(PrinterRegistry registry, Func<Sighting, AdmissionResult> admit, TimeProvider time)
{
    public const int MaxPrinters = 5000;

    /// <summary>Printers at one address. A polled server and the directory are the administrator's choice, and exempt.</summary>
    public const int MaxPrintersPerSender = 1024;

    public const int MaxRefusals = 5000;

    private readonly Dictionary<SightingId, Sighting> reported = [];
    private readonly Dictionary<SightingId, string> refusals = [];
    private readonly Dictionary<IPAddress, Dictionary<(string, string), int>> namesBySender = [];
    private readonly Deadlines<SightingId> leases = new();

    public event Action<Sighting, string>? Refused;

    public TimeSpan? UntilNextExpiry => time.Until(leases.Next);

    public IEnumerable<(Sighting Sighting, string Reason)> Refusals =>
        refusals.Select(refusal => (reported[refusal.Key], refusal.Value));

    public void Seen(Sighting sighting)
    {
        var earlierRefusal = refusals.GetValueOrDefault(sighting.Id);
        var wasAdmitted = earlierRefusal is null && reported.ContainsKey(sighting.Id);
        Drop(sighting.Id);
        var decision = admit(sighting);
        var refusal = decision.Refusal ?? LimitReached(sighting, wasAdmitted);
        if (refusal is null)
        {
            CountName(sighting, +1);
            registry.Seen(
                sighting.Addresses.SequenceEqual(decision.Addresses)
                    ? sighting
                    : sighting with
                    {
                        Addresses = decision.Addresses,
                    }
            );
        }
        else
        {
            registry.Withdrawn(sighting.Id);
            if (refusal != earlierRefusal)
            {
                Refused?.Invoke(sighting, refusal);
            }

            if (refusals.Count >= MaxRefusals)
            {
                return;
            }

            refusals[sighting.Id] = refusal;
        }

        reported[sighting.Id] = sighting;
        leases.Set(sighting.Id, time.After(sighting.Lease));
    }

    public void Withdrawn(SightingId id)
    {
        Drop(id);
        registry.Withdrawn(id);
    }

    public void ExpireUnlessSeen(SourceKind source, TimeSpan within)
    {
        foreach (var id in reported.Keys.Where(id => id.Source == source))
        {
            leases.Set(id, time.After(Backoff.Earliest(within, time.Until(leases.Of(id)))));
        }
    }

    public void Expire() => leases.TakeDue(time.Now()).ForEach(Withdrawn);

    /// <summary>Judges everything again, renewing no lease.</summary>
    public void Reconsider()
    {
        foreach (var sighting in reported.Values.ToList())
        {
            var decision = admit(sighting);
            var current = registry.Find(sighting.Id)?.Live.First(live => live.Id == sighting.Id);
            if (decision.Refusal is not null || current?.Addresses.SequenceEqual(decision.Addresses) != true)
            {
                var remaining = time.Until(leases.Of(sighting.Id));
                Seen(sighting);
                leases.Set(sighting.Id, time.After(remaining));
            }
        }
    }

    private static IPAddress? SenderOf(Sighting sighting) =>
        sighting.Id.Source is SourceKind.BrowsePoll or SourceKind.Ldap ? null
        : sighting.IsDnsSd ? sighting.Addresses.FirstOrDefault()
        : sighting.Sender;

    private string? LimitReached(Sighting sighting, bool wasAdmitted)
    {
        if (
            SenderOf(sighting) is { } sender
            && namesBySender.TryGetValue(sender, out var names)
            && names.Count >= MaxPrintersPerSender
            && !names.ContainsKey((sighting.ServiceName, sighting.Resource))
        )
        {
            return $"{sender} announces more than {MaxPrintersPerSender} printers, the limit for one sender";
        }

        return !wasAdmitted && registry.Printers.Count >= MaxPrinters && !registry.Knows(sighting)
            ? $"there are {MaxPrinters} printers already, which is the limit"
            : null;
    }

    private void Drop(SightingId id)
    {
        leases.Cancel(id);
        if (reported.Remove(id, out var sighting) && !refusals.Remove(id))
        {
            CountName(sighting, -1);
        }
    }

    private void CountName(Sighting sighting, int change)
    {
        if (SenderOf(sighting) is not { } sender)
        {
            return;
        }

        var names = namesBySender.TryGetValue(sender, out var known) ? known : namesBySender[sender] = [];
        var name = (sighting.ServiceName, sighting.Resource);
        if ((names[name] = names.GetValueOrDefault(name) + change) == 0 && names.Remove(name) && names.Count == 0)
        {
            namesBySender.Remove(sender);
        }
    }
}
