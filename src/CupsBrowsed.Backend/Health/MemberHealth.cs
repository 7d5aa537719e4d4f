using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Health;

/// <summary>Whether a member could take a job just now.</summary>
/// <param name="Condition">The verdict.</param>
/// <param name="Reason">The same for people, worded to follow the member's name.</param>
internal sealed record MemberHealth(Condition Condition, string Reason)
{
    public static MemberHealth Unknown { get; } = new(Condition.Unknown, "has not answered yet");

    /// <summary>Null when the member did not answer, or speaks no IPP.</summary>
    public PrinterStatus? Status { get; init; }

    /// <summary>What it showed in the place of a pinned key.</summary>
    public ServerKey? OtherKey { get; init; }

    /// <summary>Only an administrator can mend it, so it belongs in the log.</summary>
    public bool KeyChanged => OtherKey is not null;

    /// <summary>It takes no connection or speaks no IPP on it, which is more than being slow.</summary>
    public bool IsDown { get; init; }

    /// <summary>Its host answers, and says that there is no such queue.</summary>
    public bool IsGone { get; init; }

    public static MemberHealth Unavailable(string reason) => new(Condition.Unavailable, reason);

    public static MemberHealth Of(PrinterStatus status)
    {
        var words = status.Message.Length > 0 ? $" ({status.Message})" : "";
        MemberHealth health = status switch
        {
            { State: IppPrinterState.Stopped } => Unavailable(
                status.Trouble is { } trouble ? $"is stopped and {trouble}" : $"is stopped{words}"
            ),
            { Accepting: false } => Unavailable($"is rejecting jobs{words}"),
            { Trouble: { } trouble } => new(Condition.Troubled, trouble),
            { State: IppPrinterState.Processing } => new(Condition.Busy, "is busy"),
            _ => new(Condition.Idle, "is idle"),
        };
        return health with { Status = status };
    }
}

internal enum Condition
{
    /// <summary>It has been asked, and may still answer.</summary>
    Unknown,
    Idle,
    Busy,

    /// <summary>It takes jobs, but reports something that keeps it from printing them.</summary>
    Troubled,
    Unavailable,
}
