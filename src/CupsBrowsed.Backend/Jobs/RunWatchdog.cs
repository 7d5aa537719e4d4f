namespace CupsBrowsed.Backend.Jobs;

/// <summary>Beside a job: keeps cupsd's time limit off, and notices cupsd's death.</summary>
internal sealed class RunWatchdog : IAsyncDisposable
{
    private readonly JobContext context;
    private readonly CancellationTokenSource stop;
    private readonly CancellationTokenSource done = new();
    private readonly Task work;

    public RunWatchdog(JobContext context, Func<bool> isUploading, CancellationToken signal)
    {
        this.context = context;
        stop = CancellationTokenSource.CreateLinkedTokenSource(signal);
        work = context.Job.Uuid is null ? Task.CompletedTask : WatchAsync(isUploading);
    }

    /// <summary>Set by the signal, or when cupsd has died and its successor needs the record.</summary>
    public CancellationToken Stop => stop.Token;

    public async ValueTask DisposeAsync()
    {
        await done.CancelAsync();
        await Task.WhenAny(work);
        done.Dispose();
        stop.Dispose();
    }

    private async Task WatchAsync(Func<bool> isUploading)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), context.Clock);
        // A short job is over by then, and does not pay for any of this.
        await Task.Delay(TimeSpan.FromMilliseconds(500), context.Clock, done.Token);
        using var guard = new KillGuard(context.Job, context.Status);
        int? period = null;
        for (var second = 1; await timer.WaitForNextTickAsync(done.Token); second++)
        {
            if (context.Scheduler.IsGone && !isUploading())
            {
                await stop.CancelAsync();
            }

            period ??= Math.Clamp((await context.Local.ReadTimeLimitAsync() ?? int.MaxValue) / 3, 1, 600);
            if (second % period == 0 && !stop.IsCancellationRequested)
            {
                context.Status.RestartTimeLimit();
            }
        }
    }
}
