namespace CupsBrowsed.Printing;

/// <summary>All that the backend needs to print on one queue, published by the daemon ahead of time.</summary>
public sealed record Route
{
    public required int Version { get; init; }

    public required string Queue { get; init; }

    public required LoadBalancing LoadBalancing { get; init; }

    /// <summary>In a stable order. Empty when the daemon knows of no printer for the queue just now.</summary>
    public required ImmutableArray<Member> Members { get; init; }

    /// <summary>
    /// True for two members or more, and for a <c>Cluster</c> line's queue with any number. Only a cluster refuses a
    /// job for its options.
    /// </summary>
    public bool IsCluster
    {
        get => field || Members.Length > 1;
        init;
    }

    /// <summary>The PPD's defaults as generated, to tell them from defaults that the user chose.</summary>
    public required ImmutableSortedDictionary<string, string> GeneratedDefaults { get; init; }

    /// <summary>
    /// The queue's job defaults, such as <c>sides</c>. cupsd adds them to each job as if the job had chosen them.
    /// </summary>
    public ImmutableSortedDictionary<string, string> JobDefaults
    {
        get => field ?? CupsOptions.None;
        init;
    }
}

public enum LoadBalancing
{
    QueueOnClient,
    QueueOnServers,
}
