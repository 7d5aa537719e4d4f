namespace CupsBrowsed.Daemon.Printers;

/// <summary>At most one deadline for each key, with the earliest always at hand, so that nothing scans all printers.</summary>
internal sealed class Deadlines<TKey>(TimeProvider time, IEqualityComparer<TKey>? comparer = null)
    where TKey : notnull
{
    /// <summary>Anything further off than this means never, and would overflow a timer.</summary>
    private static readonly TimeSpan Horizon = TimeSpan.FromDays(3650);

    private readonly long start = time.GetTimestamp();
    private readonly Dictionary<TKey, TimeSpan> current = new(comparer);
    private readonly PriorityQueue<TKey, TimeSpan> order = new();

    /// <summary>Null when there is no deadline.</summary>
    public TimeSpan? UntilNext => TryPeek(out _, out var when) ? when - Now : null;

    private TimeSpan Now => time.GetElapsedTime(start);

    /// <param name="key">What falls due.</param>
    /// <param name="delay">From now; null clears the deadline.</param>
    public void Set(TKey key, TimeSpan? delay)
    {
        if (delay is not { } wait || wait > Horizon)
        {
            current.Remove(key);
            return;
        }

        order.Enqueue(key, current[key] = Now + wait);

        // Replaced deadlines stay in the heap until they surface; a sender that renews without end must not grow it.
        if (order.Count > 64 + (current.Count * 4))
        {
            order.Clear();
            order.EnqueueRange(current.Select(entry => (entry.Key, entry.Value)));
        }
    }

    public TimeSpan? Remaining(TKey key) => current.TryGetValue(key, out var when) ? when - Now : null;

    public List<TKey> TakeDue()
    {
        var due = new List<TKey>();
        var now = Now;
        while (TryPeek(out var key, out var when) && when <= now)
        {
            current.Remove(key);
            due.Add(key);
        }

        return due;
    }

    private bool TryPeek(out TKey key, out TimeSpan when)
    {
        while (order.TryPeek(out key!, out when))
        {
            if (current.TryGetValue(key, out var actual) && actual == when)
            {
                return true;
            }

            order.Dequeue();
        }

        return false;
    }
}
