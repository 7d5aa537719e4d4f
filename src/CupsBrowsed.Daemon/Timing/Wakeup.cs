using System.Threading.Channels;

namespace CupsBrowsed.Daemon.Timing;

/// <summary>What a loop sleeps on: a signal from any thread, or its next deadline. With neither it costs nothing.</summary>
internal sealed class Wakeup : IDisposable
{
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(30);

    private readonly Channel<bool> signals = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private readonly ITimer timer;

    public Wakeup(TimeProvider time) =>
        timer = time.CreateTimer(_ => Signal(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);

    public void Signal() => signals.Writer.TryWrite(true);

    public async Task WaitAsync(TimeSpan? atMost, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        if (atMost <= TimeSpan.Zero)
        {
            return;
        }

        // Timers round down to whole milliseconds, and waking early would spin.
        var due = atMost is { } delay
            ? (delay < LongestTimer ? delay : LongestTimer) + TimeSpan.FromMilliseconds(1)
            : Timeout.InfiniteTimeSpan;
        timer.Change(due, Timeout.InfiniteTimeSpan);
        await signals.Reader.ReadAsync(cancel);
    }

    public void Dispose() => timer.Dispose();
}
