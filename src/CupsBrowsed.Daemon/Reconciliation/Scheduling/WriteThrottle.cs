using CupsBrowsed.Daemon.Configuration;

namespace CupsBrowsed.Daemon.Reconciliation.Scheduling;

/// <summary>
/// <c>UpdateCUPSQueuesMaxPerCall</c> and <c>PauseBetweenCUPSQueueUpdates</c>. Without either there is no pause.
/// </summary>
internal sealed class WriteThrottle(TimeProvider time)
{
    private const int UsualBatch = 10;

    private static readonly TimeSpan UsualPause = TimeSpan.FromSeconds(1);

    private int writes;
    private long lastWrite;

    public static bool IsLimited(Settings settings) => BatchOf(settings) > 0;

    public void Wrote(Settings settings)
    {
        writes = time.GetElapsedTime(lastWrite) >= PauseOf(settings) ? 1 : writes + 1;
        lastWrite = time.GetTimestamp();
    }

    /// <summary>Zero or less when the next write may go.</summary>
    public TimeSpan Pause(Settings settings) =>
        IsLimited(settings) && writes >= BatchOf(settings)
            ? PauseOf(settings) - time.GetElapsedTime(lastWrite)
            : TimeSpan.Zero;

    private static int BatchOf(Settings settings) =>
        settings.UpdateCupsQueuesMaxPerCall ?? (settings.PauseBetweenCupsQueueUpdates is null ? 0 : UsualBatch);

    private static TimeSpan PauseOf(Settings settings) => settings.PauseBetweenCupsQueueUpdates ?? UsualPause;
}
