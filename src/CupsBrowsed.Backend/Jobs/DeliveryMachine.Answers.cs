using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>This half takes what a printer says, or fails to say, when it is asked about the job.</summary>
internal static partial class DeliveryMachine
{
    /// <summary>After this long without an answer the queue is freed for the next job.</summary>
    public static readonly TimeSpan ContactLimit = TimeSpan.FromMinutes(5);

    private const int MaxDropped = 2;
    private const int MaxFormatErrors = 8;
    private const string NotConfirmed = "got the job but did not confirm it";
    private const string NotCancelled = "could not be made to cancel it";

    /// <summary>A member that takes connections may only be waking up, so it is not dead before this.</summary>
    private static readonly TimeSpan SilenceLimit = TimeSpan.FromSeconds(60);

    /// <summary>Less than any printer needs to be switched off and on.</summary>
    private static readonly TimeSpan ShortestGap = TimeSpan.FromSeconds(3);

    private static Delivery OnListed(Delivery delivery, PrinterFact.JobsListed listed, DateTimeOffset now)
    {
        var restart = RemoteJobMatch.Restart(delivery.Target!, listed.Printer, now);
        if (listed.Jobs is { } jobs && RemoteJobMatch.Find(delivery, jobs, restart) is { } ours)
        {
            return OnSeen(delivery, ours, listed.Printer, now);
        }

        var isNumberReused = listed.Jobs?.Any(job => job.Id == delivery.Job?.Id) == true;
        var mayBeLost =
            isNumberReused
            || restart == RestartEvidence.Restarted
            || (delivery.LostContact && restart == RestartEvidence.None);
        if (delivery.Phase == Phase.Cancelling && OnUnseenWhileCancelling(delivery, listed, mayBeLost) is { } settled)
        {
            return settled;
        }

        var lost = restart == RestartEvidence.Restarted ? "was restarted" : "was out of reach";
        return delivery switch
        {
            { Phase: Phase.Unknown } => Doubt(delivery, delivery.Reason),
            { IsConfirmed: false } => OnUnseenUnconfirmed(delivery, listed, mayBeLost, now),
            { IsHeldThere: true } when !mayBeLost => End(delivery, Outcome.LeftForRelease),
            _ when mayBeLost => Doubt(delivery, $"{lost} and no longer has the job"),

            // It may have taken the job off its list before printing it.
            _ when listed.Printer?.State == IppPrinterState.Stopped => Accept(delivery) with { WasTroubled = true },
            _ => End(delivery, Outcome.Delivered),
        };
    }

    /// <returns>Null if the cancelling has changed nothing.</returns>
    private static Delivery? OnUnseenWhileCancelling(
        Delivery delivery,
        PrinterFact.JobsListed listed,
        bool mayBeLost
    ) =>
        delivery switch
        {
            // A printer that cannot be asked may still obey.
            { Cancel: CancelProgress.NotYet, Job: not null } when listed.Jobs is null && !mayBeLost => delivery with
            {
                Cancel = CancelProgress.Due,
            },
            { Purpose: CancelPurpose.End } => End(
                delivery,
                Outcome.Cancelled,
                listed.Jobs is null ? NotCancelled : null
            ),
            { Cancel: CancelProgress.Agreed } when !mayBeLost => Resend(delivery, ResendGround.CancelledThere),
            _ when CannotHavePrinted(delivery) => ResendUnprinted(delivery),
            _ => null,
        };

