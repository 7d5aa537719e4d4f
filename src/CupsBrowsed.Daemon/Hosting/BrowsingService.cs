using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Daemon.Platform;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>Puts the daemon's parts together, and runs them from start to stop.</summary>
internal sealed class BrowsingService : IDisposable
{
    /// <summary>Queues that are not removed by then stay, and the next run adopts them.</summary>
    private static readonly TimeSpan StopTime = TimeSpan.FromSeconds(1.5);

    private readonly StateFolder files = new(StateDirectory.Default);
    private readonly LocalCups cups;
    private readonly CupsQueues queues;
    private readonly PinStore pins;
    private readonly QueueRecords records;
    private readonly DiscoveryEngine discovery;
    private readonly Reconciler reconciler;
    private readonly CupsdWatch watch;
    private readonly ControlServer control;
    private readonly HeapTrimmer memory;
    private readonly SystemdReports systemd;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private volatile Settings settings;

    public BrowsingService(Settings initial, SystemdReports systemd, TimeProvider time, ILoggerFactory logs)
    {
        (settings, this.systemd, this.time, log) = (initial, systemd, time, logs.CreateLogger<BrowsingService>());
        var original = new OriginalFiles(
            () => [settings.CacheDir, Path.Combine(StateDirectory.Default, "import")],
            log
        );
        cups = new LocalCups(() => settings);
        queues = new CupsQueues(cups);
        pins = new PinStore(files, log);
        records = new QueueRecords(files, log);
        discovery = new DiscoveryEngine(initial, cups, pins, time, logs);
        reconciler = new Reconciler(queues, records, files, original, time, log);
        watch = new CupsdWatch(cups, discovery.Bus, () => settings, time, log);
        control = new ControlServer(Printers, reconciler.Health, new KeyAcceptance(Printers, pins, log), time, log);
        memory = new HeapTrimmer(time);
        AutoShutdown = new AutoShutdown(() => settings, IsIdleAsync, time, log);

        Printers.Connect(reconciler);
        Printers.Changed += AutoShutdown.Recheck;
        Printers.Changed += memory.NoteActivity;
        Printers.SourceReported += OnSourceReport;
        watch.Happened += OnCupsdEvent;
    }

    public Settings Settings => settings;

    public AutoShutdown AutoShutdown { get; }

    private PrinterLoop Printers => discovery.Printers;

    /// <summary>False when a fault of our own ended it. The queues then stay, and keep printing.</summary>
    public async Task<bool> RunAsync(CancellationToken stop)
    {
        if (
            settings is
            {
                BrowseRemoteProtocols: BrowseProtocols.None,
                BrowseLocalProtocols: BrowseProtocols.None,
                BrowsePoll.IsEmpty: true
            }
        )
        {
            log.LogInformation("Nothing to do: no browse protocol and no BrowsePoll is configured");
            LoadLastRun();
            systemd.Ready();
            await CleanUpAsync(Task.CompletedTask, TimeSpan.FromMinutes(1));
            return true;
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(stop);
        LoadLastRun();
        var reconciling = Task.Run(() => reconciler.RunAsync(over.Token), over.Token);
        Task[] parts =
        [
            reconciling,
            .. discovery.Start(over.Token),
            watch.RunAsync(over.Token),
            control.RunAsync(over.Token),
            memory.RunAsync(over.Token),
            systemd.FeedWatchdogAsync(() => Printers.ReadAsync(_ => true), time, over.Token),
        ];
        systemd.Ready();
        log.LogInformation("Ready: version {Version}", Product.Version);

        var idle = AutoShutdown.WaitAsync(over.Token);
        var ended = await Task.WhenAny([idle, .. parts]);
        var failed = !stop.IsCancellationRequested && !(ended == idle && idle.IsCompletedSuccessfully);
        systemd.Stopping();
        _ = over.CancelAsync();
        if (failed)
        {
            log.LogCritical(ended.Exception?.GetBaseException(), "A part of the daemon failed");
            return false;
        }

        // The legacy sender says its goodbyes while the queues go.
        await Task.WhenAll(
                CleanUpAsync(reconciling, StopTime),
                Task.WhenAll(parts).WaitAsync(StopTime, time, CancellationToken.None)
            )
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        log.LogInformation("Stopped");
        return true;
    }

    public void Reload(Settings next)
    {
        settings = next;
        discovery.Reload(next);
        AutoShutdown.Recheck();
    }

    public void Dispose()
    {
        control.Dispose();
        memory.Dispose();
        AutoShutdown.Dispose();
        watch.Dispose();
        reconciler.Dispose();
        discovery.Dispose();
        cups.Dispose();
    }

    private void LoadLastRun()
    {
        try
        {
            Printers.Yielded.Open(files, log);
            records.Load(discovery.Capabilities.Share);
            foreach (var record in records.All)
            {
                Printers.Remember(
                    record.Name,
                    record.Members.Select(member => member with { Pin = pins.Load(member.Id) })
                );
            }
        }
        catch (IOException error)
        {
            log.LogWarning("Cannot read the state of the last run: {Cause}", error.Message);
        }
    }

    private async Task CleanUpAsync(Task reconciling, TimeSpan limit)
    {
        using var deadline = new CancellationTokenSource(limit, time);
        try
        {
            await reconciling.WaitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await watch.UnsubscribeAsync(deadline.Token);
        }
        catch (Exception error) when (error is IppException or OperationCanceledException)
        {
            log.LogDebug("The subscription is left to expire: {Cause}", error.Message);
        }

        try
        {
            await reconciler.ShutDownAsync(settings, deadline.Token);
        }
        catch (Exception error) when (error is IppException or CupsRefusedException or OperationCanceledException)
        {
            log.LogInformation(
                "Queues that are left stay for the next run: {Cause}",
                error is OperationCanceledException ? "time is up" : error.Message
            );
        }
    }

    private void OnSourceReport(SourceHealth health)
    {
        if (health.Kind == SourceKind.Avahi)
        {
            AutoShutdown.NoteAvahi(health.State == SourceState.Working);
        }
    }

    private void OnCupsdEvent(CupsdEvent happened)
    {
        reconciler.Notice(happened);
        memory.NoteActivity();
        if (happened.Kind == CupsdEventKind.JobEnded)
        {
            Printers.RefreshMembersOf(happened.Queue);
            AutoShutdown.NoteJob();
        }
        else if (happened.Kind != CupsdEventKind.Activity)
        {
            cups.AnnounceChange();
        }
    }

    private async Task<bool> IsIdleAsync(AutoShutdownOn condition, CancellationToken cancel)
    {
        var ours = await Printers
            .ReadAsync(now => now.Plan.Queues.Keys.Concat(now.Reports.Keys).ToHashSet(StringComparer.OrdinalIgnoreCase))
            .WaitAsync(cancel);
        try
        {
            return ours.Count == 0
                || (
                    condition == AutoShutdownOn.NoJobs
                    && !(await queues.ListAsync(cancel)).Exists(queue => queue.Jobs > 0 && ours.Contains(queue.Name))
                );
        }
        catch (Exception error) when (error is IppException or CupsRefusedException)
        {
            return false;
        }
    }
}
