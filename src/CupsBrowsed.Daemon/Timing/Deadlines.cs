using System.Diagnostics.CodeAnalysis;

namespace CupsBrowsed.Daemon.Timing;

/// <summary>
/// At most one deadline for each key, with the earliest always at hand, so that nothing scans all printers.
/// It has no clock: its user gives all times on one scale, such as <see cref="MonotonicTime"/>'s.
/// </summary>
internal sealed class Deadlines<TKey>(IEqualityComparer<TKey>? comparer = null)
    where TKey : notnull
{
    private readonly Dictionary<TKey, Place> current = new(comparer);
    private readonly PriorityQueue<TKey, Place> order = new();
    private long lastSerial;

    /// <summary>Null when there is no deadline.</summary>
    public TimeSpan? Next => TryPeek(out _, out var place) ? place.Due : null;

    public TimeSpan? Of(TKey key) => current.TryGetValue(key, out var place) ? place.Due : null;

    /// <param name="key">What falls due.</param>
    /// <param name="due">When; null is never.</param>
    public void Set(TKey key, TimeSpan? due)
    {
        if (due is { } when)
        {
            order.Enqueue(key, current[key] = new Place(when, ++lastSerial));
        }
        else
        {
            current.Remove(key);
        }

        // Replaced deadlines stay in the heap until they surface; a sender that renews without end must not grow it.
        if (order.Count > 64 + (current.Count * 2))
        {
            order.Clear();
            order.EnqueueRange(current.Select(entry => (entry.Key, entry.Value)));
        }
    }

    public void Cancel(TKey key) => Set(key, null);

    public bool TryTakeDue(TimeSpan now, [MaybeNullWhen(false)] out TKey key) =>
        TryPeek(out key, out var place) && place.Due <= now && current.Remove(key);

    public List<TKey> TakeDue(TimeSpan now)
    {
        var due = new List<TKey>();
        while (TryTakeDue(now, out var key))
        {
            due.Add(key);
        }

        return due;
    }

    private bool TryPeek([MaybeNullWhen(false)] out TKey key, out Place place)
    {
        while (order.TryPeek(out key, out place))
        {
            if (current.TryGetValue(key, out var actual) && actual == place)
            {
                return true;
            }

            order.Dequeue();
        }

        return false;
    }

    /// <summary>Equal deadlines fall due in the order in which they were set.</summary>
    private readonly record struct Place(TimeSpan Due, long Serial) : IComparable<Place>
    {
        public int CompareTo(Place other) =>
            Due != other.Due ? Due.CompareTo(other.Due) : Serial.CompareTo(other.Serial);
    }
}
