namespace CupsBrowsed.Ipp;

/// <summary>Bounds on a message from outside.</summary>
/// <param name="Bytes">The encoded size.</param>
/// <param name="Nesting">Collections within collections. Real ones nest three deep.</param>
/// <param name="Values">Values and groups, in all.</param>
public sealed record IppLimits(int Bytes, int Nesting, int Values)
{
    /// <summary>For one printer. Office machines with a long media database stay under 1 MiB.</summary>
    public static IppLimits Printer { get; } = new(4 << 20, 16, 200_000);

    /// <summary>For a server's list of all its queues or jobs.</summary>
    public static IppLimits Listing { get; } = new(32 << 20, 16, 1_000_000);
}
