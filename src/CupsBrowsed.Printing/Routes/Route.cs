namespace CupsBrowsed.Printing;

/// <summary>All that the backend needs to print on one queue, published by the daemon ahead of time.</summary>
public sealed record Route
{
    public required int Version { get; init; }

    public required string Queue { get; init; }

    public required LoadBalancing LoadBalancing { get; init; }

    /// <summary>In a stable order. Empty when the daemon knows of no printer for the queue just now.</summary>
    public required ImmutableArray<Member> Members { get; init; }

    /// <summary>The PPD's defaults as generated, to tell them from defaults that the user chose.</summary>
    public required ImmutableSortedDictionary<string, string> GeneratedDefaults { get; init; }
}

public enum LoadBalancing
{
    QueueOnClient,
    QueueOnServers,
}
