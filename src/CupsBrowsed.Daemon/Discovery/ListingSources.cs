using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery.Direct;
using CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;
using CupsBrowsed.Daemon.Discovery.Ldap;
using CupsBrowsed.Daemon.Discovery.Legacy;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Discovery.Polling;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Discovery;

/// <summary>
/// Creates all sources but multicast DNS. It outlives a reload, and so remembers what was listed and broadcast.
/// </summary>
internal sealed class ListingSources(
    ISightingSink sink,
    INetwork network,
    ResolveHost resolve,
    LocalCups cups,
    AccessGate gate,
    TimeProvider time,
    ILoggerFactory logs
)
{
    private readonly Broadcasts broadcasts = new(time);
    private readonly Dictionary<string, SourceListing> polled = new(StringComparer.OrdinalIgnoreCase);
    private readonly SourceListing directory = new(sink, time);

    /// <summary>Gives each source what it listed in an earlier run, to stand while it does not answer.</summary>
    public void Remember(IEnumerable<Sighting> stored, Settings settings)
    {
        foreach (var sighting in stored)
        {
            if (sighting.Id.Source == SourceKind.Ldap)
            {
                directory.Remember(sighting with { Id = DirectoryEntry.IdOf(sighting) });
            }

            foreach (var server in sighting.Id.Source == SourceKind.BrowsePoll ? settings.BrowsePoll : [])
            {
                if (ServerPoller.IdOf(sighting, server) is { } id)
                {
                    ListingOf(server).Remember(sighting with { Id = id });
                }
            }
        }
    }

    /// <param name="settings">Which sources, and how.</param>
    /// <param name="dryRun">Send no broadcast and create no subscription.</param>
    public ImmutableArray<ISource> Create(Settings settings, bool dryRun = false)
    {
        broadcasts.WillContinue = false;
        WithdrawDroppedSources(settings);
        var context = new SourceContext(settings, sink, network, resolve, gate, time, logs.CreateLogger("Sources"));
        List<ISource> sources =
        [
            .. settings.BrowsePoll.Select(server => new ServerPoller(
                server,
                context,
                ListingOf(server),
                subscribe: !dryRun
            )),
            .. settings.BrowsePrinters.Select(printer => new PrinterPoller(printer, context)),
        ];
        if (!settings.BrowseDomains.IsEmpty)
        {
            AskDns ask = new DnsClient(time).AskAsync;
            sources.Add(new WideAreaSource(settings, sink, network, ask, ResolverConfiguration.Read, time));
        }

        if (settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Cups))
        {
            sources.Add(new BrowseReceiver(context));
        }

        if (SearchesDirectory(settings))
        {
            sources.Add(new DirectoryPoller(context, directory, new LdapSearch().RunAsync));
        }

        if (settings.BrowseLocalProtocols.HasFlag(BrowseProtocols.Cups) && !dryRun)
        {
            sources.Add(new BrowseSender(context, cups, broadcasts));
        }

        return [.. sources];
    }

    /// <summary>
    /// Says that the coming stop is a reload, so that queues which go on being broadcast are not withdrawn from
    /// clients.
    /// </summary>
    public void PrepareReload(Settings next) =>
        broadcasts.WillContinue = next.BrowseLocalProtocols.HasFlag(BrowseProtocols.Cups);

    private static bool SearchesDirectory(Settings settings) =>
        settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Ldap) && settings.Ldap.BaseDn is not null;

    private SourceListing ListingOf(PolledServer server) =>
        polled.TryGetValue(server.Authority, out var known)
            ? known
            : polled[server.Authority] = new SourceListing(sink, time);

    private void WithdrawDroppedSources(Settings settings)
    {
        var named = settings.BrowsePoll.Select(server => server.Authority);
        foreach (var server in polled.Keys.Except(named, StringComparer.OrdinalIgnoreCase).ToList())
        {
            polled[server].KeepOnly([]);
            polled.Remove(server);
        }

        if (!SearchesDirectory(settings))
        {
            directory.KeepOnly([]);
        }
    }
}
