namespace CupsBrowsed.Daemon.Cups;

/// <summary>A hint that something happened in cupsd. It only says where to look, so a lost or forged one does no harm.</summary>
internal readonly record struct CupsdEvent(
    CupsdEventKind Kind,
    string Queue = "",
    bool Stopped = false,
    bool Accepting = true
)
{
    /// <summary>What looks like a start is most likely cupsd's regular drop of a silent connection.</summary>
    public bool IsRoutine { get; init; }
}

internal enum CupsdEventKind
{
    /// <summary>cupsd started, so anything may have changed.</summary>
    Started,

    /// <summary>Some queue may have changed.</summary>
    Unknown,

    Added,

    /// <summary>Modified or deleted.</summary>
    Changed,

    /// <summary>The queue's state or one of its jobs changed.</summary>
    Activity,

    JobEnded,

    MadeDefault,
}
