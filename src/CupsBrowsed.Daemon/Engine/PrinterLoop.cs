using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation;
using CupsBrowsed.Daemon.Reconciliation.Updating;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>The registry's one writer. All news is posted here, from any thread, and leaves as a new queue plan.</summary>
internal sealed class PrinterLoop : ISightingSink, IDisposable
{
    /// <summary>Planning looks at every printer. A rest that grows with their number keeps its share of a burst fixed.</summary>
    private static readonly TimeSpan RestPerPrinter = TimeSpan.FromMicroseconds(100);

    private readonly ConcurrentQueue<Action> inbox = new();
    private readonly ConcurrentQueue<Action<EngineState>> readers = new();
    private readonly Wakeup wakeup;
    private readonly Func<Sighting, AdmissionResult> checkAccess;
    private readonly PrinterRegistry registry;
    private readonly SightingTable sightings;
    private readonly QueryRunner queries;
    private readonly PrinterEventLog eventLog;
    private readonly TimeProvider time;
    private readonly Dictionary<string, QueueReport> reports = new(StringComparer.OrdinalIgnoreCase);
    private readonly NamingHistory history;
    private readonly ILogger log;
    private readonly long start;
    private List<Sighting> rememberedSightings = [];
    private bool hasRememberedPrinters;
    private Settings settings;
    private QueuePlan plan;
    private HandMadeQueues? handMade;
    private UserChoices choices = UserChoices.None;
    private NetworkView? network;
    private long plannedRevision = -1;
    private long plannedAt;

    public PrinterLoop(
        Settings settings,
        Func<Sighting, AdmissionResult> checkAccess,
        AskPrinter ask,
        TimeProvider time,
        ILogger log
    )
    {
        (this.settings, this.checkAccess, this.time, this.log) = (settings, checkAccess, time, log);
        plan = QueuePlan.Empty(settings);
        start = time.GetTimestamp();
        wakeup = new Wakeup(time);
        eventLog = new PrinterEventLog(time, log);
        registry = new PrinterRegistry(settings, time);
        history = new NamingHistory { Yielded = registry.Yielded };
        sightings = new SightingTable(registry, Admit, time);
        queries = new QueryRunner(registry, ask, Post, time);
        sightings.Refused += eventLog.Refused;
        queries.Answered += OnAnswer;
    }

    public event Action<QueuePlan>? Planned;

    /// <summary>Raised after each round of work.</summary>
    public event Action? Changed;

    public event Action<SourceHealth>? SourceReported;

    /// <summary>A printer was not at its addresses, so its host is worth a fresh look-up.</summary>
    public event Action<string>? HostUnreachable;

    /// <summary>Open it before the loop runs.</summary>
    public YieldedNames Yielded => registry.Yielded;

    /// <summary>Hands each plan to the reconciler, and learns from it what is in cupsd.</summary>
    public void Connect(Reconciler reconciler)
    {
        reconciler.Queues.ForeignChanged += UseForeignQueues;
        reconciler.Queues.Reported += UseReport;
        Planned += reconciler.UsePlan;
        reconciler.Choices.Changed += UseChoices;
        reconciler.Choices.Load();
    }

    public void UseChoices(UserChoices next) => Post(() => (choices, plannedRevision) = (next, -1));

    /// <inheritdoc cref="Yielded"/>
    public QueueLabels Labels => history.Labels;

    /// <summary>Of the printers that are known. Any thread may read it.</summary>
    public int Count => registry.Printers.Count;

    public void Seen(Sighting sighting) => Post(() => sightings.Seen(sighting));

    public void Withdrawn(SightingId id) => Post(() => sightings.Withdrawn(id));

    public void ExpireUnlessSeen(SourceKind source, TimeSpan time) =>
        Post(() => sightings.ExpireUnlessSeen(source, time));

    public void Skipped(SourceKind source, string what, string reason) =>
        Post(() => eventLog.Skipped(source, what, reason));

    public void Report(SourceHealth health) =>
        Post(() =>
        {
            eventLog.Report(health);
            registry.NoteSource(health);
            SourceReported?.Invoke(health);
        });

