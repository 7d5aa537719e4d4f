using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Hosting;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Queues;

/// <summary>Decides which queue gets the next look, one at a time, since cupsd has one thread. Other threads only leave it notes.</summary>
internal sealed class Reconciler(ICupsQueues cups, QueueUpkeep upkeep, QueueRecords records, DefaultPrinter defaultPrinter, TimeProvider time, ILogger log) : IDisposable
{
    private const int MaxPendingEvents = 20_000;

    private static readonly TimeSpan LongestRetryPause = TimeSpan.FromSeconds(30);

    /// <summary>For a queue that waits on its jobs, in case no event tells of their end.</summary>
    private static readonly TimeSpan LongestRecheckPause = TimeSpan.FromSeconds(3);

    private readonly ConcurrentQueue<CupsdEvent> events = new();
    private readonly Wakeup wakeup = new(time);
    private readonly WorkList work = new();
    private readonly WritePace pace = new(time);
    private readonly LocalQueueIndex index = new();
    private readonly Deadlines<string> retries = new(time, StringComparer.OrdinalIgnoreCase);
    private readonly Deadlines<string> leftovers = new(time, StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> attempts = new(StringComparer.OrdinalIgnoreCase);
    private volatile QueuePlan? offered;
    private QueuePlan? plan;
    private bool mustList = true;
    private bool mustSettleDefault;

    public CupsdHealth Health { get; } = new(time, log);

    /// <summary>Its events are raised on the reconciler's thread.</summary>
    public LocalQueueIndex Queues => index;

    /// <summary>Follows that loop's plans, and tells it what is in cupsd.</summary>
    public void Serve(PrinterLoop printers)
    {
        index.ForeignChanged += printers.UseForeignQueues;
        index.Reported += printers.UseReport;
        printers.Planned += next =>
        {
            offered = next;
            wakeup.Signal();
        };
    }

    public void Notice(CupsdEvent happened)
    {
        if (events.Count <= MaxPendingEvents)
        {
            events.Enqueue(events.Count < MaxPendingEvents ? happened : new CupsdEvent(CupsdEventKind.Unknown));
        }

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
            else if (plan is null)
            {
                return null;
            }
            else if (mustSettleDefault)
            {
                await defaultPrinter.SettleAsync(index.IsOurs, cancel);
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

    /// <summary>Removes the queues that should not outlive the daemon. Call it once <see cref="RunAsync"/> has ended.</summary>
    public async Task ShutDownAsync(Settings settings, CancellationToken deadline)
    {
        await ListAsync(deadline);
        foreach (var name in index.Ours.ToList())
        {
            var keep = settings.KeepGeneratedQueuesOnShutdown || records.Find(name)?.Members.Any(member => member.MayBeAsleep(settings)) == true;
            try
            {
                // A kept queue needs no look: its record lets the next run tell what the user changed.
                if (!keep)
                {
                    index.Note(name, await upkeep.ReconcileAsync(name, null, true, settings, queue => SettleIfDefaultAsync(queue, deadline), deadline), time.GetUtcNow());
                    if (defaultPrinter.Concerns(name))
                    {
                        await defaultPrinter.SettleAsync(index.IsOurs, deadline);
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

    private void AcceptPlan()
    {
        if (offered is not { } next || ReferenceEquals(next, plan))
        {
            return;
        }

        var before = plan ?? QueuePlan.Empty(next.Settings);
        var reconfigured = !ReferenceEquals(before.Settings, next.Settings);
        if (plan is null)
        {
            foreach (var name in index.Ours.Concat(records.All.Select(record => record.Name)))
            {
                AwaitPrinterOf(name, next);
            }
        }

        plan = next;
        foreach (var name in before.Queues.Keys.Where(name => !next.Queues.ContainsKey(name)))
        {
            work.Add(name, Urgency.InTurn);
        }

        foreach (var queue in next.Queues.Values.Where(queue => reconfigured || !queue.IsSameAs(before.Queues.GetValueOrDefault(queue.Name))))
        {
            Schedule(queue, next.Settings);
        }
    }

    private void Schedule(PlannedQueue queue, Settings settings)
    {
        leftovers.Set(queue.Name, null);
        var exists = index.IsOurs(queue.Name);
        if (!exists && !queue.Ready.Any())
        {
            return;
        }

        work.Add(queue.Name, exists ? Urgency.Now : Urgency.InTurn);
        if (exists && Health.Problem is not null && queue.Ready.Any())
        {
            try
            {
                upkeep.PublishRoute(queue, settings);
            }
            catch (IOException error)
            {
                log.LogDebug("The route of {Queue} has to wait: {Cause}", queue.Name, error.Message);
            }
        }
    }

    private void AcceptEvents()
    {
        while (events.TryDequeue(out var happened))
        {
            switch (happened.Kind)
            {
                case CupsdEventKind.Started or CupsdEventKind.Unknown:
                    mustList = true;
                    if (happened.Kind == CupsdEventKind.Started)
                    {
                        Health.TryAtOnce();
                    }

                    break;
                case CupsdEventKind.MadeDefault:
                    defaultPrinter.NoteChoice(happened.Queue);
                    mustSettleDefault = true;
                    break;
                case CupsdEventKind.Added when index.IsOurs(happened.Queue):
                case CupsdEventKind.Activity or CupsdEventKind.JobEnded when !attempts.ContainsKey(happened.Queue) && !index.WasSwitched(happened):
                    break;
                default:
                    work.Add(happened.Queue, Urgency.Now);
                    break;
            }
        }

        leftovers.TakeDue().Concat(retries.TakeDue()).ToList().ForEach(name => work.Add(name, Urgency.InTurn));
    }

    private async Task ListAsync(CancellationToken cancel)
    {
        var listed = await cups.ListAsync(cancel);
        Health.Succeeded(wrote: false);
        (mustList, mustSettleDefault) = (false, true);
        foreach (var (name, change) in index.Replace(listed, upkeep.IsOurs))
        {
            if (change == ListingChange.Appeared && plan is not null)
            {
                AwaitPrinterOf(name, plan);
            }

            work.Add(name, change == ListingChange.MaybeModified ? Urgency.WhenIdle : Urgency.InTurn);
        }
    }

    private void AwaitPrinterOf(string queue, QueuePlan current)
    {
        work.Add(queue, Urgency.InTurn);
        if (!current.Queues.ContainsKey(queue))
        {
            leftovers.Set(queue, PrinterRegistry.ConfirmationTime(current.Settings, byLegacyBrowsing: true));
        }
    }

    private async Task<TimeSpan?> TakeNextAsync(QueuePlan current, CancellationToken cancel)
    {
        if (work.Count > 0 && pace.Pause(current.Settings) is var pause && pause > TimeSpan.Zero)
        {
            return pause;
        }

        if (work.Take() is not { } name)
        {
            return Backoff.Earliest(retries.UntilNext, leftovers.UntilNext);
        }

        var planned = current.Queues.GetValueOrDefault(name);
        var startedAt = time.GetUtcNow();
        try
        {
            var mayRemove = leftovers.Remaining(name) is null && (index.IsOurs(name) || records.Find(name) is not null);
            var outcome = await upkeep.ReconcileAsync(planned?.Name ?? name, planned, mayRemove, current.Settings, queue => SettleIfDefaultAsync(queue, cancel), cancel);
            Conclude(name, outcome, startedAt, current);
        }
        catch (IppException)
        {
            work.Add(name, Urgency.InTurn);
            throw;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // Whatever went wrong, it is this queue's trouble alone.
            var cause = error is IOException or CupsRefusedException ? error.Message : error.ToString();
            if (index.NoteProblem(name, cause))
            {
                log.LogWarning("Cannot set up queue {Queue}, and will keep trying: {Cause}", name, cause);
            }

            TryAgain(name, LongestRetryPause);
        }

        return TimeSpan.Zero;
    }

    private void Conclude(string name, QueueOutcome outcome, DateTimeOffset startedAt, QueuePlan current)
    {
        Health.Succeeded(outcome.Wrote);
        var existed = index.IsOurs(name);
        if (index.Note(name, outcome, startedAt) && outcome.Condition == QueueCondition.HoldsJobs)
        {
            log.LogInformation("Queue {Queue} stays until its jobs are done, although its printer is gone", name);
        }

        if (!existed && outcome.Condition == QueueCondition.AwaitsPrinter && leftovers.Remaining(name) is null)
        {
            AwaitPrinterOf(name, current);
        }

        if (outcome.Wrote)
        {
            pace.Wrote(current.Settings);
        }

        if (outcome.Postponed || outcome.Condition == QueueCondition.HoldsJobs)
        {
            TryAgain(name, LongestRecheckPause);
        }
        else
        {
            attempts.Remove(name);
            retries.Set(name, null);
        }

        var concernsDefault = defaultPrinter.Concerns(name);
        mustSettleDefault |= (concernsDefault && (outcome.Wrote || existed != index.IsOurs(name))) || (!concernsDefault && outcome.Queue?.IsDefault == true);
    }

    private void TryAgain(string name, TimeSpan longestPause) =>
        retries.Set(name, Backoff.After(attempts[name] = attempts.GetValueOrDefault(name) + 1, longestPause));

    private Task SettleIfDefaultAsync(LocalQueue queue, CancellationToken cancel) => queue.IsDefault ? defaultPrinter.SettleAsync(index.IsOurs, cancel) : Task.CompletedTask;
}
