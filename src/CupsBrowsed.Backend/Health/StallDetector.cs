using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Health;

/// <summary>How far a try has come.</summary>
/// <param name="HasBegun">The document is being sent.</param>
/// <param name="Read">The bytes that were handed to the connection.</param>
/// <param name="Unsent">Those of them that the kernel still holds.</param>
/// <param name="IsWhole">The printer may have all of it.</param>
/// <param name="HasJobId">The printer has named the job, so that it can be asked about and cancelled.</param>
internal readonly record struct TransferProgress(bool HasBegun, long Read, long Unsent, bool IsWhole, bool HasJobId);

/// <summary>Decides how long to wait for a member that has gone quiet in the middle of a try.</summary>
/// <param name="member">Tells how the member is doing, over a connection of its own.</param>
/// <param name="setbacks">How often it has failed this job. Each time earns it more time, in case it is only slow.</param>
/// <param name="anotherIsReady">Whether the job has somewhere else to go, after a stall of that length.</param>
/// <param name="status">Shows what the member reports meanwhile.</param>
/// <param name="clock">The time.</param>
internal sealed class StallDetector(
    MemberMonitor member,
    int setbacks,
    Func<TimeSpan, bool> anotherIsReady,
    StatusChannel status,
    TimeProvider clock
)
{
    /// <summary>A printer that reads this slowly from its own buffer shows no progress meanwhile.</summary>
    private const double SlowestBytesPerSecond = 10_000;

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Neglect = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(15);

    private TransferProgress last;
    private long lastProgress = clock.GetTimestamp();
    private long lastHeard = clock.GetTimestamp();
    private bool neglectChecked = setbacks > 0;
    private bool showsTrouble;

    /// <summary>For a step before the document, which costs nothing to abandon.</summary>
    public static TimeSpan OpeningLimit(int setbacks, bool hasAlternative) =>
        TimeSpan.FromSeconds(hasAlternative ? Math.Min(60, 0.5 * Math.Pow(4, setbacks)) : 60);

    /// <summary>For a transfer without progress. Printers stop reading while they print, and while they lack paper.</summary>
    /// <param name="condition">What the member says meanwhile, or null if its protocol cannot say.</param>
    /// <param name="answers">Whether it answers at all.</param>
    /// <param name="hasAlternative">Whether the job has somewhere else to go, and can safely be taken away.</param>
    public static TimeSpan StallLimit(Condition? condition, bool answers, bool hasAlternative) =>
        (condition, answers) switch
        {
            (Condition.Idle, true) => TimeSpan.FromSeconds(hasAlternative ? 20 : 120),

            // It may be dead, or may serve only one connection at a time.
            (not null, false) => TimeSpan.FromSeconds(hasAlternative ? 15 : 600),
            (Condition.Troubled or Condition.Unavailable, true) when hasAlternative => TimeSpan.FromSeconds(15),
            (Condition.Busy or null, _) when hasAlternative => TimeSpan.FromMinutes(5),
            _ => TimeSpan.MaxValue,
        };

    /// <summary>For when the pause is not the printer's doing.</summary>
    public void NoteProgress() => lastProgress = clock.GetTimestamp();

    public bool HasStalled(TransferProgress progress)
    {
        if (progress != last)
        {
            last = progress;
            NoteProgress();
            ShowRecovery();
        }

        var quiet = clock.GetElapsedTime(lastProgress);
        return progress.HasBegun
            ? quiet >= Pause && HasStoppedReading(quiet)
            : IsOver(quiet, hasAlternative => OpeningLimit(setbacks, hasAlternative));
    }

    /// <summary>True once, for an idle member that sits on a document which even a slow one would have read.</summary>
    public bool SeemsNeglected()
    {
        var quiet = clock.GetElapsedTime(lastProgress);
        var isDue = quiet >= Neglect && quiet.TotalSeconds >= last.Read / SlowestBytesPerSecond;
        if (neglectChecked || last is not { IsWhole: true, HasJobId: true } || !isDue || !anotherIsReady(quiet))
        {
            return false;
        }

        member.Poll(Neglect);
        neglectChecked = member.IsNewerThan(Neglect);
        return neglectChecked && member.Health.Condition == Condition.Idle;
    }

    /// <summary>Worded as <c>cups-browsed status</c> knows a job that is stuck.</summary>
    private void ShowTrouble()
    {
        showsTrouble = true;
        status.Info($"Waiting: {member.Member.Name} {member.Health.Reason}");
    }

    private void ShowRecovery()
    {
        if (showsTrouble)
        {
            showsTrouble = false;
            status.Info($"Sending the job to {member.Member.Name}");
        }
    }

    /// <summary>The other members are asked only once their answer matters.</summary>
    private bool IsOver(TimeSpan elapsed, Func<bool, TimeSpan> limit) =>
        elapsed >= limit(false) || (elapsed >= limit(true) && anotherIsReady(elapsed));

    private bool HasStoppedReading(TimeSpan quiet)
    {
        member.Poll(Pause);
        var (printer, speaksIpp) = (member.Health.Status, member.Latest.Plain is null);
        if (printer is not null)
        {
            lastHeard = clock.GetTimestamp();
            status.Report(printer);
            if (printer.Trouble is not null || printer.State == IppPrinterState.Stopped)
            {
                ShowTrouble();
            }
        }
        else if (speaksIpp && clock.GetElapsedTime(lastHeard) is var silent && silent < quiet)
        {
            // One slow answer must not turn a long pause for printing into a long silence.
            quiet = silent;
        }

        if (printer is null && speaksIpp && quiet >= Silence)
        {
            ShowTrouble();
        }

        // Giving up on a live printer that has all of a nameless job would only leave the outcome unknown.
        var canLeave = !last.IsWhole || last.HasJobId || member.Health.IsDown;
        var condition = speaksIpp ? member.Health.Condition : (Condition?)null;
        return IsOver(quiet, hasAlternative => StallLimit(condition, printer is not null, hasAlternative && canLeave));
    }
}
