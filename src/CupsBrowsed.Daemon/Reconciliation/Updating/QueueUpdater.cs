using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>
/// Makes one queue match its plan. It starts from what cupsd has now, and stores before it writes, so it may be
/// stopped at any point and simply run again.
/// </summary>
internal sealed class QueueUpdater
{
    /// <summary>cupsd writes a temporary queue's PPD in the background, and would write it over ours.</summary>
    private static readonly TimeSpan TemporaryQueueSetUp = TimeSpan.FromSeconds(5);

    /// <summary>The queues that have a record although cupsd has not made them, so that nobody can have renamed them.</summary>
    private readonly ConcurrentDictionary<string, bool> unmade = new(StringComparer.OrdinalIgnoreCase);

    private readonly ICupsQueues cups;
    private readonly QueueRecords records;
    private readonly SavedSettings saved;
    private readonly RoutePublisher routes;
    private readonly QueueHandover handover;
    private readonly KeyHolds keyHolds;
    private readonly FormerNames formerNames;
    private readonly QueueReader reader;
    private readonly QueueRenames renames;
    private readonly QueueRemoval removal;
    private readonly ClassMemberships classes;
    private readonly TimeProvider time;
    private readonly ILogger log;

    public QueueUpdater(
        ICupsQueues cups,
        QueueRecords records,
        ChoiceStore choices,
        HeldWrites files,
        OriginalFiles original,
        TimeProvider time,
        ILogger log
    )
    {
        (this.cups, this.records, this.time, this.log) = (cups, records, time, log);
        saved = new SavedSettings(files, original, log);
        routes = new RoutePublisher(files);
        handover = new QueueHandover(records, routes);
        keyHolds = new KeyHolds(cups, log);
        formerNames = new FormerNames(files, log);
        RemovalGrace = new RemovalGrace(time);
        removal = new QueueRemoval(cups, records, log);
        classes = new ClassMemberships(cups, files, log);
        renames = new QueueRenames(cups, records, choices, saved, routes, log);
        reader = new QueueReader(cups, records, saved, routes, files, time, log);
        Repair = new StateRepair(records, saved, routes, log);
    }

    public RemovalGrace RemovalGrace { get; }

    public StateRepair Repair { get; }

    public bool IsOurs(LocalQueue queue) =>
        !queue.Temporary
        && !renames.IsCopy(queue)
        && (
            queue.UsesOurBackend
            || (
                queue.Marked
                && records.Find(queue.Name) is { } record
                && (queue.DeviceUri == record.Known.DeviceUri || queue.DeviceUri == record.Intended?.DeviceUri)
            )
        );

    /// <summary>Needs no cupsd, so a waiting job learns of a new address whatever else is amiss.</summary>
    public void PublishRoute(PlannedQueue planned, Settings settings)
    {
        var intended = handover.IntendedFor(planned.Name, planned.IsNamedCluster);
        if (intended.Narrow(planned) is { } narrowed && narrowed.Ready.Any())
        {
            handover.RecordLeavingMembers(narrowed);
            var options = records.Find(planned.Name)?.Known.Options ?? QueueAttributes.None;
            routes.Publish(new QueueDefinition(narrowed, settings).RouteFor(options));
        }
    }

    /// <summary>Lets the jobs of a queue without a printer reach it under its new name.</summary>
    public void FollowPrinter(QueueOutcome outcome, QueuePlan plan)
    {
        if (outcome is { Queue: { } queue, Awaited: { } devices } && devices.FindIn(plan) is { } printer)
        {
            var planned = new PlannedQueue(queue.Name, IsNamedCluster: false, [printer]);
            routes.Publish(new QueueDefinition(planned, plan.Settings).RouteFor(queue.Options));
        }
    }

    public bool HasRoute(string queue) => routes.HasSoundRoute(queue);

    /// <inheritdoc cref="ClassMemberships.RestoreAsync"/>
    public Task RejoinClassesAsync(string queue, CancellationToken cancel) => classes.RestoreAsync(queue, cancel);