    /// <summary>Takes in the printers of an earlier run's queues. Call it before the loop runs.</summary>
    public void Remember(string queue, IEnumerable<PrinterProfile> members)
    {
        var names = history.InUse as Dictionary<string, string> ?? [];
        foreach (var member in members)
        {
            registry.Remember(member);
            rememberedSightings.AddRange(member.Sightings);
            if (member.Best.IsCupsQueue && Labels.Find(member) is null)
            {
                var isCluster = settings.Clusters.Any(line =>
                    line.Name.Equals(queue, StringComparison.OrdinalIgnoreCase)
                );
                Labels.Note(member, isCluster ? member.Best.ServiceName : LabelChoice.Inherited(member.Best, queue));
            }
            names[member.Id] = queue;
        }

        (history.InUse, hasRememberedPrinters) = (names, true);
    }

    /// <summary>The last sightings of an earlier run's printers, once.</summary>
    public List<Sighting> TakeRememberedSightings() => Interlocked.Exchange(ref rememberedSightings, []);

    public void NoteSourcesStarted() => Post(registry.StartWaitingForRemembered);

    public void Reconfigure(Settings next) =>
        Post(() =>
        {
            settings = next;
            registry.Reconfigure(next);
            sightings.Reconsider();
            ForgetRefusedSleepers();
        });

    public void ForgetSources() => Post(eventLog.ForgetSources);

    public void Reconsider() => Post(sightings.Reconsider);

    public void NoteNetwork(NetworkView view) =>
        Post(() =>
        {
            registry.NetworkChanged(network ?? view, view);
            network = view;
        });

    /// <summary>
    /// After a job a printer is awake. A server may have changed its defaults without a word, and a guess can be put
    /// right.
    /// </summary>
    public void RefreshMembersOf(string queue) =>
        Post(() =>
        {
            foreach (var member in (plan.Queues.GetValueOrDefault(queue)?.Ready ?? []).Where(IsWorthAsking))
            {
                registry.Queries.Request(member.Id, QuerySchedule.ShortestPause);
            }

            bool IsWorthAsking(PrinterProfile member) =>
                (member.Best.IsCupsQueue || member.Description!.Guessed) && registry.Find(member.Id) is not null;
        });

    /// <summary>A job did not get through to a printer. Any local user can say so, so it only prompts questions.</summary>
    public void NoteHint(DaemonHint hint) =>
        Post(() =>
        {
            if (hint.Kind == DaemonHintKind.Unreachable)
            {
                HostUnreachable?.Invoke(hint.Subject);
            }
            else if (registry.Find(hint.Subject) is not null)
            {
                registry.Queries.Request(hint.Subject);
            }
        });

    public void NoteServerState(string printer, ServerState? state) =>
        Post(() => registry.NoteServerState(printer, state));

    /// <summary>Somebody else changed that file in the state folder, or, for null, any.</summary>
    public void NoticeFile(StateFile? file)
    {
        if (file is null or { Folder: QueueLabels.Folder })
        {
            Post(() =>
            {
                Yielded.NoteFileLost();
                Labels.NoteFileLost();
                SaveNames();
            });
        }
    }

    public void Pin(string printer, KeyPin? pin) => Post(() => registry.Pin(printer, pin));

    public void UseForeignQueues(ImmutableArray<ForeignQueue> queues) =>
        Post(() =>
        {
            var next = new HandMadeQueues(queues);
            history.NoteHandMade(handMade, next, registry.Printers.Select(printer => printer.Profile));
            (handMade, plannedRevision) = (next, -1);
        });

    public void UseReport(string queue, QueueReport report) =>
        Post(() =>
        {
            reports.Remove(queue);
            if (report.Exists || report.Problem is not null)
            {
                reports[queue] = report;
            }

            if (history.NoteWaiting(queue, report.Awaited))
            {
                plannedRevision = -1;
            }

            Confirm(plan.Queues.GetValueOrDefault(queue));
        });

