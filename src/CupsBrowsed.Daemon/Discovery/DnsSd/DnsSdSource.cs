using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.DnsSd.Avahi;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.Services;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;
using Tmds.DBus.Protocol;

namespace CupsBrowsed.Daemon.Discovery.DnsSd;

/// <summary>Browses for printers through Avahi while it runs, and with the built-in querier while it does not.</summary>
internal sealed class DnsSdSource(
    Settings settings,
    ISightingSink sink,
    SystemBus bus,
    INetwork network,
    TimeProvider time,
    ILogger<DnsSdSource> log
) : ISource
{
    private const string AvahiName = "Avahi";
    private const string BuiltInName = "Built-in mDNS";
    private const string MissesPrinters =
        "it misses printers that answer; if its cache is full, raise cache-entries-max in avahi-daemon.conf";

    /// <summary>
    /// How long a browser has to find again what was known before it started, and how much longer for each service.
    /// </summary>
    private static readonly TimeSpan HandoverTime = TimeSpan.FromSeconds(10),
        HandoverTimePerService = TimeSpan.FromMilliseconds(20);

    private int servicesKnown;
    private volatile Action<string>? recheck;

    private bool IsBrowsing => settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.DnsSd);

    private bool MayFallBack => settings.DnsSdBrowser == DnsSdBrowser.Auto;

    public Task RunAsync(CancellationToken stop) =>
        IsBrowsing && settings.DnsSdBrowser == DnsSdBrowser.BuiltIn
            ? Task.WhenAll(bus.FollowOwnerAsync(AvahiClient.BusName, ReportPresence, stop), BrowseBuiltInAsync(stop))
            : bus.FollowOwnerAsync(AvahiClient.BusName, IsBrowsing ? BrowseAsync : ReportPresence, stop);

    /// <summary>A host could not be reached, so it is looked up afresh. May be called from any thread.</summary>
    public void Recheck(string host) => recheck?.Invoke(host);

    private Task ReportPresence(string? avahi, CancellationToken over)
    {
        ReportAvahi(
            avahi is null ? SourceState.Standby : SourceState.Working,
            avahi is null ? "not running" : "running, but not used for browsing"
        );
        return Task.CompletedTask;
    }

    private async Task BrowseAsync(string? avahi, CancellationToken over)
    {
        if (avahi is null && !MayFallBack)
        {
            ReportAvahi(
                SourceState.Failing,
                $"not running, and no other browser is allowed ({settings.Cite(nameof(DnsSdBrowser))})"
            );
            DoubtAll();
            return;
        }

        if (avahi is null)
        {
            ReportAvahi(SourceState.Standby, "not running");
        }
        else
        {
            ReportAvahi(SourceState.Working, "browsing");
            if (MayFallBack)
            {
                ReportBuiltIn(SourceState.Standby, "Avahi is used");
            }

            ReportTrouble($"running, but not used for browsing: {await BrowseAvahiUntilItFailsAsync(avahi, over)}");
        }

        await BrowseBuiltInAsync(over);
    }

    /// <returns>Why the built-in querier has to take over.</returns>
    private async Task<string> BrowseAvahiUntilItFailsAsync(string avahi, CancellationToken over)
    {
        const int QuietRetries = 2;
        var retry = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(
                new RetryStrategyOptions
                {
                    ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is DBusExceptionBase),
                    MaxRetryAttempts = MayFallBack ? QuietRetries : int.MaxValue,
                    BackoffType = DelayBackoffType.Exponential,
                    Delay = TimeSpan.FromMilliseconds(250),
                    MaxDelay = TimeSpan.FromMinutes(5),
                    OnRetry = attempt =>
                    {
                        // The first failure is usually Avahi stopping, of which the bus is about to tell us.
                        log.Log(
                            attempt.AttemptNumber == QuietRetries ? LogLevel.Warning : LogLevel.Debug,
                            "Cannot browse through Avahi: {Cause}",
                            attempt.Outcome.Exception?.Message
                        );
                        return ValueTask.CompletedTask;
                    },
                }
            )
            .Build();
        try
        {
            await retry.ExecuteAsync(cancel => new ValueTask(BrowseAvahiAsync(avahi, cancel)), over);
            return MissesPrinters;
        }
        catch (DBusExceptionBase error) when (!over.IsCancellationRequested)
        {
            return error.Message;
        }
    }

    /// <summary>Returns only if Avahi misses printers and the built-in querier may take over.</summary>
    private async Task BrowseAvahiAsync(string avahi, CancellationToken over)
    {
        using var outgrown = CancellationTokenSource.CreateLinkedTokenSource(over);
        await FollowServicesAsync(SourceKind.Avahi, async (table, loop, links) =>
        {
            using var audit = new AvahiAudit(
                table,
                network,
                loop,
                MayFallBack ? outgrown.Cancel : () => ReportTrouble($"browsing, but {MissesPrinters}")
            );
            using var hosts = new UnicastHosts(audit, HostResolver.AskSystemAsync, loop, time);
            var listener = Quieten(hosts, table, loop, links);
            await AvahiBrowser.RunAsync(bus, avahi, listener, loop, time, outgrown.Token);
        });
        over.ThrowIfCancellationRequested();
    }

    private Task BrowseBuiltInAsync(CancellationToken over) =>
        FollowServicesAsync(SourceKind.BuiltInMdns, async (table, loop, links) =>
        {
            using var hosts = new UnicastHosts(table, HostResolver.AskSystemAsync, loop, time);
            var listener = Quieten(hosts, table, loop, links);
            using var browser = new MdnsBrowser(listener, network, loop, log)
            {
                Health = ReportBuiltIn,
                Refused = ReportRefused,
            };
            await browser.RunAsync(over);
        });

    /// <summary>Known printers are only listened to, and asked again when they cannot be reached.</summary>
    private PassiveWatch Quieten(IRecordListener listener, ServiceTable table, EventLoop loop, LinkListener links)
    {
        var services = new ServiceRecheck(listener, table, links, () => loop.Now);
        recheck = host => loop.Post(() => services.NoteUnreachable(host));
        return new PassiveWatch(services, links, () => loop.Now);
    }

    private async Task FollowServicesAsync(SourceKind kind, Func<ServiceTable, EventLoop, LinkListener, Task> browse)
    {
        DoubtAll();
        var table = new ServiceTable(ServiceType.BrowsedWith(settings), new ServiceReporter(kind, sink, network));
        try
        {
            var loop = new EventLoop(time);
            using var links = new LinkListener(network, loop);
            await browse(table, loop, links);
        }
        catch (OperationCanceledException) { }
        finally
        {
            recheck = null;

            // A browser that failed at once knew nothing, but the sightings of the one before it may still stand.
            servicesKnown = Math.Max(table.Count, servicesKnown / 2);
        }
    }

    private void DoubtAll()
    {
        var handover = HandoverTime + (HandoverTimePerService * servicesKnown);
        sink.ExpireUnlessSeen(SourceKind.Avahi, handover);
        sink.ExpireUnlessSeen(SourceKind.BuiltInMdns, handover);
    }

    private void ReportAvahi(SourceState state, string detail) =>
        sink.Report(new SourceHealth(SourceKind.Avahi, AvahiName, state, detail));

    /// <summary>Avahi still counts as working, since it runs; so the sink sees no change of state to warn of.</summary>
    private void ReportTrouble(string detail)
    {
        log.LogWarning("Avahi is {Detail}", detail);
        ReportAvahi(SourceState.Working, detail);
    }

    private void ReportBuiltIn(SourceState state, string detail) =>
        sink.Report(new SourceHealth(SourceKind.BuiltInMdns, BuiltInName, state, detail));

    private void ReportRefused(IPAddress sender) =>
        sink.Skipped(
            SourceKind.BuiltInMdns,
            $"announcements from {sender}",
            "the cache has no more room for this sender's records"
        );
}
