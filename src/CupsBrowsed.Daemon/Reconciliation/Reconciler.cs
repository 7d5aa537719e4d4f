using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Reconciliation.Scheduling;
using CupsBrowsed.Daemon.Reconciliation.Updating;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation;

/// <summary>
/// Works through the schedule, and keeps the index of cupsd's queues and the default printer in step. Other threads only
/// leave it notes.
/// </summary>
internal sealed class Reconciler : IDisposable
{
    private const int MaxPendingEvents = 20_000;

    /// <summary>
    /// cupsd has one thread. A few at once keep it busy while we prepare the next, and delay nobody else for long.
    /// </summary>
    private const int NewQueuesAtOnce = 32;

    private static readonly TimeSpan FullDiskPause = TimeSpan.FromSeconds(2);

    private readonly ICupsQueues cups;
    private readonly HeldWrites files;
    private readonly RepairSchedule repairs = new();
    private readonly QueueUpdater updater;
    private readonly QueueRecords records;
    private readonly DefaultPrinter defaultPrinter;
    private readonly ParkedJobRelease parkedJobs;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private readonly ConcurrentQueue<CupsdEvent> events = new();
    private readonly Wakeup wakeup;
    private readonly QueueSchedule schedule;
    private readonly WriteThrottle throttle;
    private volatile QueuePlan? offered;
    private bool mustList = true;
    private bool mustSettleDefault;

    public Reconciler(
        ICupsQueues cups,
        QueueRecords records,
        IStateFiles files,
        OriginalFiles original,
        TimeProvider time,
        ILogger log
    )
    {
        (this.cups, this.records, this.time, this.log) = (cups, records, time, log);
        Choices = new ChoiceStore(files, log);
        this.files = new HeldWrites(files);
        updater = new QueueUpdater(cups, records, Choices, this.files, original, time, log);
        defaultPrinter = new DefaultPrinter(cups, this.files, original, log);
        parkedJobs = new ParkedJobRelease(cups, log);
        (wakeup, schedule, throttle, Health) = (
            new Wakeup(time),
            new QueueSchedule(Queues, time),
            new WriteThrottle(time),
            new CupsdHealth(cups, time, log)
        );
    }

    public CupsdHealth Health { get; }

    public ChoiceStore Choices { get; }

    /// <summary>Its events are raised on the reconciler's thread.</summary>
    public LocalQueueIndex Queues { get; } = new();

    /// <summary>Only the latest plan counts.</summary>
    public void UsePlan(QueuePlan plan)
    {
        offered = plan;
        wakeup.Signal();
    }

    public void Notice(CupsdEvent happened)
    {
        if (events.Count <= MaxPendingEvents)
        {
            events.Enqueue(events.Count < MaxPendingEvents ? happened : new CupsdEvent(CupsdEventKind.Unknown));
        }

        wakeup.Signal();
    }

