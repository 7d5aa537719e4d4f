using System.Runtime;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>
/// The daemon works for a moment and then sleeps for hours, so it keeps a burst's garbage down, and gives memory back
/// afterwards.
/// </summary>
internal sealed class HeapTrimmer(Func<int> countPrinters, TimeProvider time) : IDisposable
{
    /// <summary>With more, collecting that often would be a third of the work of making their queues.</summary>
    private const int FewPrinters = 16;

    /// <summary>Less work than this is not worth a full collection.</summary>
    private const long LeastAllocated = 256 * 1024;

    /// <summary>How far the heap may outgrow what was alive in it. The collector by itself allows far more.</summary>
    private const long Slack = 3 << 20;

    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(500);

    private readonly Wakeup activity = new(time);
    private long alive;

    /// <summary>
    /// In this mode the runtime collects young objects every 256 KiB, and leaves the old ones to <see cref="RunAsync"/>.
    /// </summary>
    public static void StartSmall()
    {
        GCSettings.LatencyMode = GCLatencyMode.LowLatency;

        // A mode takes effect with the next collection.
        GC.Collect(0);
    }

    public void NoteActivity()
    {
        GCSettings.LatencyMode = countPrinters() <= FewPrinters ? GCLatencyMode.LowLatency : GCLatencyMode.Batch;
        activity.Signal();
    }

    public async Task RunAsync(CancellationToken stop)
    {
        // Not all that allocates says so, as a flood of packets that change nothing.
        _ = new AfterEachCollection(NoteActivity);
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

            // As of the last collection, since young garbage needs no full one.
            if (GC.GetGCMemoryInfo().HeapSizeBytes > alive + Math.Max(Slack, alive / 3))
            {
                Collect(GCCollectionMode.Forced);
            }
        }
    }

    private void Collect(GCCollectionMode mode)
    {
        GC.Collect(GC.MaxGeneration, mode, blocking: true, compacting: true);
        alive = GC.GetGCMemoryInfo().HeapSizeBytes;
    }

    private sealed class AfterEachCollection(Action action)
    {
        ~AfterEachCollection()
        {
            action();
            _ = new AfterEachCollection(action);
        }
    }
}
