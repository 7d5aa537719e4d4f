using System.Globalization;
using System.Runtime.InteropServices;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>
/// The daemon works for a moment and then sleeps for hours, so it keeps a burst's garbage down, and gives memory back
/// afterwards.
/// </summary>
internal sealed partial class HeapTrimmer(TimeProvider time) : IDisposable
{
    /// <summary>Less work than this is not worth a full collection.</summary>
    private const long LeastAllocated = 256 * 1024;

    /// <summary>
    /// How far the heap may outgrow what was alive in it. Left alone, the collector lets a thousand printers pile up
    /// 100 MiB.
    /// </summary>
    private const long Slack = 12 << 20;

    private const int DontNeed = 4;

    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(500);

    private readonly Wakeup activity = new(time);
    private long alive;

    public void NoteActivity() => activity.Signal();

    public async Task RunAsync(CancellationToken stop)
    {
        var program = ProgramPages();
        long released = 0;
        while (true)
        {
            await activity.WaitAsync(null, stop);
            await FollowBurstAsync(stop);
            if (GC.GetTotalAllocatedBytes() - released >= LeastAllocated)
            {
                released = GC.GetTotalAllocatedBytes();
                Collect(GCCollectionMode.Aggressive);

                // The kernel maps the neighbours of each page that is used, so start-up leaves nearly the whole program mapped.
                // Unmapped, those pages are ordinary cache, which it may drop first.
                program.ForEach(pages => _ = Advise(pages.Start, pages.Length, DontNeed));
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

            if (GC.GetTotalMemory(forceFullCollection: false) > alive + Math.Max(Slack, alive / 2))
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

    /// <summary>
    /// The parts of our own file that are read-only and were never written, so that they can be mapped again unchanged.
    /// </summary>
    private static List<(nuint Start, nuint Length)> ProgramPages()
    {
        List<(nuint, nuint)> clean = [];
        (nuint, nuint)? candidate = null;
        try
        {
            foreach (var line in File.ReadLines("/proc/self/smaps"))
            {
                if (line.StartsWith("Anonymous:", StringComparison.Ordinal))
                {
                    clean.AddRange(
                        candidate is { } pages && line.EndsWith(" 0 kB", StringComparison.Ordinal) ? [pages] : []
                    );
                    candidate = null;
                }
                else if (
                    line.EndsWith($" {Environment.ProcessPath}", StringComparison.Ordinal)
                    && line.Split(' ') is [var range, "r--p" or "r-xp", ..]
                )
                {
                    var ends = Array.ConvertAll(range.Split('-'), end =>
                        nuint.Parse(end, NumberStyles.HexNumber, CultureInfo.InvariantCulture)
                    );
                    candidate = (ends[0], ends[1] - ends[0]);
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A sandbox may hide it, and the daemon is only a little larger for that.
        }

        return clean;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint start, nuint length, int advice);
}
