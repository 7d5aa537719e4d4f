using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Admission;

/// <summary>
/// Judges sightings without ever waiting. While it runs, it keeps the addresses of the rules' host names fresh.
/// </summary>
internal sealed class AccessGate(
    Settings settings,
    INetwork network,
    ResolveHost resolve,
    TimeProvider time,
    ILogger<AccessGate> log
) : ISource
{
    private static readonly TimeSpan RefreshInterval = TimeSpan.FromMinutes(5);

    private readonly Rounds rounds = new(time);
    private volatile Settings settings = settings;
    private volatile Dictionary<string, ImmutableArray<IPAddress>> hosts = [];

    /// <summary>A sighting may now be judged differently. Raised on any thread.</summary>
    public event Action? Changed;

    public AccessRules Rules => new(settings, network.Current, hosts);

    public AdmissionResult Admit(Sighting sighting) => Rules.Admit(sighting);

    /// <summary>Names that the old rules had too keep their addresses, so a reload refuses nobody in passing.</summary>
    public void Reload(Settings next)
    {
        settings = next;
        Reconsider();
    }

    public async Task RunAsync(CancellationToken stop)
    {
        network.Changed += Reconsider;
        try
        {
            await rounds.RunAsync(
                ResolveAllAsync,
                () => hosts.Count == 0 ? Timeout.InfiniteTimeSpan : RefreshInterval,
                stop
            );
        }
        finally
        {
            network.Changed -= Reconsider;
        }
    }

    private void Reconsider()
    {
        rounds.Wake();
        Changed?.Invoke();
    }

    private async Task<bool> ResolveAllAsync(CancellationToken stop)
    {
        var (current, known) = (settings, hosts);
        var rules = current
            .BrowseAllow.Concat(current.BrowseDeny)
            .OfType<AccessRule.Host>()
            .DistinctBy(rule => rule.Name)
            .ToList();
        var answers = await Task.WhenAll(rules.Select(rule => resolve.WithinDeadlineAsync(rule.Name, time, stop)));
        var fresh = new Dictionary<string, ImmutableArray<IPAddress>>();
        var changed = false;
        foreach (var (rule, answer) in rules.Zip(answers))
        {
            // A failed look-up keeps the last answer: a name server's outage must not let a denied host in.
            var isKnown = known.TryGetValue(rule.Name, out var last);
            fresh[rule.Name] = answer.IsEmpty && isKnown ? last : [.. answer.Select(AddressKinds.Canonical)];
            changed |= !isKnown || !last.ToHashSet().SetEquals(fresh[rule.Name]);
            if (answer.IsEmpty && !isKnown)
            {
                log.LogWarning(
                    "{Origin}: the host {Host} has no address; until it has, the rule covers only a printer of that name",
                    rule.Origin,
                    rule.Name
                );
            }
        }

        hosts = fresh;
        if (changed)
        {
            Changed?.Invoke();
        }

        return !Array.Exists(answers, answer => answer.IsEmpty);
    }
}