    /// <summary>Somebody else changed that file in the state folder, or, for null, any.</summary>
    public void NoticeFile(StateFile? file)
    {
        repairs.Note(file);
        wakeup.Signal();
    }

    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            await wakeup.WaitAsync(await StepAsync(stop), stop);
        }
    }

    /// <summary>Does one piece of work, and tells how long there is nothing more to do; null is until further notice.</summary>
    public async Task<TimeSpan?> StepAsync(CancellationToken cancel)
    {
        AcceptPlan();
        AcceptEvents();
        var isRepaired = RepairFiles();
        schedule.CollectDue();
        var wait = await WorkWithCupsdAsync(cancel);
        return files.TryFlush() && isRepaired ? wait : Backoff.Earliest(wait, FullDiskPause);
    }

    /// <summary>Removes the queues that should not outlive the daemon. Call it once <see cref="RunAsync"/> has ended.</summary>
    public async Task ShutDownAsync(Settings settings, CancellationToken deadline)
    {
        files.TryFlush();
        await ListAsync(deadline);
        foreach (var name in Queues.Ours.ToList())
        {
            var keep =
                settings.KeepGeneratedQueuesOnShutdown
                || Choices.Current.Keeps(name)
                || records.Find(name)?.Members.Any(member => member.MayBeAsleep(settings)) == true;
            try
            {
                updater.RemovalGrace.Forget(name);

                // A kept queue needs no look: its record lets the next run tell what the user changed.
                if (!keep)
                {
                    Queues.Note(
                        name,
                        await updater.ReconcileAsync(
                            name,
                            null,
                            null,
                            true,
                            settings,
                            queue => SettleIfDefaultAsync(queue, deadline),
                            deadline
                        ),
                        time.GetUtcNow()
                    );
                    if (defaultPrinter.Concerns(name))
                    {
                        await defaultPrinter.SettleAsync(Queues.IsOurs, deadline);
                    }
                }
            }
            catch (Exception error) when (error is IOException or CupsRefusedException)
            {
                log.LogWarning("Queue {Queue} stays: {Cause}", name, error.Message);
            }
        }
    }

    public void Dispose() => wakeup.Dispose();

    private async Task<TimeSpan?> WorkWithCupsdAsync(CancellationToken cancel)
    {
        if (Health.Pause > TimeSpan.Zero)
        {
            return Health.Pause;
        }

        try
        {
            if (mustList)
            {
                await ListAsync(cancel);
            }
            else if (schedule.Plan is not { } plan || plan.Choices != Choices.Current)
            {
                // The plan that follows a rename is about to come, and this one would bring the old name back.
                return null;
            }
            else if (mustSettleDefault)
            {
                await defaultPrinter.SettleAsync(Queues.IsOurs, cancel);
                mustSettleDefault = false;
            }
            else
            {
                return await TakeNextAsync(plan, cancel);
            }
        }
        catch (IppException error)
        {
            Health.Failed(error);
            mustList |= error.Failure is not (IppFailure.Unauthorized or IppFailure.Forbidden);
        }
        catch (CupsRefusedException refusal) when (mustList)
        {
            Health.Failed(new IppException(IppFailure.Http, refusal.Message));
        }
        catch (Exception error) when (error is IOException or CupsRefusedException)
        {
            log.LogWarning("Cannot keep track of the default printer: {Cause}", error.Message);
            mustSettleDefault = false;
        }

        return TimeSpan.Zero;
    }

    /// <summary>Tells whether all that was noted is whole again.</summary>
    private bool RepairFiles()
    {
        if (!repairs.HasWork || schedule.Plan is not { } plan)
        {
            return true;
        }

        var isRepaired = true;
        foreach (var name in repairs.Take(records.All.Select(record => record.Name)))
        {
            try
            {
                updater.Repair.Restore(name, plan.Settings);
                schedule.PutBack(name);
            }
            catch (IOException error)
            {
                log.LogDebug("The files of queue {Queue} have to wait: {Cause}", name, error.Message);
                repairs.Note(name);
                isRepaired = false;
            }
        }

        return isRepaired;
    }

    /// <summary>cupsd forgets a state message with each job, and when it restarts.</summary>
    private void RenewNotice(string queue)
    {
        if (schedule.Plan?.Queues.GetValueOrDefault(queue) is { } planned && ServerHints.StateOf(planned) is not null)
        {
            schedule.PutBack(planned.Name);
        }
    }

    private void AcceptPlan()
    {
        if (offered is not { } next || ReferenceEquals(next, schedule.Plan))
        {
            return;
        }

        var serversDefault = ServerHints.DefaultQueue(next);
        mustSettleDefault |= serversDefault != defaultPrinter.ServersDefault;
        defaultPrinter.ServersDefault = serversDefault;
        var changed = schedule.NotePlan(next, records.All.Select(record => record.Name));
        try
        {
            foreach (var queue in Health.Problem is null ? [] : changed.Where(queue => queue.Ready.Any()))
            {
                updater.PublishRoute(queue, next.Settings);
            }
        }
        catch (IOException error)
        {
            log.LogDebug("The routes have to wait: {Cause}", error.Message);
        }
    }

    private void AcceptEvents()
    {
        while (events.TryDequeue(out var happened))
        {
            switch (happened.Kind)
            {
                case CupsdEventKind.Started:
                    Health.TryAtOnce();
                    parkedJobs.NoteCupsdStart(happened);
                    mustList = true;
                    break;
                case CupsdEventKind.Unknown:
                    mustList = true;
                    break;
                case CupsdEventKind.MadeDefault:
                    defaultPrinter.NoteChoice(happened.Queue);
                    mustSettleDefault = true;
                    break;
                case CupsdEventKind.Activity when Queues.IsOurs(happened.Queue) && !updater.HasRoute(happened.Queue):
                    repairs.Note(happened.Queue);
                    schedule.PutBack(happened.Queue);
                    break;
                default:
                    schedule.NoteEvent(happened);
                    RenewNotice(happened.Queue);
                    break;
            }
        }
    }

    private async Task ListAsync(CancellationToken cancel)
    {
        var listed = await cups.ListAsync(cancel);
        Health.Succeeded(wrote: false);
        (mustList, mustSettleDefault) = (false, true);
        Queues.Replace(listed, updater.IsOurs).ForEach(found => schedule.NoteListing(found.Queue, found.Change));
        listed.ForEach(queue => RenewNotice(queue.Name));
        await parkedJobs.RunIfDueAsync(listed.Where(updater.IsOurs), cancel);
    }

    private async Task<TimeSpan?> TakeNextAsync(QueuePlan plan, CancellationToken cancel)
    {
        if (schedule.HasWork && throttle.Pause(plan.Settings) is var pause && pause > TimeSpan.Zero)
        {
            return pause;
        }

        if (!schedule.HasWork)
        {
            return schedule.UntilNext;
        }

        bool IsNew(string name) => plan.Queues.ContainsKey(name) && !Queues.IsOurs(name);
        var names = schedule.Take(
            Health.HasWritten && !WriteThrottle.IsLimited(plan.Settings) ? NewQueuesAtOnce : 1,
            IsNew
        );
        var startedAt = time.GetUtcNow();
        var looks = names.ConvertAll(name => LookAsync(name, plan, cancel));
        await Task.WhenAll((IEnumerable<Task>)looks).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        IppException? outage = null;
        foreach (var (name, look) in names.Zip(looks))
        {
            try
            {
                var outcome = await look;
                updater.FollowPrinter(outcome, plan);
                Conclude(name, outcome, startedAt, plan.Settings);
                if (outcome.Condition == QueueCondition.Ready)
                {
                    await updater.RejoinClassesAsync(name, cancel);
                }
            }
            catch (IppException error) when (error.Failure is not (IppFailure.Http or IppFailure.ConnectionLost))
            {
                schedule.PutBack(name);
                outage = error;
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                // Whatever else went wrong, it may be this queue's trouble alone: cupsd hangs up on a PPD that it has
                // no room for.
                Fail(
                    name,
                    error is IOException or CupsRefusedException or IppException ? error.Message : error.ToString()
                );
            }
        }

        return outage is null ? TimeSpan.Zero : throw outage;
    }

    private async Task<QueueOutcome> LookAsync(string name, QueuePlan plan, CancellationToken cancel)
    {
        var planned = plan.Queues.GetValueOrDefault(name);
        var mayRemove =
            !plan.Choices.Keeps(name)
            && !schedule.AwaitsPrinter(name)
            && (Queues.IsOurs(name) || records.Find(name) is not null);

        // A full disk is no reason to keep a dead queue. Such a queue is looked at alone.
        files.IsHolding = planned is null && mayRemove;
        try
        {
            return await updater.ReconcileAsync(
                planned?.Name ?? name,
                planned,
                plan.WithHidden.GetValueOrDefault(name),
                mayRemove,
                plan.Settings,
                queue => SettleIfDefaultAsync(queue, cancel),
                cancel
            );
        }
        finally
        {
            files.IsHolding = false;
        }
    }

    private void Fail(string name, string cause)
    {
        schedule.Failed(name);
        if (Queues.NoteProblem(name, cause))
        {
            log.LogWarning("Cannot set up queue {Queue}, and will keep trying: {Cause}", name, cause);
        }
    }

    private void Conclude(string name, QueueOutcome outcome, DateTimeOffset startedAt, Settings settings)
    {
        Health.Succeeded(outcome.Wrote);
        schedule.Finished(name, outcome);
        var existed = Queues.IsOurs(name);
        if (Queues.Note(name, outcome, startedAt) && outcome.Condition == QueueCondition.HoldsJobs)
        {
            log.LogInformation("Queue {Queue} stays until its jobs are done, although its printer is gone", name);
        }

        if (!existed && outcome.Condition == QueueCondition.AwaitsPrinter && !schedule.AwaitsPrinter(name))
        {
            schedule.NoteLeftover(name);
        }

        if (outcome.Wrote)
        {
            throttle.Wrote(settings);
        }

        mustSettleDefault |= defaultPrinter.Concerns(name)
            ? outcome.Wrote || existed != Queues.IsOurs(name)
            : outcome.Queue?.IsDefault == true;
    }

    private Task SettleIfDefaultAsync(LocalQueue queue, CancellationToken cancel) =>
        queue.IsDefault ? defaultPrinter.SettleAsync(Queues.IsOurs, cancel) : Task.CompletedTask;
}
