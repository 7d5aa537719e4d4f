using System.Net;
using CupsBrowsed.Daemon.Access;
using CupsBrowsed.Daemon.Discovery;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// Admission: holds what the sources report, runs out their leases, and passes to the registry what may pass.
/// A refused sighting stays with its reason, to be shown, and to be judged again when the rules or the network change.
/// </summary>
internal sealed class SightingTable(PrinterRegistry registry, Func<Sighting, Admission> admit, TimeProvider time)
{
    public const int MaxPrinters = 5000;

    /// <summary>Printers at one address. A polled server and the directory are the administrator's choice, and exempt.</summary>
    public const int MaxPrintersPerSender = 1024;

    public const int MaxRefusals = 5000;

    private readonly Dictionary<SightingId, Sighting> reported = [];
    private readonly Dictionary<SightingId, string> refusals = [];
    private readonly Dictionary<IPAddress, Dictionary<(string, string), int>> namesBySender = [];
    private readonly Deadlines<SightingId> leases = new(time);

    public event Action<Sighting, string>? Refused;

    public TimeSpan? UntilNextExpiry => leases.UntilNext;

    public IEnumerable<(Sighting Sighting, string Reason)> Refusals =>
        refusals.Select(refusal => (reported[refusal.Key], refusal.Value));

    public void Seen(Sighting sighting)
    {
        var earlierRefusal = refusals.GetValueOrDefault(sighting.Id);
        var wasAdmitted = earlierRefusal is null && reported.ContainsKey(sighting.Id);
        Drop(sighting.Id);
        var verdict = admit(sighting);
        var refusal = verdict.Refusal ?? LimitReached(sighting, wasAdmitted);
        if (refusal is null)
        {
            CountName(sighting, +1);
            registry.Seen(
                sighting.Addresses.SequenceEqual(verdict.Addresses)
                    ? sighting
                    : sighting with
                    {
                        Addresses = verdict.Addresses,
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
        leases.Set(sighting.Id, sighting.Lease);
    }

    public void Withdrawn(SightingId id)
    {
        Drop(id);
        registry.Withdrawn(id);
    }

    public void Doubt(SourceKind source, TimeSpan within)
    {
        foreach (var id in reported.Keys.Where(id => id.Source == source))
        {
            leases.Set(id, Backoff.Earliest(within, leases.Remaining(id)));
        }
    }

    public void Expire() => leases.TakeDue().ForEach(Withdrawn);

    /// <summary>Judges everything again, renewing no lease.</summary>
    public void Reconsider()
    {
        foreach (var sighting in reported.Values.ToList())
        {
            var verdict = admit(sighting);
            var current = registry.Find(sighting.Id)?.Live.First(live => live.Id == sighting.Id);
            if (verdict.Refusal is not null || current?.Addresses.SequenceEqual(verdict.Addresses) != true)
            {
                var remaining = leases.Remaining(sighting.Id);
                Seen(sighting);
                leases.Set(sighting.Id, remaining);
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
        leases.Set(id, null);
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
