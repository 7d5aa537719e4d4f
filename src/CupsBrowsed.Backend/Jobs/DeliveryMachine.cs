using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

internal enum DeliveryStep
{
    Send,
    Ask,
    Cancel,
    Hold,
    None,
}

/// <summary>
/// The state machine of one document: the only code that lets a document be sent again, or calls it printed. It does no
/// I/O and reads no clock. This half takes the events of the transfer and of cupsd.
/// </summary>
internal static partial class DeliveryMachine
{
    public static DeliveryStep NextStep(this Delivery delivery) =>
        delivery switch
        {
            { Phase: Phase.Unsent } => DeliveryStep.Send,
            { Phase: Phase.Ended } => DeliveryStep.None,
            { Phase: Phase.Unknown, IsReleased: false } => DeliveryStep.Hold,
            { Phase: Phase.Cancelling, Cancel: CancelProgress.Due } => DeliveryStep.Cancel,
            _ => DeliveryStep.Ask,
        };

    /// <summary>Begins a try.</summary>
    public static Delivery Address(this Delivery delivery, DeliveryTarget target) =>
        delivery.Phase == Phase.Unsent
            ? new Delivery(delivery.Ordinal, delivery.Length)
            {
                Target = target,
                Earlier = delivery.Earlier with { EmptyJob = null },
            }
            : throw new InvalidOperationException($"a document that is {delivery.Phase} must not be sent");

    public static Delivery Apply(this Delivery delivery, PrinterFact fact, DateTimeOffset now) =>
        fact switch
        {
            _ when delivery.Phase == Phase.Ended => delivery,
            PrinterFact.JobCreated created => delivery with
            {
                Phase = Phase.Created,
                Job = RemoteJobMatch.Learn(null, created.Job),
            },
            PrinterFact.SendingBegins begins => delivery with
            {
                Phase = Phase.Sending,
                EarlierJobs = begins.EarlierJobs?.Select(job => job.Id).ToArray(),
                KeepsHistory = begins.EarlierJobs?.Any(job => job.End is not null) == true,
            },
            PrinterFact.SendingEnds => delivery with { Phase = Phase.Unconfirmed, IsWhole = true },
            PrinterFact.BytesAcknowledged => Accept(delivery),
            PrinterFact.Confirmed confirmed => OnConfirmed(delivery, confirmed.Job, now),
            PrinterFact.Failed failed => OnFailed(delivery, failed.Symptom, now),
            PrinterFact.JobsListed listed => OnListed(delivery, listed, now),
            PrinterFact.NoAnswer silence => OnNoAnswer(delivery, silence),
            PrinterFact.CancelAnswered answer => OnCancelAnswered(delivery, answer.Agreed),
            _ => delivery,
        };

    /// <summary>The process that looked after it was stopped, or has handed it on.</summary>
    public static Delivery Interrupt(this Delivery delivery, DateTimeOffset now)
    {
        if (delivery.Phase is Phase.Unsent or Phase.Ended)
        {
            return delivery;
        }

        var next = delivery with
        {
            HadGap = true,
            LostContact = delivery.LostContact || delivery.WasTroubled,
            Cancel = delivery.Cancel == CancelProgress.Due ? CancelProgress.NotYet : delivery.Cancel,
        };
        return next switch
        {
            { Phase: Phase.Accepted, Target.CanBeAsked: false } => End(next, Outcome.Delivered),
            { Phase: Phase.Created or Phase.Sending or Phase.Unconfirmed, Break: TransferBreak.None } => AfterBreak(
                next with
                {
                    Break = TransferBreak.Interrupted,
                    BrokeAt = now,
                    Reason = "was receiving the job when printing was interrupted",
                }
            ),
            _ => next,
        };
    }

    /// <summary>The user has cancelled, held or moved the job. No transfer is under way.</summary>
    public static Delivery Stop(this Delivery delivery, CancelPurpose purpose) =>
        delivery switch
        {
            { Phase: Phase.Ended } => delivery,
            { Phase: Phase.Unsent or Phase.Unknown } when purpose != CancelPurpose.End => delivery,
            { Phase: Phase.Unsent } or { Target.CanBeAsked: false } => End(delivery, Outcome.Cancelled),
            { Phase: Phase.Cancelling } when delivery.Purpose >= purpose => delivery,
            { Phase: Phase.Cancelling, Cancel: not CancelProgress.Refused } => delivery with { Purpose = purpose },
            _ => delivery with { Phase = Phase.Cancelling, Purpose = purpose, Cancel = CancelProgress.NotYet },
        };

    /// <summary>The user has released a job that was held because this document's outcome is unknown.</summary>
    public static Delivery Release(this Delivery delivery) =>
        delivery switch
        {
            { Phase: not Phase.Unknown } => delivery,
            { Target.CanBeAsked: false } => Resend(delivery, ResendGround.ReleasedByUser),

            // The printer may know better by now.
            _ => delivery with { IsReleased = true },
        };