    private static Delivery OnUnseenUnconfirmed(
        Delivery delivery,
        PrinterFact.JobsListed listed,
        bool mayBeLost,
        DateTimeOffset now
    )
    {
        if (delivery.Break == TransferBreak.Refusal)
        {
            var mayBeOpen = listed.Jobs is null && delivery.Job is not null && !mayBeLost;
            return mayBeOpen ? StartCancelling(delivery, CancelProgress.Due) : ResendUnprinted(delivery);
        }

        // A printer may list a job only once it has woken up, or once it has printed it.
        var listingTime = TimeSpan.FromSeconds(delivery.Break == TransferBreak.ErrorReply ? 2 : 10);
        var waited = now - delivery.BrokeAt;
        var isWorking = listed.Printer?.State is IppPrinterState.Processing or IppPrinterState.Stopped;
        if (listed.Jobs is not null && !mayBeLost && (waited < listingTime || (isWorking && waited < ContactLimit)))
        {
            return delivery with { Phase = Phase.Unconfirmed, Cancel = CancelProgress.NotYet };
        }

        var keepsHistory = delivery.KeepsHistory || listed.Jobs?.Any(job => job.End is not null) == true;
        var isAbsent = listed.Jobs is { } all && RemoteJobMatch.IsAbsent(delivery, all);

        // Its history proves nothing if it may have been restarted unseen, or has had the time to forget.
        var keptRunning = RemoteJobMatch.Restart(delivery.Target!, listed.Printer, now) == RestartEvidence.KeptRunning;
        var isUnbroken =
            !mayBeLost && (!delivery.HadGap || (keptRunning && now - delivery.Target!.ChosenAt < ContactLimit));
        return isAbsent && keepsHistory && isUnbroken && !isWorking
            ? Resend(delivery, ResendGround.NotListed)
            : Doubt(delivery, NotConfirmed);
    }

    private static Delivery OnSeen(Delivery before, RemoteJobStatus job, PrinterStatus? printer, DateTimeOffset now)
    {
        var delivery = before with
        {
            Job = RemoteJobMatch.Learn(before.Job, job),
            IsHeldThere = job is { State: IppJobState.Held, IsIncoming: false },
            WasTroubled = job.State == IppJobState.Stopped || printer?.State == IppPrinterState.Stopped,
            HadGap = false,
            LostContact = false,
        };
        if (job is { HasFormatError: true, Pages: 0 } && !delivery.HasFormatError && !IsEnding(delivery))
        {
            var count = delivery.Earlier.FormatErrors + 1;
            delivery = StartCancelling(delivery, CancelProgress.NotYet) with
            {
                HasFormatError = count < MaxFormatErrors,
                Purpose = count < MaxFormatErrors ? CancelPurpose.Resend : CancelPurpose.End,
                Reason = $"could not read the document{job.Details}",
                Earlier = delivery.Earlier with { FormatErrors = count },
            };
        }

        return job.End is { } end ? OnEnded(delivery, end, job) : OnLive(delivery, job, now);
    }

    private static Delivery OnEnded(Delivery delivery, IppJobState end, RemoteJobStatus job)
    {
        // A printer may call a job cancelled when its connection closes.
        var isOurDoing =
            delivery.Cancel is CancelProgress.Due or CancelProgress.Agreed
            || delivery is { Phase: Phase.Cancelling, Purpose: CancelPurpose.Withdraw }
            || delivery is { IsConfirmed: false, Break: TransferBreak.Abandoned or TransferBreak.Interrupted };
        var mayHaveBegun = delivery.IsWhole && (delivery.IsConfirmed || job.Pages > 0);
        var dropped =
            delivery.Earlier.Dropped + (delivery is { IsWhole: true, Break: TransferBreak.ErrorReply } ? 1 : 0);
        return end switch
        {
            IppJobState.Completed when delivery.IsWhole => End(
                delivery,
                Outcome.Printed,
                job.Reasons.Contains("job-completed-with-errors") ? job.Details : null
            ),
            _ when IsEnding(delivery) => End(delivery, Outcome.Cancelled),
            _ when delivery.HasFormatError => Resend(delivery, ResendGround.FormatError),
            IppJobState.Canceled when isOurDoing => Resend(delivery, ResendGround.CancelledThere),
            IppJobState.Canceled => End(delivery, Outcome.Cancelled, job.Details),
            IppJobState.Aborted when delivery.Cancel == CancelProgress.Agreed => Resend(
                delivery,
                ResendGround.CancelledThere
            ),
            IppJobState.Aborted when delivery.IsReleased => Resend(delivery, ResendGround.ReleasedByUser),
            IppJobState.Aborted when mayHaveBegun || dropped >= MaxDropped => End(
                delivery,
                Outcome.Aborted,
                job.Details
            ),
            _ => Resend(delivery, ResendGround.DroppedThere) with
            {
                Earlier = delivery.Earlier with { Dropped = dropped },
            },
        };
    }

