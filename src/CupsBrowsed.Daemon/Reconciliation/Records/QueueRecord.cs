using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>What we know of one of our queues that cupsd cannot tell us. It is stored for as long as the queue exists.</summary>
/// <param name="Name">The queue's.</param>
/// <param name="Known">How the queue was when we last wrote or read it. Whatever differs from this, the user changed.</param>
internal sealed record QueueRecord(string Name, QueueImage Known)
{
    /// <summary>
    /// How it will be after the write that is under way. Stored first, so that a crash cannot make our write look like
    /// the user's.
    /// </summary>
    public QueueImage? Intended { get; init; }

    /// <summary>The settings that it would have if the user had changed nothing.</summary>
    public QueueOptions Generated { get; init; } = QueueAttributes.None;

    public UserChanges Changes { get; init; } = UserChanges.None;

    /// <summary>When cupsd said that it was last changed.</summary>
    public DateTimeOffset ConfiguredAt { get; init; }

    /// <summary>The user gave it another PPD. It keeps its route, and is never rewritten or removed.</summary>
    public bool Released { get; init; }

    /// <summary>Lets the next run plan the same queue before any printer is seen.</summary>
    public ImmutableArray<PrinterProfile> Members { get; init; } = [];

    /// <summary>A cluster's members, present and former, and a lone printer that is not accepted.</summary>
    public ImmutableArray<QueueDevice> Devices { get; init; } = [];

    public bool IsSameAs(QueueRecord other) =>
        Known.IsSameAs(other.Known)
        && Intended is null
        && other.Intended is null
        && Generated.HasSameEntries(other.Generated)
        && Changes.IsSameAs(other.Changes)
        && Released == other.Released
        && Devices.SequenceEqual(other.Devices)
        && ConfiguredAt == other.ConfiguredAt
        && Members.SequenceEqual<PrinterProfile>(other.Members, ReferenceEqualityComparer.Instance);
}