    /// <summary>A document that waits for release is not asked about while a later one is on its way.</summary>
    public static Delivery NoteOther(this Delivery delivery, Delivery other) =>
        delivery switch
        {
            _ when delivery.Phase != Phase.Accepted || delivery.Target!.Member.Id != other.Target?.Member.Id =>
                delivery,
            { Job.Id: var id } when id == other.Job?.Id => Doubt(
                delivery with
                {
                    Job = null,
                    EarlierJobs = null,
                },
                "was restarted and no longer has the job"
            ),
            _ => delivery with { HadGap = true, LostContact = delivery.LostContact || other.LostContact },
        };

    /// <summary>The queue is needed, and the job cannot be parked.</summary>
    public static Delivery LeaveAtPrinter(this Delivery delivery) =>
        delivery is { Phase: Phase.Accepted, IsHeldThere: true } ? End(delivery, Outcome.LeftForRelease) : delivery;

    private static Delivery OnConfirmed(Delivery delivery, RemoteJobStatus? job, DateTimeOffset now)
    {
        var accepted = Accept(delivery);
        return (delivery.Target!.CanBeAsked, job) switch
        {
            (false, _) => End(accepted, Outcome.Delivered),
            (_, null) => accepted,

            // A printer that keeps no history tells of an early end only here.
            _ => OnSeen(accepted, job, printer: null, now),
        };
    }

    private static Delivery OnFailed(Delivery delivery, Symptom symptom, DateTimeOffset now)
    {
        var kind = symptom switch
        {
            { Cause: not SymptomCause.Printer } => TransferBreak.Abandoned,
            { IsRefusal: true } => TransferBreak.Refusal,
            { HasReply: true } => TransferBreak.ErrorReply,
            _ => TransferBreak.ConnectionLost,
        };
        var broken = delivery with { Break = kind, BrokeAt = now, Reason = symptom.Words };
        return symptom.Status == IppStatus.JobCanceled ? End(broken, Outcome.Cancelled) : AfterBreak(broken);
    }

    private static Delivery AfterBreak(Delivery delivery) =>
        delivery switch
        {
            { Phase: Phase.Unsent } => delivery,
            { Target.CanBeAsked: false } when CannotHavePrinted(delivery) => ResendUnprinted(delivery),
            { Target.CanBeAsked: false } => Doubt(delivery, delivery.Reason),
            { IsWhole: false } => StartCancelling(delivery, CancelProgress.NotYet),
            _ => delivery,
        };

    private static Delivery OnCancelAnswered(Delivery delivery, bool agreed) =>
        delivery switch
        {
            { Purpose: CancelPurpose.End } when agreed => End(delivery, Outcome.Cancelled),
            { IsWhole: false, Purpose: not CancelPurpose.End } when agreed => Resend(
                delivery,
                ResendGround.CancelledThere
            ),

            // Some printers agree and print all the same, and a refusal may mean that the job has just ended.
            _ => delivery with { Cancel = agreed ? CancelProgress.Agreed : CancelProgress.Refused },
        };

    private static bool CannotHavePrinted(Delivery delivery) =>
        !delivery.IsWhole
        || delivery.HasFormatError
        || delivery is { Break: TransferBreak.Refusal, IsConfirmed: false };

    private static Delivery Accept(Delivery delivery) =>
        delivery with
        {
            Phase = Phase.Accepted,
            IsWhole = true,
            IsConfirmed = true,
            IsReleased = false,
        };

    private static Delivery StartCancelling(Delivery delivery, CancelProgress progress) =>
        delivery with
        {
            Phase = Phase.Cancelling,
            Purpose = CancelPurpose.Resend,
            Cancel = progress,
        };

    private static Delivery End(Delivery delivery, Outcome outcome, string? reason = null) =>
        delivery with
        {
            Phase = Phase.Ended,
            Outcome = outcome,
            Reason = reason,
        };

    private static Delivery Doubt(Delivery delivery, string? reason) =>
        delivery switch
        {
            { IsReleased: true } => Resend(delivery, ResendGround.ReleasedByUser),
            { Phase: Phase.Unknown } => delivery,
            _ => delivery with { Phase = Phase.Unknown, Reason = reason },
        };

    private static Delivery Resend(Delivery delivery, ResendGround ground) =>
        delivery with
        {
            Phase = Phase.Unsent,
            Ground = delivery.HasFormatError ? ResendGround.FormatError : ground,
            IsReleased = false,
        };

    /// <summary>For a document that <see cref="CannotHavePrinted"/>, and whose job may still be open.</summary>
    private static Delivery ResendUnprinted(Delivery delivery) =>
        Resend(delivery, delivery.IsWhole ? ResendGround.Refused : ResendGround.Incomplete) with
        {
            Earlier = delivery.Earlier with { EmptyJob = delivery.Job },
        };
}
