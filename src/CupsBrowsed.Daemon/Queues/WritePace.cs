using CupsBrowsed.Daemon.Configuration;

namespace CupsBrowsed.Daemon.Queues;

/// <summary><c>UpdateCUPSQueuesMaxPerCall</c> and <c>PauseBetweenCUPSQueueUpdates</c>. Without either there is no pause.</summary>
internal sealed class WritePace(TimeProvider time)
{
    private const int UsualBatch = 10;

    private static readonly TimeSpan UsualPause = TimeSpan.FromSeconds(1);

    private int writes;
    private long lastWrite;

    public void Wrote(Settings settings)
    {
        writes = time.GetElapsedTime(lastWrite) >= PauseOf(settings) ? 1 : writes + 1;
        lastWrite = time.GetTimestamp();
    }

    /// <summary>Zero or less when the next write may go.</summary>
    public TimeSpan Pause(Settings settings)
    {
        var batch = settings.UpdateCupsQueuesMaxPerCall ?? (settings.PauseBetweenCupsQueueUpdates is null ? 0 : UsualBatch);
        return batch > 0 && writes >= batch ? PauseOf(settings) - time.GetElapsedTime(lastWrite) : TimeSpan.Zero;
    }

    private static TimeSpan PauseOf(Settings settings) => settings.PauseBetweenCupsQueueUpdates ?? UsualPause;
}