    /// <param name="name">The queue.</param>
    /// <param name="planned">Null when it should not exist.</param>
    /// <param name="withHidden">The same with its hidden printers, if it has any.</param>
    /// <param name="mayRemove">False while its printer may still turn up.</param>
    /// <param name="settings">The configuration.</param>
    /// <param name="beforeRemoval">Runs while the queue still exists.</param>
    /// <param name="cancel">Stops it.</param>
    public async Task<QueueOutcome> ReconcileAsync(
        string name,
        PlannedQueue? planned,
        PlannedQueue? withHidden,
        bool mayRemove,
        Settings settings,
        Func<LocalQueue, Task> beforeRemoval,
        CancellationToken cancel
    )
    {
        var actual = await cups.InspectAsync(name, cancel);
        if (actual is { Temporary: false } && !IsOurs(actual))
        {
            return await LetGoAsync(actual, cancel);
        }

        if (
            actual is null or { Temporary: true }
            && await FollowRenameAsync(name, planned, settings, cancel) is { } renamed
        )
        {
            return renamed;
        }

        // Hiding a printer takes no job away from it.
        var servesHidden = withHidden is not null && actual is { Jobs: > 0, Temporary: false };
        planned = servesHidden ? withHidden : planned;

        var isNamedCluster = planned?.IsNamedCluster == true;
        var intended = actual is { Jobs: > 0, Temporary: false } ? handover.IntendedFor(name, isNamedCluster) : null;
        var offered = planned;
        planned = planned is null || intended is null ? planned : intended.Narrow(planned);
        var keepsSomeOut = !ReferenceEquals(planned, offered);
        if (planned is not null || actual is null)
        {
            RemovalGrace.Forget(name);
        }

        var departed = intended is null ? [] : DepartedMembers(planned, offered, intended);
        planned = departed.Count == 0 ? planned : departed.Aggregate(planned!, (queue, member) => queue.With(member));
        var definition = planned?.Ready.Any() == true ? new QueueDefinition(planned, settings) : null;
        if (actual is null or { Temporary: true })
        {
            return definition is not null && planned!.Ready.Any(member => member.Announced)
                ? await CreateAsync(planned, definition, actual, settings, cancel)
                : Forget(name, new QueueOutcome(QueueCondition.Absent));
        }

        if (definition is not null)
        {
            handover.RecordLeavingMembers(planned!);
            routes.Publish(definition.RouteFor(actual.Options));
            await keyHolds.ReleaseAsync(actual, planned!, cancel);
        }

        unmade.TryRemove(name, out _);
        var record = await reader.ReadAsync(actual, settings, cancel);
        if (record.Released)
        {
            return await UnmarkAsync(new QueueOutcome(QueueCondition.Released, actual), cancel);
        }

        // cupsd counts a queue as remote for good once it has had such a PPD, and will not share it. Only a new one helps.
        var mustBeMadeAnew = actual.IsRemote && definition?.IsShareableRelay == true;
        if (mustBeMadeAnew && actual.Jobs == 0 && planned!.Ready.Any(member => member.Announced))
        {
            await beforeRemoval(actual);
            return await RemoveAsync(actual, record, cancel) with { Postponed = true };
        }

        if (definition is not null)
        {
            var outcome = await UpdateAsync(
                actual,
                record with
                {
                    Members = [.. planned!.Ready],
                    Devices = QueueHandover.Recorded(record).After(planned),
                },
                definition,
                settings,
                cancel
            );
            formerNames.Note(planned, record.Changes);
            await ShowNoticeAsync(actual, definition.Notice, cancel);
            var waitsForJobs =
                departed.Count > 0 || servesHidden || keepsSomeOut || (mustBeMadeAnew && actual.Jobs > 0);
            return waitsForJobs ? outcome with { Postponed = true } : outcome;
        }

        if (planned is null && mayRemove && !RemovalGrace.Keeps(actual))
        {
            await beforeRemoval(actual);
            return await RemoveAsync(actual, record, cancel);
        }

        var condition = planned is null && mayRemove ? QueueCondition.HoldsJobs : QueueCondition.AwaitsPrinter;
        return new QueueOutcome(condition, actual)
        {
            Wrote = await removal.ReopenAsync(actual, record, cancel),
            Awaited = intended,
            Postponed = keepsSomeOut,
        };
    }

