namespace CupsBrowsed.Daemon.Reconciliation.Scheduling;

internal enum Urgency
{
    /// <summary>An existing queue may have a job waiting.</summary>
    Now,

    /// <summary>One of perhaps a thousand queues to make or remove.</summary>
    InTurn,

    /// <summary>Probably nothing changed.</summary>
    WhenIdle,
}

/// <summary>The queues that need a look, each once, most urgent first and otherwise in order of arrival.</summary>
internal sealed class WorkList
{
    private readonly Dictionary<string, (Urgency, long)> places = new(StringComparer.OrdinalIgnoreCase);
    private readonly PriorityQueue<string, (Urgency, long)> order = new();
    private long arrivals;

    public int Count => places.Count;

    public string? Next
    {
        get
        {
            // A queue that was removed or moved up is still in the heap at its old place.
            while (order.TryPeek(out var queue, out var place))
            {
                if (places.TryGetValue(queue, out var current) && current == place)
                {
                    return queue;
                }

                order.Dequeue();
            }

            return null;
        }
    }

    public void Add(string queue, Urgency urgency)
    {
        if (!places.TryGetValue(queue, out var place) || urgency < place.Item1)
        {
            order.Enqueue(queue, places[queue] = (urgency, arrivals++));
        }
    }

    public void Remove(string queue) => places.Remove(queue);
}
