using System.Net;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery;
using CupsBrowsed.Daemon.Discovery.DnsSd;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>The half of the daemon that changes nothing: the sources and the registry. A dry run is this alone.</summary>
internal sealed class DiscoveryEngine : IDisposable
{
    private static readonly TimeSpan TimeToReportAgain = TimeSpan.FromSeconds(5);

    private readonly NetworkWatch network;
    private readonly AccessGate gate;
    private readonly ListingSources listings;
    private readonly ServerStateWatch serverStates;
    private readonly Wakeup restart;
    private readonly bool dryRun;
    private readonly TimeProvider time;
    private readonly ILoggerFactory logs;
    private volatile Settings settings;
    private volatile HostResolver resolver;
    private volatile DnsSdSource? dnsSd;

    /// <param name="settings">The configuration to start with.</param>
    /// <param name="cups">The local cupsd.</param>
    /// <param name="pins">Null makes it a dry run.</param>
    /// <param name="time">The clock.</param>
    /// <param name="logs">The log.</param>
    public DiscoveryEngine(Settings settings, LocalCups cups, PinStore? pins, TimeProvider time, ILoggerFactory logs)
    {
        (this.settings, dryRun, this.time, this.logs) = (settings, pins is null, time, logs);
        var log = logs.CreateLogger<DiscoveryEngine>();
        restart = new Wakeup(time);
        Bus = new SystemBus(time, logs.CreateLogger<SystemBus>());
        network = new NetworkWatch(Bus, time, logs.CreateLogger<NetworkWatch>())
        {
            FrequentUpdate = settings.FrequentNetifUpdate,
        };
        resolver = CreateResolver();
        gate = new AccessGate(settings, network, ResolveAsync, time, logs.CreateLogger<AccessGate>());
        Printers = new PrinterLoop(
            settings,
            gate.Admit,
            new SharedNameQuery(
                new CapabilityQuery(
                    new CupsQueues(cups),
                    network,
                    pins,
                    Capabilities,
                    new AnswerCheck(network, time),
                    log
                ).AskAsync,
                ServerQuestions.ListAsync,
                time
            ).AskAsync,
            time,
            log
        );
        listings = new ListingSources(Printers, network, ResolveAsync, cups, gate, time, logs);
        serverStates = new ServerStateWatch(ServerQuestions.ListAsync, Printers.NoteServerState, time);
        Printers.Planned += serverStates.UsePlan;
        gate.Changed += Printers.Reconsider;
        Printers.HostUnreachable += host => dnsSd?.Recheck(host);
        Printers.NoteNetwork(network.Current);
        network.Changed += () => Printers.NoteNetwork(network.Current);
    }

    public SystemBus Bus { get; }

    public INetwork Network => network;

    public PrinterLoop Printers { get; }

    public CapabilityPool Capabilities { get; } = new();

    /// <summary>Each runs until stopped.</summary>
    public IEnumerable<Task> Start(CancellationToken stop) =>
        [
            Bus.RunAsync(stop),
            network.RunAsync(stop),
            gate.RunAsync(stop),
            Task.Run(() => Printers.RunAsync(stop), stop),
            RunSourcesAsync(stop),
            Supervision.KeepRunningAsync(serverStates.RunAsync, time, logs.CreateLogger<ServerStateWatch>(), stop),
        ];

    public void Reload(Settings next)
    {
        var sourcesDiffer = Directives.SourcesDiffer(settings, next);
        settings = next;
        network.FrequentUpdate = next.FrequentNetifUpdate;
        gate.Reload(next);
        Printers.Reconfigure(next);
        if (sourcesDiffer)
        {
            restart.Signal();
        }
    }

    public void Dispose()
    {
        network.Dispose();
        restart.Dispose();
        Printers.Dispose();
    }

    private async Task RunSourcesAsync(CancellationToken stop)
    {
        listings.Remember(Printers.TakeRememberedSightings(), settings);
        while (true)
        {
            var used = settings;
            using var over = CancellationTokenSource.CreateLinkedTokenSource(stop);
            dnsSd = new DnsSdSource(used, Printers, Bus, network, time, logs.CreateLogger<DnsSdSource>());
            ISource[] sources = [dnsSd, .. listings.Create(used, dryRun)];
            var running = Task.WhenAll(
                sources.Select(source =>
                    Supervision.KeepRunningAsync(
                        source.RunAsync,
                        time,
                        logs.CreateLogger<DiscoveryEngine>(),
                        over.Token
                    )
                )
            );
            Printers.NoteSourcesStarted();
            await restart.WaitAsync(null, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!stop.IsCancellationRequested)
            {
                listings.PrepareReload(settings);
            }

            await over.CancelAsync();
            await running;
            stop.ThrowIfCancellationRequested();
            resolver = CreateResolver();
            Printers.ForgetSources();
            ExpireReplacedSources(used, settings);
        }
    }

    /// <summary>
    /// What a source that is gone reported goes at once; what a changed one reported, unless it reports it again.
    /// </summary>
    private void ExpireReplacedSources(Settings before, Settings now)
    {
        var changed = Directives.Changed(before, now).ToList();
        (SourceKind Kind, bool IsOn, string? Directives)[] kinds =
        [
            (SourceKind.Avahi, now.BrowseRemoteProtocols.HasFlag(BrowseProtocols.DnsSd), null),
            (SourceKind.BuiltInMdns, now.BrowseRemoteProtocols.HasFlag(BrowseProtocols.DnsSd), null),
            (SourceKind.LegacyBrowsing, now.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Cups), null),
            (SourceKind.WideArea, !now.BrowseDomains.IsEmpty, ""),
            (SourceKind.BrowsePrinter, !now.BrowsePrinters.IsEmpty, "BrowsePrinter"),
        ];
        foreach (var (kind, isOn, prefix) in kinds)
        {
            if (
                !isOn
                || (prefix is not null && changed.Exists(name => name.StartsWith(prefix, StringComparison.Ordinal)))
            )
            {
                Printers.ExpireUnlessSeen(kind, isOn ? TimeToReportAgain : TimeSpan.Zero);
            }
        }
    }

    private HostResolver CreateResolver() => new(settings, Bus, network, time, logs.CreateLogger<HostResolver>());

    private Task<ImmutableArray<IPAddress>> ResolveAsync(string host, CancellationToken cancel) =>
        resolver.ResolveAsync(host, cancel);
}
