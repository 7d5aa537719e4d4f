using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation.Updating;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Reconciliation.Scheduling;

/// <summary>Which queue needs a look, and when: after a new plan, an event or a listing, and when a wait is over.</summary>
internal sealed class QueueSchedule(LocalQueueIndex index, TimeProvider time)
{
    private static readonly TimeSpan LongestRetryPause = TimeSpan.FromSeconds(30);

    /// <summary>For a queue that waits on its jobs, in case no event tells of their end.</summary>
    private static readonly TimeSpan LongestRecheckPause = TimeSpan.FromSeconds(3);

    private readonly WorkList work = new();
    private readonly Deadlines<string> retries = new(StringComparer.OrdinalIgnoreCase);
    private readonly Deadlines<string> leftovers = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> attempts = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// Our new queues whose "added" event is still to come. The state changes before it are those of their making.
    /// </summary>
    private readonly HashSet<string> beingAdded = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Null until the first.</summary>
    public QueuePlan? Plan { get; private set; }

    public bool HasWork => work.Count > 0;

    public TimeSpan? UntilNext => Backoff.Earliest(time.Until(retries.Next), time.Until(leftovers.Next));

    /// <summary>Whether a queue that no plan has named yet is still given time for its printer to turn up.</summary>
    public bool AwaitsPrinter(string queue) => leftovers.Of(queue) is not null;

    /// <summary>Tells which existing queues it changes.</summary>
    /// <param name="next">The plan.</param>
    /// <param name="recorded">The queues of an earlier run.</param>
    public List<PlannedQueue> NotePlan(QueuePlan next, IEnumerable<string> recorded)
    {
        var (before, isFirst) = (Plan ?? QueuePlan.Empty(next.Settings), Plan is null);
        Plan = next;
        foreach (var name in isFirst ? index.Ours.Concat(recorded) : [])
        {
            NoteLeftover(name);
        }

        foreach (var name in before.Queues.Keys.Where(name => !next.Queues.ContainsKey(name)))
        {
            work.Add(name, Urgency.InTurn);
        }

        var reconfigured = !ReferenceEquals(before.Settings, next.Settings);
        var existing = new List<PlannedQueue>();
        foreach (
            var queue in next.Queues.Values.Where(queue =>
                reconfigured || !queue.IsSameAs(before.Queues.GetValueOrDefault(queue.Name))
            )
        )
        {
            leftovers.Cancel(queue.Name);
            if (index.IsOurs(queue.Name))
            {
                work.Add(queue.Name, Urgency.Now);
                existing.Add(queue);
            }
            else if (queue.Ready.Any())
            {
                work.Add(queue.Name, Urgency.InTurn);
            }
        }

        return existing;
    }

    public void NoteEvent(CupsdEvent happened)
    {
        var isNews = happened.Kind switch
        {
            CupsdEventKind.Added => !beingAdded.Remove(happened.Queue) && !index.IsOurs(happened.Queue),
            CupsdEventKind.Activity when beingAdded.Contains(happened.Queue) => false,
            CupsdEventKind.Activity or CupsdEventKind.JobEnded => attempts.ContainsKey(happened.Queue)
                || index.WasSwitched(happened),
            _ => true,
        };
        if (isNews)
        {
            work.Add(happened.Queue, Urgency.Now);
        }
    }

    public void NoteListing(string queue, ListingChange change)
    {
        work.Add(queue, change == ListingChange.MaybeModified ? Urgency.WhenIdle : Urgency.InTurn);
        if (change == ListingChange.Appeared && Plan is not null)
        {
            NoteLeftover(queue);
        }
    }

    public void NoteLeftover(string queue)
    {
        work.Add(queue, Urgency.InTurn);
        if (!Plan!.Queues.ContainsKey(queue))
        {
            leftovers.Set(queue, time.After(PrinterRegistry.ConfirmationTime(Plan.Settings, byLegacyBrowsing: true)));
        }
    }

    public void CollectDue() =>
        leftovers.TakeDue(time.Now()).Concat(retries.TakeDue(time.Now())).ToList().ForEach(PutBack);

    /// <summary>The next queue, and up to <paramref name="most"/> in all while they <paramref name="goTogether"/>.</summary>
    public List<string> Take(int most, Func<string, bool> goTogether)
    {
        List<string> taken = [];
        while (
            taken.Count < most
            && work.Next is { } next
            && (taken.Count == 0 || (goTogether(taken[0]) && goTogether(next)))
        )
        {
            work.Remove(next);
            taken.Add(next);
        }

        return taken;
    }

    public void PutBack(string queue) => work.Add(queue, Urgency.InTurn);

    public void Failed(string queue) => TryAgain(queue, LongestRetryPause);

    public void Finished(string queue, QueueOutcome outcome)
    {
        beingAdded.Remove(queue);
        if (outcome is { Condition: QueueCondition.Ready, Wrote: true } && !index.IsOurs(queue))
        {
            beingAdded.Add(queue);
        }

        if (outcome.Postponed || outcome.Condition == QueueCondition.HoldsJobs)
        {
            TryAgain(queue, LongestRecheckPause);
        }
        else
        {
            attempts.Remove(queue);
            retries.Cancel(queue);
        }
    }

    private void TryAgain(string queue, TimeSpan longestPause) =>
        retries.Set(
            queue,
            time.After(Backoff.After(attempts[queue] = attempts.GetValueOrDefault(queue) + 1, longestPause))
        );
}
