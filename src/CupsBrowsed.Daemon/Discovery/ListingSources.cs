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

/// <summary>Creates all sources but multicast DNS. It outlives a reload, and so remembers what has been broadcast.</summary>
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

    /// <param name="settings">Which sources, and how.</param>
    /// <param name="dryRun">Send no broadcast and create no subscription.</param>
    public ImmutableArray<ISource> Create(Settings settings, bool dryRun = false)
    {
        broadcasts.WillContinue = false;
        var context = new SourceContext(settings, sink, network, resolve, gate, time, logs.CreateLogger("Sources"));
        List<ISource> sources =
        [
            .. settings.BrowsePoll.Select(server => new ServerPoller(server, context, subscribe: !dryRun)),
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

        if (settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Ldap) && settings.Ldap.BaseDn is not null)
        {
            sources.Add(new DirectoryPoller(context, LdapSearch.RunAsync));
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
}