    /// <summary>Computes something from the current state, on the loop's thread.</summary>
    public Task<T> ReadAsync<T>(Func<EngineState, T> read)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        readers.Enqueue(overview => result.SetResult(read(overview)));
        wakeup.Signal();
        return result.Task;
    }

    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            await wakeup.WaitAsync(Step(stop), stop);
        }
    }

    /// <summary>Does all that is due, and tells how long there is nothing more to do; null is until further notice.</summary>
    public TimeSpan? Step(CancellationToken stop)
    {
        var worked = !inbox.IsEmpty;
        for (var count = inbox.Count; count > 0 && inbox.TryDequeue(out var action); count--)
        {
            action();
        }

        // The rules' host names are not looked up yet when an earlier run's printers are taken in, so those are judged
        // a little later.
        var untilJudgement = hasRememberedPrinters
            ? PrinterRegistry.ConfirmationTime(settings, byLegacyBrowsing: false) - time.GetElapsedTime(start)
            : (TimeSpan?)null;
        if (untilJudgement <= TimeSpan.Zero)
        {
            ForgetRefusedSleepers();
            (hasRememberedPrinters, untilJudgement) = (false, null);
        }

        sightings.Expire();
        registry.Expire().ForEach(queries.Abandon);
        var revision = plannedRevision;
        var untilPlanning = Replan();
        var untilQuery = queries.Step(
            printer =>
                plan.QueueOf.ContainsKey(printer.Id)
                || plan.Hidden.ContainsKey(printer.Id)
                || printer.Profile.Description is not null,
            settings,
            stop
        );
        if (worked || revision != plannedRevision)
        {
            Changed?.Invoke();
        }

        while (readers.TryDequeue(out var read))
        {
            read(new EngineState(plan, registry, reports, [.. sightings.Refusals], eventLog));
        }

        return inbox.IsEmpty
            ? Backoff.Earliest(
                untilPlanning,
                untilQuery,
                untilJudgement,
                sightings.UntilNextExpiry,
                registry.UntilNextTimeout
            )
            : TimeSpan.Zero;
    }

    public void Dispose() => wakeup.Dispose();

    private void Post(Action action)
    {
        inbox.Enqueue(action);
        wakeup.Signal();
    }

    private void OnAnswer(RemotePrinter before, RemotePrinter after)
    {
        eventLog.Answered(before, after, plan.QueueOf.GetValueOrDefault(after.Id));
        if (after.IsUnreachable && !before.IsUnreachable)
        {
            HostUnreachable?.Invoke(after.Profile.Best.Host);
        }
    }

    private AdmissionResult Admit(Sighting sighting)
    {
        var access = checkAccess(sighting);
        if (settings.UnreadableFile is { } path)
        {
            return access with
            {
                Refusal =
                    $"{ConfigurationSource.Unreadable} {path}, so no printer is admitted: {settings.UnreadableCause}",
            };
        }

        return access.Refusal is null && Classification.OfSighting(sighting, settings) is { } reason
            ? access with
            {
                Refusal = reason,
            }
            : access;
    }

    /// <summary>Other printers that are not announced run out by themselves.</summary>
    private void ForgetRefusedSleepers()
    {
        var sleepers = registry
            .Printers.Select(printer => printer.Profile)
            .Where(printer => !printer.Announced && printer.MayBeAsleep(settings));
        foreach (var refused in sleepers.Where(printer => Admit(printer.Best).Refusal is not null).ToList())
        {
            registry.Remove(refused.Id);
            queries.Abandon(refused.Id);
        }
    }

    private TimeSpan? Replan()
    {
        if (handMade is null || plannedRevision == registry.Revision)
        {
            return null;
        }

        if (
            (RestPerPrinter * (plan.QueueOf.Count + plan.Skipped.Count)) - time.GetElapsedTime(plannedAt) is var rest
            && rest > TimeSpan.Zero
        )
        {
            return rest;
        }

        var before = plan;
        handMade.Choices = choices;
        plan = QueuePlanner.Plan(
            [.. registry.Printers.Select(printer => printer.Profile)],
            handMade,
            history,
            settings
        );
        history.NotePlan(plan);
        plan = choices.ApplyTo(plan);
        SaveNames();
        plannedRevision = registry.Revision;
        eventLog.Planned(before, plan, registry);
        foreach (
            var queue in plan.Queues.Values.Where(queue => !queue.IsSameAs(before.Queues.GetValueOrDefault(queue.Name)))
        )
        {
            Confirm(queue);
        }

        queries.Unpark();
        Planned?.Invoke(plan);
        plannedAt = time.GetTimestamp();
        return null;
    }

    private void SaveNames()
    {
        try
        {
            Yielded.Save();
            Labels.Save();
        }
        catch (IOException error)
        {
            log.LogWarning("Cannot store which printer has which name: {Cause}", error.Message);
        }
    }

    private void Confirm(PlannedQueue? queue)
    {
        foreach (var member in queue?.Members ?? [])
        {
            registry.QueueChanged(
                member.Id,
                member.Description is not null && reports.GetValueOrDefault(queue!.Name)?.Exists == true
            );
        }
    }
}

/// <summary>The loop's state, valid only on its thread.</summary>
internal sealed record EngineState(
    QueuePlan Plan,
    PrinterRegistry Registry,
    IReadOnlyDictionary<string, QueueReport> Reports,
    ImmutableArray<(Sighting Sighting, string Reason)> Refusals,
    PrinterEventLog EventLog
);
