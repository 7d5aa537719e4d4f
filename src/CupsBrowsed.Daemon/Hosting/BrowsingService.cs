using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Daemon.Platform;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Reconciliation.Sharing;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>Puts the daemon's parts together, and runs them from start to stop.</summary>
internal sealed class BrowsingService : IHostedService, IDisposable
{
    private static readonly TimeSpan ClearingUpTime = TimeSpan.FromMinutes(1);

    private readonly CancellationTokenSource stop = new();
    private readonly CancellationTokenSource ended = new();
    private readonly StateFolder files = new(StateDirectory.Default);
    private readonly LocalCups cups;
    private readonly CupsQueues queues;
    private readonly PinStore pins;
    private readonly QueueRecords records;
    private readonly DiscoveryEngine discovery;
    private readonly Reconciler reconciler;
    private readonly CupsdWatch watch;
    private readonly ReadyPaperUpdater readyPaper;
    private readonly ControlServer control;
    private readonly HeapTrimmer memory;
    private readonly SystemdReports systemd;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private volatile Settings settings;
    private Task[] parts = [];
    private Task? reconciling;
    private IDisposable? folderWatch;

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
        readyPaper = new ReadyPaperUpdater(cups, records, () => settings, time, log);
        var hiding = new PrinterHiding(Printers, records, reconciler.Choices, time, log);
        control = new ControlServer(
            Printers,
            reconciler.Health,
            new KeyAcceptance(Printers, pins, discovery.Network, new AnswerCheck(discovery.Network, time), log),
            hiding,
            time,
            log
        );
        memory = new HeapTrimmer(() => Printers.Count, time);
        AutoShutdown = new AutoShutdown(() => settings, IsIdleAsync, time, log);

