using System.Globalization;
using System.Runtime.InteropServices;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>The daemon works for a moment and then sleeps for hours, so it gives memory back once a burst of work is over.</summary>
internal sealed partial class IdleMemory(TimeProvider time) : IDisposable
{
    /// <summary>Less work than this is not worth a full collection.</summary>
    private const long LeastAllocated = 256 * 1024;

    private const int DontNeed = 4;

    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(500);

    private readonly Wakeup activity = new(time);

    public void NoteActivity() => activity.Signal();

    public async Task RunAsync(CancellationToken stop)
    {
        var program = ProgramPages();
        for (long released = 0; ;)
        {
            await activity.WaitAsync(null, stop);
            long allocated;
            do
            {
                allocated = GC.GetTotalAllocatedBytes();
                await Task.Delay(Quiet, time, stop);
            }
            while (GC.GetTotalAllocatedBytes() - allocated > LeastAllocated / 4);

            if (allocated - released >= LeastAllocated)
            {
                released = allocated;
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

                // The kernel maps the neighbours of each page that is used, so start-up leaves nearly the whole program mapped.
                // Unmapped, those pages are ordinary cache, which it may drop first.
                program.ForEach(pages => _ = Advise(pages.Start, pages.Length, DontNeed));
            }
        }
    }

    public void Dispose() => activity.Dispose();

    /// <summary>The parts of our own file that are read-only and were never written, so that they can be mapped again unchanged.</summary>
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
                    clean.AddRange(candidate is { } pages && line.EndsWith(" 0 kB", StringComparison.Ordinal) ? [pages] : []);
                    candidate = null;
                }
                else if (line.EndsWith($" {Environment.ProcessPath}", StringComparison.Ordinal) && line.Split(' ') is [var range, "r--p" or "r-xp", ..])
                {
                    var ends = Array.ConvertAll(range.Split('-'), end => nuint.Parse(end, NumberStyles.HexNumber, CultureInfo.InvariantCulture));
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
