using System.Threading.Channels;

namespace CupsBrowsed.Daemon.Timing;

/// <summary>
/// Runs posted work one item at a time, with a step after each batch. It has one timer, which is set only while
/// something is due.
/// </summary>
internal sealed class EventLoop(TimeProvider time)
{
    /// <summary>So that the first of a crowd are reported while the rest still arrive.</summary>
    private const int MaxBatch = 64;

    /// <summary>
    /// A crowd announces itself faster than it can be taken in, and a stock kernel holds only about two hundred
    /// packets.
    /// </summary>
    private const int MaxBacklog = 1024;

    private readonly Channel<Action> posted = Channel.CreateUnbounded<Action>();
    private readonly long started = time.GetTimestamp();

    /// <summary>The time since the loop was made, which no change of the wall clock affects.</summary>
    public TimeSpan Now => time.GetElapsedTime(started);

    /// <summary>May be called from any thread. An exception in the work ends the loop.</summary>
    public void Post(Action work) => posted.Writer.TryWrite(work);

    /// <summary>
    /// Like <see cref="Post"/>, for work that the network causes: while the loop is far behind, it waits until its work
    /// is done.
    /// </summary>
    public Task PostAsync(Action work)
    {
        if (posted.Reader.Count < MaxBacklog)
        {
            Post(work);
            return Task.CompletedTask;
        }

        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Post(work + done.SetResult);
        return done.Task;
    }

    /// <summary>Posts what follows a task. Its failure ends the loop.</summary>
    public void After(Task task, Action then) =>
        task.ContinueWith(
            done =>
                Post(() =>
                {
                    done.GetAwaiter().GetResult();
                    then();
                }),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );

    /// <summary>Does one batch of the posted work.</summary>
    public void RunPosted()
    {
        for (var count = 0; count < MaxBatch && posted.Reader.TryRead(out var work); count++)
        {
            work();
        }
    }

    /// <param name="step">Is given <see cref="Now"/>, and returns when it must run again if nothing is posted.</param>
    /// <param name="stop">Ends the loop with an <see cref="OperationCanceledException"/>.</param>
    public async Task RunAsync(Func<TimeSpan, TimeSpan?> step, CancellationToken stop)
    {
        using var timer = time.CreateTimer(
            _ => Post(() => { }),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
        try
        {
            while (true)
            {
                // Rounded up, because a timer counts whole milliseconds and an early one would spin.
                var wait = step(Now) - Now;
                timer.Change(
                    wait is { } due
                        ? TimeSpan.FromMilliseconds(Math.Max(0, Math.Ceiling(due.TotalMilliseconds)))
                        : Timeout.InfiniteTimeSpan,
                    Timeout.InfiniteTimeSpan
                );
                await posted.Reader.WaitToReadAsync(stop);
                RunPosted();
            }
        }
        finally
        {
            posted.Writer.TryComplete();
        }
    }
}