        Printers.Connect(reconciler);
        Printers.Changed += AutoShutdown.Recheck;
        Printers.Changed += memory.NoteActivity;
        Printers.Changed += readyPaper.NoteChange;
        cups.QueuesChanged += readyPaper.NoteChange;
        Printers.SourceReported += OnSourceReport;
        watch.Happened += OnCupsdEvent;
    }

    public Settings Settings => settings;

    public AutoShutdown AutoShutdown { get; }

    /// <summary>Asks the host to stop: there is nothing left to do, or a part has failed.</summary>
    public CancellationToken Ended => ended.Token;

    /// <summary>Whether a fault of our own ended it. The queues then stay, and keep printing.</summary>
    public bool HasFailed { get; private set; }

    private PrinterLoop Printers => discovery.Printers;

    private bool HasNothingToDo =>
        settings.BrowseRemoteProtocols == BrowseProtocols.None
        && settings.BrowseLocalProtocols == BrowseProtocols.None
        && !settings.NamesSources;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        LoadLastRun();
        if (HasNothingToDo)
        {
            log.LogInformation("Nothing to do: no browse protocol and no BrowsePoll is configured");
            _ = EndWithTheFirstAsync(RemoveLastRunsQueuesAsync());
            return Task.CompletedTask;
        }

        // The first queue would otherwise wait for them.
        _ = Task.Run(() => Catalogues.Installed, stop.Token);
        folderWatch = StateFolderWatch.Start(StateDirectory.Default, OnStateFile, log);
        reconciling = Task.Run(() => reconciler.RunAsync(stop.Token), stop.Token);
        parts =
        [
            reconciling,
            .. discovery.Start(stop.Token),
            watch.RunAsync(stop.Token),
            readyPaper.RunAsync(stop.Token),
            control.RunAsync(stop.Token),
            memory.RunAsync(stop.Token),
            systemd.FeedWatchdogAsync(() => Printers.ReadAsync(_ => true), time, stop.Token),
        ];
        log.LogInformation("Ready: version {Version}", Product.Version);
        _ = EndWithTheFirstAsync(AutoShutdown.WaitAsync(stop.Token));
        return Task.CompletedTask;
    }

    /// <param name="cancellationToken">The host's deadline for stopping.</param>
    public async Task StopAsync(CancellationToken cancellationToken)
    {
        _ = stop.CancelAsync();
        if (HasFailed || reconciling is null)
        {
            return;
        }

        // The legacy sender says its goodbyes while the queues go.
        var ending = Task.WhenAll(parts).WaitAsync(cancellationToken);
        await Task.WhenAll(CleanUpAsync(reconciling, cancellationToken), ending)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        log.LogInformation("Stopped");
    }

    public void Reload(Settings next)
    {
        var before = settings;
        settings = next;
        discovery.Reload(next);
        AutoShutdown.Reload(before);
        readyPaper.LookAgain();
        if ((before.DomainSocket, before.NotifLeaseDuration) != (next.DomainSocket, next.NotifLeaseDuration))
        {
            watch.StartOver();
        }

        if (HasNothingToDo)
        {
            _ = EndWithoutSourcesAsync();
        }
    }

    public void Dispose()
    {
        folderWatch?.Dispose();
        control.Dispose();
        memory.Dispose();
        AutoShutdown.Dispose();
        watch.Dispose();
        readyPaper.Dispose();
        reconciler.Dispose();
        discovery.Dispose();
        cups.Dispose();
        stop.Dispose();
        ended.Dispose();
    }

    /// <param name="finished">The one task whose end is no fault.</param>
    private async Task EndWithTheFirstAsync(Task finished)
    {
        var first = await Task.WhenAny([finished, .. parts]);
        if (stop.IsCancellationRequested)
        {
            return;
        }

        HasFailed = first != finished || !finished.IsCompletedSuccessfully;
        if (HasFailed)
        {
            log.LogCritical(first.Exception?.GetBaseException(), "A part of the daemon failed");
        }

        await ended.CancelAsync();
    }

    /// <summary>A daemon that starts without sources clears up and ends, and so does one that is reloaded without.</summary>
    private async Task EndWithoutSourcesAsync()
    {
        var start = time.GetTimestamp();
        while (
            !settings.KeepGeneratedQueuesOnShutdown
            && time.GetElapsedTime(start) < ClearingUpTime
            && !await IsIdleAsync(AutoShutdownOn.NoQueues, stop.Token)
        )
        {
            await Task.Delay(TimeSpan.FromSeconds(0.5), time, stop.Token);
        }

        if (HasNothingToDo)
        {
            log.LogInformation("Nothing to do: no source is configured any more");
            await ended.CancelAsync();
        }
    }

    private async Task RemoveLastRunsQueuesAsync()
    {
        using var deadline = new CancellationTokenSource(ClearingUpTime, time);
        await CleanUpAsync(Task.CompletedTask, deadline.Token);
    }

    private void LoadLastRun()
    {
        try
        {
            Printers.Yielded.Open(files, log);
            Printers.Labels.Open(files, log);
            records.Load(discovery.Capabilities.Share, pins);
            foreach (var record in records.All)
            {
                Printers.Remember(record.Name, record.Members);
            }
        }
        catch (IOException error)
        {
            log.LogWarning("Cannot read the state of the last run: {Cause}", error.Message);
        }
    }

    private async Task CleanUpAsync(Task lastWork, CancellationToken deadline)
    {
        try
        {
            await lastWork.WaitAsync(deadline).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await watch.UnsubscribeAsync(deadline);
        }
        catch (Exception error) when (error is IppException or OperationCanceledException)
        {
            log.LogDebug("The subscription is left to expire: {Cause}", error.Message);
        }

        try
        {
            await reconciler.ShutDownAsync(settings, deadline);
        }
        catch (Exception error) when (error is IppException or CupsRefusedException or OperationCanceledException)
        {
            log.LogInformation(
                "Queues that are left stay for the next run: {Cause}",
                error is OperationCanceledException ? "time is up" : error.Message
            );
        }
    }

    private void OnStateFile(StateFile? file)
    {
        reconciler.NoticeFile(file);
        reconciler.Choices.NoticeFile(file);
        Printers.NoticeFile(file);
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
        if (happened.Kind == CupsdEventKind.Started)
        {
            readyPaper.LookAgain();
        }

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