    private static Delivery OnLive(Delivery delivery, RemoteJobStatus job, DateTimeOffset now)
    {
        var isPrinting = job.Pages > 0 || job.Reasons.Contains("job-printing");

        // Some printers call a job "processing" from its creation, and many call an empty one "pending".
        var hasDocument =
            delivery.IsWhole
            && !delivery.HasFormatError
            && (delivery.IsConfirmed || (!job.IsIncoming && (delivery.Break != TransferBreak.Refusal || isPrinting)));
        var mayBeEmpty = job.State == IppJobState.Pending && !delivery.IsConfirmed;

        // A job that was only found by its name is not cancelled on a suspicion.
        var mustWait = delivery.Cancel == CancelProgress.Refused || (hasDocument && delivery.EarlierJobs is not null);
        return delivery switch
        {
            { Phase: not Phase.Cancelling } when hasDocument && !mayBeEmpty => Accept(delivery),
            { Phase: not Phase.Cancelling } when mustWait => now - delivery.BrokeAt < ContactLimit
                ? delivery
                : Doubt(delivery, NotConfirmed),
            { Phase: not Phase.Cancelling } => StartCancelling(delivery, CancelProgress.Due),
            { Cancel: CancelProgress.NotYet } => delivery with { Cancel = CancelProgress.Due },
            { Cancel: CancelProgress.Refused, Purpose: CancelPurpose.End } => End(
                delivery,
                Outcome.Cancelled,
                NotCancelled
            ),
            { Cancel: CancelProgress.Refused } when hasDocument && !mayBeEmpty => Accept(delivery),
            { Cancel: not CancelProgress.Due } when CannotHavePrinted(delivery) => ResendUnprinted(delivery),

            // It may still be reading from its own buffer.
            { Cancel: CancelProgress.Refused } => delivery with { Phase = Phase.Unconfirmed },
            _ => delivery,
        };
    }

    private static Delivery OnNoAnswer(Delivery before, PrinterFact.NoAnswer fact)
    {
        var isGap = fact.IsDown || fact.Silence >= ShortestGap;
        var isLost = fact.IsDown || (isGap && before.WasTroubled) || fact.Silence >= SilenceLimit;
        var delivery = before with
        {
            HadGap = before.HadGap || isGap,
            LostContact = before.LostContact || isLost,
            Cancel = before.Cancel == CancelProgress.Due && isGap ? CancelProgress.NotYet : before.Cancel,
        };
        var diedUnconfirmed =
            delivery is { IsConfirmed: false, Target.HasAlternative: true, Earlier.MemberDied: false }
            && delivery.Break is TransferBreak.ConnectionLost or TransferBreak.Abandoned
            && (fact.IsDown || fact.Silence >= SilenceLimit);
        var isOver = fact.Silence >= ContactLimit;
        return delivery switch
        {
            _ when IsEnding(delivery) => isOver ? End(delivery, Outcome.Cancelled, NotCancelled) : delivery,
            _ when CannotHavePrinted(delivery) => ResendUnprinted(delivery),
            { IsReleased: true, Target.HasAlternative: true } when isGap => Doubt(delivery, null),
            { Phase: Phase.Unknown } => isOver ? Doubt(delivery, null) : delivery,
            _ when diedUnconfirmed => Resend(delivery, ResendGround.MemberDied) with
            {
                Earlier = delivery.Earlier with { MemberDied = true },
            },
            { Phase: Phase.Accepted, IsHeldThere: true } when isOver => End(delivery, Outcome.LeftForRelease),
            _ => isOver ? Doubt(delivery, "went out of reach before the job ended") : delivery,
        };
    }

    private static bool IsEnding(Delivery delivery) =>
        delivery is { Phase: Phase.Cancelling, Purpose: CancelPurpose.End };
}
