using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.Services;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

/// <summary><c>BrowseDomain</c>: DNS-SD through ordinary name servers, with one table of services for each domain.</summary>
internal sealed class WideAreaSource(
    Settings settings,
    ISightingSink sink,
    INetwork network,
    AskDns ask,
    Func<ResolverConfiguration> readResolvers,
    TimeProvider time
) : ISource
{
    /// <summary>DHCP and VPN clients name their servers and domains a moment after the address.</summary>
    private static readonly TimeSpan SettlingTime = TimeSpan.FromSeconds(3);

    private readonly Dictionary<DnsName, (UnicastQuerier Querier, ServiceTable Table)> browsed = [];
    private readonly Dictionary<string, SourceHealth> reported = [];

    private IEnumerable<string> Named => settings.BrowseDomains.Where(name => name != Settings.AutomaticDomains);

    private bool IsAutomatic => settings.BrowseDomains.Contains(Settings.AutomaticDomains);

    public async Task RunAsync(CancellationToken stop)
    {
        browsed.Clear();
        var loop = new EventLoop(time);
        var context = new UnicastContext(ask, loop, settings.BrowseInterval, settings.BrowseTimeout, stop);
        var named = Named.Select(DnsName.Parse).OfType<DnsName>().ToList();
        var recommended = new RecommendedDomains();
        var finder = new UnicastQuerier(DnsName.Root, recommended, context);
        TimeSpan? lookAt = IsAutomatic ? TimeSpan.Zero : null;
        TimeSpan? askAgainAt = null;

        void AskAgain()
        {
            lookAt = IsAutomatic ? TimeSpan.Zero : null;
            finder.AskAgain();
            browsed.Values.ToList().ForEach(domain => domain.Querier.AskAgain());
        }

        void OnNetworkChange() =>
            loop.Post(() =>
            {
                // A flapping link costs one round of queries for each pause, not for each change.
                if (askAgainAt is null)
                {
                    askAgainAt = loop.Now + SettlingTime;
                    AskAgain();
                }
            });

        TimeSpan? Step(TimeSpan now)
        {
            if (askAgainAt <= now)
            {
                askAgainAt = null;
                AskAgain();
            }

            if (lookAt <= now)
            {
                recommended.LookUnder(readResolvers().SearchDomains, network.Current);
                lookAt = now + settings.BrowseInterval;
            }

            var due = Backoff.Earliest(lookAt, askAgainAt, finder.Step(now));
            Browse([.. named, .. recommended.Domains], context);
            due = browsed.Values.Aggregate(due, (earliest, domain) =>
                Backoff.Earliest(earliest, domain.Querier.Step(now))
            );
            ReportHealth(finder, recommended, named);
            return due;
        }

        network.Changed += OnNetworkChange;
        try
        {
            await loop.RunAsync(Step, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested) { }
        finally
        {
            network.Changed -= OnNetworkChange;
        }
    }

    private static string Count(UnicastQuerier querier, ServiceTable table) =>
        querier.Failure
        ?? $"{table.Count} service(s){(querier.HasOverflowed ? "; there is no room for more records" : "")}";

    private void Browse(HashSet<DnsName> domains, UnicastContext context)
    {
        foreach (var domain in browsed.Keys.Except(domains).ToList())
        {
            browsed[domain].Querier.Close();
            browsed.Remove(domain);
        }

        foreach (var domain in domains.Where(domain => !browsed.ContainsKey(domain)))
        {
            var reporter = new ServiceReporter(SourceKind.WideArea, sink, network);
            var table = new ServiceTable(ServiceType.BrowsedWith(settings), reporter);
            browsed[domain] = (new UnicastQuerier(domain, table, context), table);
        }
    }

    private void ReportHealth(UnicastQuerier finder, RecommendedDomains recommended, List<DnsName> named)
    {
        foreach (var domain in named)
        {
            var (querier, table) = browsed[domain];
            if (querier.HasAsked)
            {
                Report(
                    $"{domain}",
                    querier.Failure is null ? SourceState.Working : SourceState.Failing,
                    Count(querier, table)
                );
            }
        }

        var found = recommended.Domains.Select(domain => browsed[domain]).ToList();
        if (!IsAutomatic || !finder.HasAsked || !found.TrueForAll(domain => domain.Querier.HasAsked))
        {
            return;
        }

        if (found.Count == 0)
        {
            // Most networks recommend none, and many name servers refuse the question.
            var isOutage = finder.Failure?.EndsWith(UnicastMessages.Refusal, StringComparison.Ordinal) == false;
            var state = isOutage ? SourceState.Failing : SourceState.Standby;
            Report(Settings.AutomaticDomains, state, finder.Failure ?? "the network names no domain");
            return;
        }

        Report(
            Settings.AutomaticDomains,
            found.Exists(domain => domain.Querier.Failure is not null) ? SourceState.Failing : SourceState.Working,
            string.Join("; ", found.Select(domain => $"{domain.Querier.Domain}: {Count(domain.Querier, domain.Table)}"))
        );
    }

    private void Report(string domain, SourceState state, string detail)
    {
        var health = new SourceHealth(SourceKind.WideArea, $"BrowseDomain {domain}", state, detail);
        if (reported.GetValueOrDefault(domain) != health)
        {
            sink.Report(reported[domain] = health);
        }
    }
}
