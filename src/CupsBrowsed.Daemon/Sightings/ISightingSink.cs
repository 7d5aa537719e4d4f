namespace CupsBrowsed.Daemon.Sightings;

/// <summary>Where sources report. Every method is quick and may be called from any thread.</summary>
internal interface ISightingSink
{
    /// <summary>A new or changed sighting. Repeating an unchanged one only renews its lease.</summary>
    void Seen(Sighting sighting);

    void Withdrawn(SightingId id);

    /// <summary>
    /// The source can no longer vouch for its sightings: those not seen again within <paramref name="time"/> are
    /// withdrawn.
    /// </summary>
    void ExpireUnlessSeen(SourceKind source, TimeSpan time);

    /// <summary>Something was heard that gives no sighting. It is logged once and shown by <c>status</c> for a while.</summary>
    void Skipped(SourceKind source, string what, string reason);

    /// <summary>How a source is doing. A change is logged, and <c>status</c> shows the latest of each name.</summary>
    void Report(SourceHealth health);
}

/// <param name="Kind">The kind of source.</param>
/// <param name="Name">Tells sources apart, such as <c>Avahi</c> or <c>BrowsePoll print.example.org:631</c>.</param>
/// <param name="State">Whether it works.</param>
/// <param name="Detail">A few words for the administrator; for a failure, its cause.</param>
internal sealed record SourceHealth(SourceKind Kind, string Name, SourceState State, string Detail);

internal enum SourceState
{
    Working,

    /// <summary>Not needed now, such as the built-in browser while Avahi runs, or Avahi while it is absent.</summary>
    Standby,

    Failing,
}
