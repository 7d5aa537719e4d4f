using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>
/// The daemon works for a moment and then sleeps for hours, so it keeps a burst's garbage down, and gives memory back
/// afterwards.
/// </summary>
internal sealed class HeapTrimmer(TimeProvider time) : IDisposable
{
    /// <summary>Less work than this is not worth a full collection.</summary>
    private const long LeastAllocated = 256 * 1024;

    /// <summary>How far the heap may outgrow what was alive in it. The collector by itself allows far more.</summary>
    private const long Slack = 2 << 20;

    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(500);

    private readonly Wakeup activity = new(time);
    private long alive;

    public void NoteActivity() => activity.Signal();

    public async Task RunAsync(CancellationToken stop)
    {
        long released = 0;
        while (true)
        {
            await activity.WaitAsync(null, stop);
            await FollowBurstAsync(stop);
            if (GC.GetTotalAllocatedBytes() - released >= LeastAllocated)
            {
                released = GC.GetTotalAllocatedBytes();
                Collect(GCCollectionMode.Aggressive);
            }
        }
    }

    public void Dispose() => activity.Dispose();

    /// <summary>Returns once next to nothing has been allocated for a while.</summary>
    private async Task FollowBurstAsync(CancellationToken stop)
    {
        var (allocated, since) = (GC.GetTotalAllocatedBytes(), time.GetTimestamp());
        while (time.GetElapsedTime(since) < Quiet)
        {
            await Task.Delay(Glance, time, stop);
            if (GC.GetTotalAllocatedBytes() - allocated > LeastAllocated / 4)
            {
                (allocated, since) = (GC.GetTotalAllocatedBytes(), time.GetTimestamp());
            }

            if (GC.GetTotalMemory(forceFullCollection: false) > alive + Math.Max(Slack, alive / 3))
            {
                Collect(GCCollectionMode.Forced);
            }
        }
    }

    private void Collect(GCCollectionMode mode)
    {
        GC.Collect(GC.MaxGeneration, mode, blocking: true, compacting: true);
        alive = GC.GetTotalMemory(forceFullCollection: false);
    }
}
