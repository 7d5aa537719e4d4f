using System.Globalization;
using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Beside a job: clears old records, keeps cupsd's time limit off, and notices cupsd's death.</summary>
internal sealed class RunWatchdog : IAsyncDisposable
{
    /// <summary>cupsd has saved a job's end long before this, so that it will not replay the job after a crash.</summary>
    private static readonly TimeSpan RecordLifetime = TimeSpan.FromMinutes(10);

    private readonly JobContext context;
    private readonly CancellationTokenSource stop;
    private readonly CancellationTokenSource done = new();
    private readonly Task work;

    public RunWatchdog(JobContext context, SchedulerProcess scheduler, Func<bool> isUploading, CancellationToken signal)
    {
        this.context = context;
        stop = CancellationTokenSource.CreateLinkedTokenSource(signal);
        work = context.Job.Uuid is null
            ? Task.CompletedTask
            : Task.WhenAll(Task.Run(ClearOldRecordsAsync, CancellationToken.None), WatchAsync(scheduler, isUploading));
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

    private async Task WatchAsync(SchedulerProcess scheduler, Func<bool> isUploading)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), context.Clock);
        // A short job is over by then, and does not pay for any of this.
        await Task.Delay(TimeSpan.FromMilliseconds(500), context.Clock, done.Token);
        using var guard = new KillGuard(context.Job, context.Status);
        int? period = null;
        for (var second = 1; await timer.WaitForNextTickAsync(done.Token); second++)
        {
            if (scheduler.IsGone && !isUploading())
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

    private async Task ClearOldRecordsAsync()
    {
        var (cache, limit) = (context.Cache, context.Clock.GetUtcNow().UtcDateTime - RecordLifetime);

        // Release 3.0.0 kept a ".job" file for each job that it had handed off.
        var old = cache
            .List($"*{DeliveryRecord.Suffix}")
            .Concat(cache.List("*.job"))
            .Where(name => cache.WrittenAt(name) < limit)
            .ToList();
        if (old.Count == 0 || await context.Cupsd.ListActiveJobsAsync(context.Job.User) is not { } active)
        {
            return;
        }

        active.Add(context.Job.JobId);
        foreach (var name in old)
        {
            if (
                !int.TryParse(Path.GetFileNameWithoutExtension(name), CultureInfo.InvariantCulture, out var id)
                || !active.Contains(id)
            )
            {
                DeliveryRecord.TryDelete(cache, name);
            }
        }
    }
}
