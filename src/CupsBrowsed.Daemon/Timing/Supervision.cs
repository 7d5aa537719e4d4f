using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;

namespace CupsBrowsed.Daemon.Timing;

internal static class Supervision
{
    /// <summary>
    /// Starts the work again whenever it throws, so that a fault in one source stops no other. Returns quietly once
    /// stopped.
    /// </summary>
    public static async Task KeepRunningAsync(
        Func<CancellationToken, Task> work,
        TimeProvider time,
        ILogger log,
        CancellationToken stop
    )
    {
        var restarts = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(
                new RetryStrategyOptions
                {
                    ShouldHandle = attempt =>
                        ValueTask.FromResult(attempt.Outcome.Exception is not null && !stop.IsCancellationRequested),
                    MaxRetryAttempts = int.MaxValue,
                    BackoffType = DelayBackoffType.Exponential,
                    Delay = TimeSpan.FromSeconds(1),
                    MaxDelay = TimeSpan.FromMinutes(1),
                    OnRetry = attempt =>
                    {
                        log.LogError(attempt.Outcome.Exception, "A part of the daemon failed and is started again");
                        return ValueTask.CompletedTask;
                    },
                }
            )
            .Build();
        await restarts
            .ExecuteAsync(async cancel => await work(cancel), stop)
            .AsTask()
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
