using CupsBrowsed.Backend.Health;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Feeds a record with what printers say about its documents.</summary>
/// <param name="record">The job.</param>
/// <param name="monitorFor">The way to a member.</param>
/// <param name="clock">The time.</param>
internal sealed class DeliveryTracker(DeliveryRecord record, Func<Member, MemberMonitor> monitorFor, TimeProvider clock)
{
    private DeliveryTarget? target;
    private bool wasPolled;

    /// <summary>Of the document that was polled last.</summary>
    public RemoteJobMonitor? Monitor { get; private set; }

    /// <summary>For after a new upload, or a new wish of the user's, to which older answers do not apply.</summary>
    public void Reset() => target = null;

    /// <returns>The document as it is afterwards.</returns>
    public Delivery Poll(Delivery delivery, Func<TimeSpan, TimeSpan> interval)
    {
        if (Monitor is null || !ReferenceEquals(target, delivery.Target))
        {
            target = delivery.Target!;
            Monitor = new RemoteJobMonitor(monitorFor(target.Member), clock);
        }

        // The second poll asks the question that the answer calls for.
        while (IsAtPrinter(delivery) && Monitor.Poll(delivery, interval(Monitor.Elapsed)) is { } fact)
        {
            record.Update(job => job.Change(delivery.Ordinal, one => one.Apply(fact, clock.GetUtcNow())));
            delivery = record.Progress.Documents[delivery.Ordinal];
        }

        wasPolled = IsAtPrinter(delivery);
        return delivery;
    }

    public Task PauseAsync(IEnumerable<Task> moreActivity, CancellationToken cancel)
    {
        // An answer that nobody is going to take in must not end every pause at once.
        var activity = wasPolled ? Monitor!.Activity : [];
        var interval = wasPolled ? PollInterval.Short(Monitor!.Elapsed) : TimeSpan.FromSeconds(1);
        wasPolled = false;
        return PollInterval.PauseAsync(interval, activity.Concat(moreActivity), clock, cancel);
    }

    private static bool IsAtPrinter(Delivery delivery) => delivery.Phase is not (Phase.Unsent or Phase.Ended);
}
