using CupsBrowsed.Daemon.Access;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery.Ldap;
using CupsBrowsed.Daemon.Discovery.Legacy;
using CupsBrowsed.Daemon.Network;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Discovery.Polling;

/// <summary>Creates the sources other than DNS-SD. It outlives a reload, and so remembers what has been listed and broadcast.</summary>
internal sealed class ListingSources(ISightingSink sink, INetwork network, ResolveHost resolve, ILocalCups cups, AccessGate gate, TimeProvider time, ILoggerFactory logs)
{
    private readonly Broadcasts broadcasts = new(time);
    private readonly Dictionary<string, Roster> polled = new(StringComparer.OrdinalIgnoreCase);
    private readonly Roster directory = new(sink);
    private bool wasReceiving;

    /// <param name="settings">Which sources, and how.</param>
    /// <param name="dryRun">Send no broadcast and create no subscription.</param>
    public ImmutableArray<ISource> Create(Settings settings, bool dryRun = false)
    {
        broadcasts.WillContinue = false;
        WithdrawWhatIsGone(settings);
        var context = new SourceContext(settings, sink, network, resolve, gate, time, logs.CreateLogger("Sources"));
        List<ISource> sources = [.. settings.BrowsePoll.Select(server => new ServerPoller(server, context, RosterOf(server), subscribe: !dryRun))];
        if (Receives(settings))
        {
            sources.Add(new BrowseReceiver(context));
        }

        if (Searches(settings))
        {
            sources.Add(new DirectoryPoller(context, directory, LdapSearch.RunAsync));
        }

        if (settings.BrowseLocalProtocols.HasFlag(BrowseProtocols.Cups) && !dryRun)
        {
            sources.Add(new BrowseSender(context, cups, broadcasts));
        }

        return [.. sources];
    }

    /// <summary>Says that the coming stop is a reload, so that queues which go on being broadcast are not withdrawn from clients.</summary>
    public void PrepareReload(Settings next) => broadcasts.WillContinue = next.BrowseLocalProtocols.HasFlag(BrowseProtocols.Cups);

    private static bool Receives(Settings settings) => settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Cups);

    private static bool Searches(Settings settings) => settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Ldap) && settings.Ldap.BaseDn is not null;

    private Roster RosterOf(PolledServer server) => polled.TryGetValue(server.Authority, out var roster) ? roster : polled[server.Authority] = new Roster(sink);

    /// <summary>The queues of a source that a reload removed would otherwise stay until their leases end, which can take a week.</summary>
    private void WithdrawWhatIsGone(Settings settings)
    {
        foreach (var authority in polled.Keys.Except(settings.BrowsePoll.Select(server => server.Authority), polled.Comparer).ToList())
        {
            polled[authority].KeepOnly([]);
            polled.Remove(authority);
        }

        if (!Searches(settings))
        {
            directory.KeepOnly([]);
        }

        if (wasReceiving && !Receives(settings))
        {
            sink.Doubt(SourceKind.LegacyBrowsing, TimeSpan.Zero);
        }

        wasReceiving = Receives(settings);
    }
}