    private async Task<QueueOutcome?> FollowRenameAsync(
        string name,
        PlannedQueue? planned,
        Settings settings,
        CancellationToken cancel
    )
    {
        var outcome =
            !unmade.ContainsKey(name) && records.Find(name) is { } record
                ? await renames.FollowAsync(record, settings, cancel)
                : null;
        if (outcome is { Postponed: true } && planned?.Ready.Any() == true)
        {
            PublishRoute(planned, settings);
        }

        return outcome;
    }

    /// <summary>
    /// Members that have left a cluster. They stay while it has jobs, one of which may need what only they can do.
    /// One whose name another device has taken was still announced when it was last recorded.
    /// </summary>
    private List<PrinterProfile> DepartedMembers(PlannedQueue? planned, PlannedQueue? offered, IntendedDevices intended)
    {
        if (planned?.Ready.Any() != true || records.Find(planned.Name) is not { } record)
        {
            return [];
        }

        var keptOut = offered!.Members.Except(planned.Members).ToList();
        return
        [
            .. from member in record.Members
            let device = QueueDevice.Of(member)
            where intended.Includes(member)
            where !member.Announced || keptOut.Exists(device.HasNameOf)
            where
                !planned.Members.Any(current =>
                    current.Id == member.Id || (device.Is(current) && device.HasNameOf(current))
                )
            select member with
            {
                Announced = false,
            },
        ];
    }

    private async Task<QueueOutcome> CreateAsync(
        PlannedQueue planned,
        QueueDefinition definition,
        LocalQueue? temporary,
        Settings settings,
        CancellationToken cancel
    )
    {
        if (
            temporary is not null
            && (
                temporary.State == IppPrinterState.Processing
                || (
                    time.GetUtcNow() - temporary.ConfiguredAt < TemporaryQueueSetUp
                    && await cups.ReadPpdAsync(planned.Name, cancel) is null
                )
            )
        )
        {
            return new QueueOutcome(QueueCondition.Absent) { Postponed = true };
        }

        var changes = SortedChanges(planned.Name, SavedChanges(planned, settings), definition, settings);
        var (wanted, ppd) = definition.With(changes);
        var difference = QueueDifference.ToCreate(wanted, ppd, temporary);
        var record = records.Save(
            new QueueRecord(planned.Name, difference.Result)
            {
                Generated = definition.Generated,
                Changes = changes,
                Members = [.. planned.Ready],
                Devices = new IntendedDevices([], []).After(planned),
            }
        );
        routes.Publish(definition.RouteFor(wanted.Options));
        unmade[planned.Name] = true;
        if (await WriteAsync(planned.Name, difference.Write, cancel) is { } refused)
        {
            records.Save(record with { Known = record.Known with { Options = record.Known.Options.Remove(refused) } });
        }

        unmade.TryRemove(planned.Name, out _);
        log.LogInformation(
            "Created queue {Queue} for {Printers}",
            planned.Name,
            string.Join(", ", planned.Ready.Select(member => $"\"{member.Name}\""))
        );
        return new QueueOutcome(
            QueueCondition.Ready,
            new LocalQueue { Name = planned.Name, ConfiguredAt = time.GetUtcNow() }
        )
        {
            Wrote = true,
            Postponed = difference.Incomplete || definition.Notice.Length > 0,
        };
    }

    private async Task<QueueOutcome> UpdateAsync(
        LocalQueue actual,
        QueueRecord record,
        QueueDefinition definition,
        Settings settings,
        CancellationToken cancel
    )
    {
        record = record with
        {
            Generated = definition.Generated,
            Changes = SortedChanges(actual.Name, record.Changes, definition, settings),
        };
        var (wanted, ppd) = definition.With(record.Changes);
        var difference = QueueDifference.ToUpdate(actual, record.Known, wanted, ppd, record.Changes);
        if (!difference.Write.IsEmpty)
        {
            records.Save(record with { Intended = difference.Result });
            if (await WriteAsync(actual.Name, difference.Write, cancel) is not null)
            {
                return new QueueOutcome(QueueCondition.Ready, actual);
            }

            log.LogInformation("Updated queue {Queue}: {What}", actual.Name, difference.Write.Summary);
        }

        records.Save(record with { Known = difference.Result });
        return new QueueOutcome(QueueCondition.Ready, actual)
        {
            Wrote = !difference.Write.IsEmpty,
            Postponed = difference.Incomplete,
        };
    }

