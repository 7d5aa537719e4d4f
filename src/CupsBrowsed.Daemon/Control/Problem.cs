namespace CupsBrowsed.Daemon.Control;

/// <summary>Something that is amiss, as <c>status</c> and <c>doctor</c> tell it. Its texts are safe lines.</summary>
/// <param name="Kind">What it is about.</param>
/// <param name="Severity">Whether it keeps jobs from printing.</param>
/// <param name="Reason">For people.</param>
/// <param name="Remedy">What to do, with the command for it.</param>
internal sealed record Problem(ProblemKind Kind, Severity Severity, string Reason, string? Remedy)
{
    public string? Queue { get; init; }

    public int? Job { get; init; }

    public DateTimeOffset? Since { get; init; }

    /// <summary>One line, without the remedy.</summary>
    public override string ToString()
    {
        var subject = (Queue, Job) switch
        {
            (null, _) => "",
            (_, null) => $"{Queue}: ",
            _ => $"{Queue}, job {Job}: ",
        };
        return subject + Reason + (Since is { } since ? $" (since {since.ToLocalTime():yyyy-MM-dd HH:mm:ss})" : "");
    }
}

internal enum ProblemKind
{
    Daemon,
    Cupsd,
    QueuePaused,
    QueueRejecting,
    QueueFailing,
    JobWaiting,
    JobHeld,
    JobStopped,
    Member,
    Source,
    Configuration,
}

/// <summary>The values are the exit codes of a monitoring plug-in.</summary>
internal enum Severity
{
    Ok = 0,
    Warning = 1,
    Critical = 2,
}
