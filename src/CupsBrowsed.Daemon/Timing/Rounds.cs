namespace CupsBrowsed.Daemon.Timing;

/// <summary>The rhythm of periodic work: a round now and after each interval, sooner after a failure or when woken.</summary>
internal sealed class Rounds(TimeProvider time)
{
    /// <summary>However often it is woken, rounds are this far apart.</summary>
    private static readonly TimeSpan MinGap = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(1);

    private volatile TaskCompletionSource woken = NewSignal();

    /// <summary>Starts the next round early. A round that is under way is followed by another.</summary>
    public void Wake() => woken.TrySetResult();

    /// <param name="round">Tells whether it succeeded.</param>
    /// <param name="interval">Asked after each round.</param>
    /// <param name="stop">Makes this return, without an exception.</param>
    public async Task RunAsync(
        Func<CancellationToken, Task<bool>> round,
        Func<TimeSpan> interval,
        CancellationToken stop
    )
    {
        var retry = FirstRetry;
        try
        {
            while (true)
            {
                woken = NewSignal();
                var started = time.GetTimestamp();
                var succeeded = await round(stop);
                var early = !succeeded && retry < interval();
                await woken
                    .Task.WaitAsync(early ? retry : interval(), time, stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                stop.ThrowIfCancellationRequested();
                retry =
                    succeeded || woken.Task.IsCompleted ? FirstRetry
                    : early ? retry * 2
                    : retry;
                if (MinGap - time.GetElapsedTime(started) is { Ticks: > 0 } rest)
                {
                    await Task.Delay(rest, time, stop);
                }
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Being stopped is the only way out.
        }
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