    /// <summary>
    /// Names the policy that had to be left out, if any. cupsd refuses the whole request over one that no longer
    /// exists.
    /// </summary>
    private async Task<string?> WriteAsync(string queue, QueueWrite write, CancellationToken cancel)
    {
        try
        {
            await cups.WriteAsync(queue, write, cancel);
            return null;
        }
        catch (CupsRefusedException refusal)
            when (QueueAttributes.Policies.FirstOrDefault(refusal.Message.Contains) is { } policy)
        {
            // Even an empty write raises an event, which would bring us back here for ever.
            if (
                write with
                {
                    Options = write.Options.Where(option => option.Key != policy).ToDictionary(),
                } is
                { IsEmpty: false } rest
            )
            {
                await cups.WriteAsync(queue, rest, cancel);
            }

            log.LogWarning("Queue {Queue} goes without its saved {Policy}: {Cause}", queue, policy, refusal.Message);
            return policy;
        }
    }

    private async Task<QueueOutcome> RemoveAsync(LocalQueue actual, QueueRecord record, CancellationToken cancel)
    {
        await classes.SaveAsync(actual.Name, cancel);
        return await removal.TryDeleteAsync(actual, record, IsOurs, cancel) is { } kept
            ? new QueueOutcome(QueueCondition.HoldsJobs, kept) { Wrote = true, Postponed = true }
            : Forget(actual.Name, new QueueOutcome(QueueCondition.Absent) { Wrote = true });
    }

    /// <summary>The message of a queue that is busy, paused or closed here is somebody else's.</summary>
    private async Task ShowNoticeAsync(LocalQueue actual, string notice, CancellationToken cancel)
    {
        var isOursToSet =
            actual is { State: IppPrinterState.Idle, Accepting: true }
            && (notice.Length > 0 || ServerState.IsDescription(actual.StateMessage));
        if (isOursToSet && actual.StateMessage != notice)
        {
            await cups.WriteAsync(actual.Name, new QueueWrite { Notice = notice }, cancel);
        }
    }

    private async Task<QueueOutcome> LetGoAsync(LocalQueue actual, CancellationToken cancel)
    {
        var outcome = new QueueOutcome(QueueCondition.Foreign, actual);
        renames.NoteForeign(actual);
        if (records.Find(actual.Name) is null)
        {
            return renames.IsCopy(actual) ? await UnmarkAsync(outcome, cancel) : outcome;
        }

        outcome = await UnmarkAsync(outcome, cancel);
        log.LogInformation("Queue {Queue} was overwritten and is the user's now", actual.Name);
        return Forget(actual.Name, outcome);
    }

    private async Task<QueueOutcome> UnmarkAsync(QueueOutcome outcome, CancellationToken cancel)
    {
        if (outcome.Queue is not { Marked: true } queue)
        {
            return outcome;
        }

        await cups.WriteAsync(queue.Name, new QueueWrite { Mark = false }, cancel);
        return outcome with { Wrote = true };
    }

    /// <summary>A printer that was renamed brings its settings along, unless the new name has some of its own.</summary>
    private UserChanges SavedChanges(PlannedQueue planned, Settings settings)
    {
        var own = saved.Load(planned.Name, records.Find(planned.Name), settings);
        if (!own.Options.IsEmpty || formerNames.Of(planned) is not { } former)
        {
            return own;
        }

        var inherited = saved.Load(former, records.Find(former), settings);
        saved.Save(planned.Name, inherited, settings);
        return inherited;
    }

    private UserChanges SortedChanges(string queue, UserChanges changes, QueueDefinition definition, Settings settings)
    {
        if (changes.Unsorted)
        {
            changes = changes.Sort(definition.Generated);
            saved.Save(queue, changes, settings);
        }

        return changes;
    }

    private QueueOutcome Forget(string queue, QueueOutcome outcome)
    {
        unmade.TryRemove(queue, out _);
        if (records.Find(queue) is not null)
        {
            routes.Withdraw(queue);
            records.Delete(queue);
        }

        return outcome;
    }
}
