using System.Net.Sockets;
using CupsBrowsed.Ipp;
using Polly;
using Polly.Retry;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>
/// Notices cupsd starting by keeping one silent connection to it. Its own signal cannot do that: after a crash it has
/// forgotten who subscribed. cupsd drops a silent client every 15 minutes, which then counts as a start too.
/// </summary>
internal sealed class CupsdPresence(LocalCups cups, TimeProvider time)
{
    /// <summary>A cupsd that drops us as soon as we connect must not keep a core busy.</summary>
    private static readonly TimeSpan ShortestVisit = TimeSpan.FromMilliseconds(500);

    /// <summary>cupsd's <c>Timeout</c>, less its rounding.</summary>
    private static readonly TimeSpan SilentVisit = TimeSpan.FromSeconds(899);

    private readonly ResiliencePipeline untilPresent = new ResiliencePipelineBuilder { TimeProvider = time }
        .AddRetry(
            new RetryStrategyOptions
            {
                ShouldHandle = new PredicateBuilder().Handle<SocketException>(),
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                Delay = TimeSpan.FromMilliseconds(50),
                MaxDelay = TimeSpan.FromSeconds(1.5),
            }
        )
        .Build();

    /// <param name="started">It is told whether cupsd seems to have only dropped a silent client.</param>
    /// <param name="stop">Ends the watch.</param>
    public async Task WatchAsync(Action<bool> started, CancellationToken stop)
    {
        var lasted = TimeSpan.Zero;
        var buffer = new byte[1];
        for (var visits = 0; ; visits++)
        {
            var attempts = 0;
            var minimum = Task.Delay(ShortestVisit, time, stop);
            using var socket = await untilPresent.ExecuteAsync(
                async cancel =>
                {
                    attempts++;
                    return await cups.Endpoint.ConnectAsync(cancel);
                },
                stop
            );
            if (visits > 0 || attempts > 1)
            {
                started(attempts == 1 && lasted >= SilentVisit);
            }

            var began = time.GetTimestamp();
            await ((Task)socket.ReceiveAsync(buffer, stop).AsTask()).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
            lasted = time.GetElapsedTime(began);
            await minimum;
            stop.ThrowIfCancellationRequested();
        }
    }
}
