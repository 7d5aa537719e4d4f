namespace CupsBrowsed.Daemon.Timing;

/// <summary>Retry delays for the state machines, which keep deadlines instead of waiting in a call.</summary>
internal static class Backoff
{
    /// <summary>Half a second after the first failure, and half as long again after each further one.</summary>
    public static TimeSpan After(int failures, TimeSpan ceiling) =>
        TimeSpan.FromSeconds(Math.Min(0.5 * Math.Pow(1.5, failures - 1), ceiling.TotalSeconds));

    public static TimeSpan? Earliest(params ReadOnlySpan<TimeSpan?> delays)
    {
        TimeSpan? earliest = null;
        foreach (var delay in delays)
        {
            earliest = earliest is null || delay < earliest ? delay : earliest;
        }

        return earliest;
    }
}
