using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>Decides how long to wait for a member that has gone quiet in the middle of a try.</summary>
/// <param name="watch">Tells how the member is doing, over a connection of its own.</param>
/// <param name="setbacks">How often it has failed this job. Each time earns it more patience, in case it is only slow.</param>
/// <param name="anotherIsReady">Whether the job has somewhere else to go.</param>
/// <param name="status">Shows what the member reports meanwhile.</param>
/// <param name="clock">The time.</param>
internal sealed class Supervisor(
    MemberWatch watch,
    int setbacks,
    Func<bool> anotherIsReady,
    StatusChannel status,
    TimeProvider clock
)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Neglect = TimeSpan.FromMilliseconds(400);

    private long lastHeard = clock.GetTimestamp();

    /// <summary>For a step before the document, which costs nothing to abandon.</summary>
    public static TimeSpan OpeningLimit(int setbacks, bool hasAlternative) =>
        TimeSpan.FromSeconds(hasAlternative ? Math.Min(60, 0.5 * Math.Pow(4, setbacks)) : 60);

    /// <summary>For a transfer that makes no progress. Printers stop reading while they print, and while they lack paper.</summary>
    /// <param name="condition">What the member says meanwhile, or null if its protocol cannot say.</param>
    /// <param name="answers">Whether it answers at all.</param>
    /// <param name="hasAlternative">Whether the job has somewhere else to go.</param>
    public static TimeSpan StallLimit(Condition? condition, bool answers, bool hasAlternative) =>
        (condition, answers) switch
        {
            (Condition.Idle, true) => TimeSpan.FromSeconds(hasAlternative ? 5 : 120),

            // It may be dead, or may serve only one connection at a time.
            (not null, false) => TimeSpan.FromSeconds(hasAlternative ? 15 : 600),
            (Condition.Troubled or Condition.Unavailable, true) when hasAlternative => TimeSpan.FromSeconds(15),
            (Condition.Busy or null, _) when hasAlternative => TimeSpan.FromMinutes(5),
            _ => TimeSpan.MaxValue,
        };

    /// <returns>False when the step is to be given up.</returns>
    public async Task<bool> OpeningAsync(Task step, CancellationToken cancel)
    {
        var start = clock.GetTimestamp();
        while (!await EndsSoonAsync(step, cancel))
        {
            if (IsOver(clock.GetElapsedTime(start), hasAlternative => OpeningLimit(setbacks, hasAlternative)))
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="transfer">Ends with the member's confirmation.</param>
    /// <param name="parcel">What is being sent.</param>
    /// <param name="bytesSent">The progress.</param>
    /// <param name="liesUntouched">Asks the member whether it has yet to begin the job; null if its protocol cannot say.</param>
    /// <param name="cancel">Ends the wait.</param>
    /// <returns>False when the transfer is to be given up.</returns>
    public async Task<bool> TransferAsync(
        Task transfer,
        Parcel parcel,
        Func<long> bytesSent,
        Func<Task<bool>>? liesUntouched,
        CancellationToken cancel
    )
    {
        var (sent, since) = (0L, clock.GetTimestamp());
        while (!await EndsSoonAsync(transfer, cancel))
        {
            var quiet = clock.GetElapsedTime(since);
            if (bytesSent() != sent || parcel.IsWaitingForFilters)
            {
                (sent, since) = (bytesSent(), clock.GetTimestamp());
            }
            else if (quiet >= Pause && HasStalled(quiet))
            {
                return false;
            }
            else if (
                quiet >= Neglect
                && quiet < Pause
                && setbacks == 0
                && liesUntouched is not null
                && anotherIsReady()
                && HasAnsweredJustNow()
            )
            {
                // Asked once: a member that has begun gets the longer limits.
                if (watch.Standing.Condition == Condition.Idle && await liesUntouched() && bytesSent() == sent)
                {
                    return transfer.IsCompleted;
                }

                liesUntouched = null;
            }
        }

        return true;
    }

    /// <summary>The other members are asked only once their answer matters.</summary>
    private bool IsOver(TimeSpan elapsed, Func<bool, TimeSpan> limit) =>
        elapsed >= limit(false) || (elapsed >= limit(true) && anotherIsReady());

    private bool HasAnsweredJustNow()
    {
        watch.Poll(Neglect);
        return watch.IsNewerThan(Neglect);
    }

    private bool HasStalled(TimeSpan quiet)
    {
        watch.Poll(Pause);
        var printer = watch.Standing.Status;
        if (printer is not null)
        {
            lastHeard = clock.GetTimestamp();
            status.Report(printer);
            if (printer.Trouble is not null || printer.State == IppPrinterState.Stopped)
            {
                status.Info($"{watch.Member.Name} {watch.Standing.Reason}");
            }
        }
        else if (watch.Latest.Plain is null && clock.GetElapsedTime(lastHeard) is var silent && silent < quiet)
        {
            // One slow answer must not turn a long pause for printing into a long silence.
            quiet = silent;
        }

        return IsOver(quiet, hasAlternative =>
            StallLimit(
                watch.Latest.Plain is null ? watch.Standing.Condition : null,
                printer is not null,
                hasAlternative
            )
        );
    }

    private async Task<bool> EndsSoonAsync(Task step, CancellationToken cancel)
    {
        await Task.WhenAny(step, Task.Delay(Tick, clock, cancel));
        if (!step.IsCompleted)
        {
            cancel.ThrowIfCancellationRequested();
        }

        return step.IsCompleted;
    }
}
