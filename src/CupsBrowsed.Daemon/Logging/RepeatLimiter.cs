namespace CupsBrowsed.Daemon.Logging;

/// <summary>
/// Keeps a fault or a hostile network from filling the disk: limits each line's repeats, and all lines together.
/// </summary>
internal sealed class RepeatLimiter(TimeProvider time)
{
    public const int RepeatsPerWindow = 3;

    /// <summary>Room for a thousand printers to arrive and leave.</summary>
    public const int LinesPerWindow = 3000;

    public static readonly TimeSpan Window = TimeSpan.FromMinutes(1);

    private readonly Dictionary<int, int> counts = [];
    private long windowStart = time.GetTimestamp();
    private int written;
    private int dropped;

    /// <param name="line">The text.</param>
    /// <param name="droppedBefore">How many lines the window that just ended held back.</param>
    public bool Admit(string line, out int droppedBefore)
    {
        droppedBefore = 0;
        if (time.GetElapsedTime(windowStart) >= Window)
        {
            (droppedBefore, dropped, written, windowStart) = (dropped, 0, 0, time.GetTimestamp());
            counts.Clear();
        }

        var key = line.GetHashCode(StringComparison.Ordinal);
        var repeats = counts.GetValueOrDefault(key);
        if (repeats >= RepeatsPerWindow || written >= LinesPerWindow)
        {
            dropped++;
            return false;
        }

        counts[key] = repeats + 1;
        written++;
        return true;
    }
}
