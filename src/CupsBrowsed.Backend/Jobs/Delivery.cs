using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>All that is known of one document's way to a printer. Only <see cref="DeliveryMachine"/> changes it.</summary>
/// <param name="Ordinal">Its place in the job, from 0.</param>
/// <param name="Length">Its size as it came from cupsd.</param>
internal sealed record Delivery(int Ordinal, long Length)
{
    public Phase Phase { get; init; }

    public Outcome? Outcome { get; init; }

    /// <summary>The member of the latest try.</summary>
    public DeliveryTarget? Target { get; init; }

    /// <summary>Why it is in this phase, worded to follow the member's name.</summary>
    public string? Reason { get; init; }

    /// <summary>Why it is back at <see cref="Phase.Unsent"/>, if a printer had some of it.</summary>
    public ResendGround? Ground { get; init; }

    public RemoteJob? Job { get; init; }

    /// <summary>The printer's jobs from before, to find ours by when it has no number. Null if it lists none.</summary>
    public int[]? EarlierJobs { get; init; }

    /// <summary>It has been seen to list a job that had ended.</summary>
    public bool KeepsHistory { get; init; }

    /// <summary>The printer may have all of it.</summary>
    public bool IsWhole { get; init; }

    /// <summary>The printer has shown that it has all of it.</summary>
    public bool IsConfirmed { get; init; }

    public TransferBreak Break { get; init; }

    public DateTimeOffset BrokeAt { get; init; }

    public bool IsHeldThere { get; init; }

    public bool HasFormatError { get; init; }

    /// <summary>When last seen, something kept the printer from printing it.</summary>
    public bool WasTroubled { get; init; }

    /// <summary>For a while since it was last seen, nobody asked or the printer did not answer.</summary>
    public bool HadGap { get; init; }

    /// <summary>In that gap the printer may well have been switched off.</summary>
    public bool LostContact { get; init; }

    public CancelPurpose Purpose { get; init; }

    public CancelProgress Cancel { get; init; }

    /// <summary>The user has been told that the outcome is unknown, and wants it printed.</summary>
    public bool IsReleased { get; init; }

    /// <summary>What outlasts a try.</summary>
    public EarlierTries Earlier { get; init; } = new();
}

internal enum Phase
{
    Unsent,
    Created,
    Sending,
    Unconfirmed,
    Accepted,
    Cancelling,
    Unknown,
    Ended,
}

internal enum Outcome
{
    Printed,

    /// <summary>The printer has it and can never say more, and nothing speaks against its having printed.</summary>
    Delivered,
    LeftForRelease,
    Cancelled,
    Aborted,
}

/// <summary>All but the last two prove that no whole copy came out.</summary>
internal enum ResendGround
{
    Refused,
    Incomplete,
    CancelledThere,
    DroppedThere,
    NotListed,
    FormatError,
    MemberDied,
    ReleasedByUser,
}

/// <summary>How a transfer ended without a confirmation.</summary>
internal enum TransferBreak
{
    None,
    Refusal,
    ErrorReply,
    ConnectionLost,

    /// <summary>This side gave up waiting, or could not make the document.</summary>
    Abandoned,

    /// <summary>The backend was stopped.</summary>
    Interrupted,
}

internal enum CancelPurpose
{
    /// <summary>To clear up after a failed try.</summary>
    Resend,

    /// <summary>The user has held or moved the job.</summary>
    Withdraw,
    End,
}

internal enum CancelProgress
{
    /// <summary>The job has to be seen first, since its number may have passed to another.</summary>
    NotYet,
    Due,
    Agreed,
    Refused,
}

/// <param name="Member">Without its capabilities. It may leave the route before the job ends.</param>
/// <param name="User">As sent.</param>
/// <param name="Title">As sent.</param>
internal sealed record DeliveryTarget(Member Member, string User, string Title)
{
    /// <summary>False for LPD and AppSocket.</summary>
    public bool CanBeAsked { get; init; }

    /// <summary>Another member could print the job.</summary>
    public bool HasAlternative { get; init; }

    public int FormatIndex { get; init; }

    /// <summary>Its <c>printer-up-time</c> at <see cref="ChosenAt"/>.</summary>
    public int? UpTime { get; init; }

    public DateTimeOffset ChosenAt { get; init; }
}

/// <summary>A job at a printer, as the printer names it.</summary>
internal sealed record RemoteJob(
    int Id,
    string? Uuid = null,
    string? Name = null,
    string? User = null,
    int? CreatedAt = null
);

/// <param name="Dropped">Whole uploads that a printer answered with an error, and listed as aborted.</param>
/// <param name="FormatErrors">Uploads that a printer took and then could not read.</param>
/// <param name="MemberDied">It has been sent again without proof, which happens only once.</param>
/// <param name="EmptyJob">A job of the latest try that lacks its document, and could not be cancelled.</param>
internal sealed record EarlierTries(
    int Dropped = 0,
    int FormatErrors = 0,
    bool MemberDied = false,
    RemoteJob? EmptyJob = null
);
