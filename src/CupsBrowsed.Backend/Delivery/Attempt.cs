namespace CupsBrowsed.Backend;

/// <summary>How one try to give the job to one member ended. Each reason is worded to follow the member's name.</summary>
internal abstract record Attempt
{
    /// <summary>The member confirmed that it has the whole job, which must therefore never be sent again.</summary>
    /// <param name="JobId">Its number there, or null when it cannot be followed.</param>
    /// <param name="Job">What it said of the job in doing so.</param>
    public sealed record Accepted(int? JobId, RemoteJobStatus? Job = null) : Attempt;

    /// <summary>Somebody cancelled it at the printer while it was being sent.</summary>
    public sealed record CancelledThere : Attempt;

    public sealed record Busy : Attempt;

    /// <summary>It has shown a quirk, which the next try will allow for.</summary>
    public sealed record Adapted : Attempt;

    /// <summary>A fault that may pass.</summary>
    public sealed record Failed(string Reason, Exposure Exposure = Exposure.None) : Attempt;

    public sealed record FormatRefused(string Reason) : Attempt;

    /// <param name="Reason">What it said.</param>
    /// <param name="Names">The attributes that it objects to, if it names any.</param>
    public sealed record AttributesRefused(string Reason, ImmutableArray<string> Names) : Attempt;

    public sealed record PasswordWanted : Attempt;

    /// <summary>It will never take this job.</summary>
    /// <param name="Reason">Why not.</param>
    /// <param name="Exit">What becomes of the job if no other member takes it.</param>
    /// <param name="Account">The matter, if it is one of accounting.</param>
    public sealed record Refused(string Reason, BackendExit Exit, AccountProblem? Account = null) : Attempt;
}

/// <summary>What a failed try may have left at the printer.</summary>
internal enum Exposure
{
    None,

    /// <summary>It had some or all of the document, but does not have the job.</summary>
    Partial,

    /// <summary>It had the whole document, and may print it.</summary>
    Whole,
}
