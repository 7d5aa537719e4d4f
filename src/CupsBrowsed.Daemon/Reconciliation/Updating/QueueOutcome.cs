using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

internal enum QueueCondition
{
    Absent,

    /// <summary>The name is that of a queue which is not ours.</summary>
    Foreign,

    Ready,

    /// <summary>It exists, and its printer has yet to be seen or to answer.</summary>
    AwaitsPrinter,

    /// <summary>Its printer is gone; it stays for its jobs.</summary>
    HoldsJobs,

    /// <summary>It has the user's PPD, and our route.</summary>
    Released,
}

/// <summary>How a look at one queue ended.</summary>
/// <param name="Condition">What became of it.</param>
/// <param name="Queue">As cupsd reported it, when it exists.</param>
internal sealed record QueueOutcome(QueueCondition Condition, LocalQueue? Queue = null)
{
    public bool Wrote { get; init; }

    /// <summary>Whom its jobs wait for, while it has no printer.</summary>
    public IntendedDevices? Awaited { get; init; }

    /// <summary>Something could not be done yet, mostly because the queue is printing.</summary>
    public bool Postponed { get; init; }
}

/// <summary>What the reconciler tells of one queue.</summary>
/// <param name="Condition">As last found.</param>
/// <param name="Problem">Why the latest attempt on it failed.</param>
internal sealed record QueueReport(QueueCondition Condition, string? Problem = null)
{
    /// <summary>When it was first seen to reject jobs; null while it accepts them.</summary>
    public DateTimeOffset? RejectingSince { get; init; }

    /// <inheritdoc cref="QueueOutcome.Awaited"/>
    public IntendedDevices? Awaited { get; init; }

    public bool Exists => Condition is not (QueueCondition.Absent or QueueCondition.Foreign);
}
