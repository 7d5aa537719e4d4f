namespace CupsBrowsed.Backend;

/// <summary>How the search for a member ended.</summary>
internal abstract record Placement
{
    /// <param name="Candidate">Who has the job.</param>
    /// <param name="JobId">Its number there, or null when it cannot be followed.</param>
    /// <param name="UpTime">The member's <c>printer-up-time</c> from before the job.</param>
    public sealed record Delivered(Candidate Candidate, int? JobId, int? UpTime) : Placement
    {
        /// <summary>The way that the job went, if it went in this run.</summary>
        public IppLink? Link { get; init; }

        /// <summary>Set when the member's confirmation already told how the job ended.</summary>
        public JobEnd? End { get; init; }
    }

    public sealed record Ended(BackendExit Exit) : Placement;
}
