using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>What the record says of the job as a whole.</summary>
/// <param name="Job">Which printing of which job.</param>
/// <param name="Queue">The queue whose route it last went by.</param>
/// <param name="StartedAt">When cupsd first began this printing.</param>
internal sealed record JobHeader(JobKey Job, string Queue, long StartedAt)
{
    /// <summary>The cupsd that was told of the job's end, or of its hold.</summary>
    public string? Scheduler { get; init; }

    public bool HasEnded { get; init; }

    /// <summary>How often its backend alone has been killed.</summary>
    public int Kills { get; init; }

    /// <summary>When it was held because an outcome is unknown.</summary>
    public DateTime? HeldAt { get; init; }
}

/// <summary>How cupsd starts a job's last run.</summary>
/// <param name="Job">Which job.</param>
/// <param name="Queue">On which queue.</param>
/// <param name="StartedAt">Its <c>time-at-processing</c>.</param>
/// <param name="Scheduler">Tells this cupsd from its predecessors.</param>
/// <param name="SavedAt">When cupsd last saved the job's state.</param>
internal sealed record JobStart(JobKey Job, string Queue, long StartedAt, string Scheduler, DateTime SavedAt);

/// <summary>One job and its documents, which are delivered in order. It does no I/O and reads no clock.</summary>
internal sealed record JobProgress(JobHeader Header, ImmutableList<Delivery> Documents)
{
    /// <summary>The document that decides what happens next. One that waits at the printer lets the next one go.</summary>
    public Delivery? Current =>
        Failure is null
            ? Documents.Find(one =>
                one is { Phase: not Phase.Ended } and not { Phase: Phase.Accepted, IsHeldThere: true }
            ) ?? Documents.Find(one => one.Phase != Phase.Ended)
            : null;

    /// <summary>The document whose end is the job's.</summary>
    public Delivery? Failure => Documents.Find(one => one.Outcome is Outcome.Cancelled or Outcome.Aborted);

    /// <summary>The first document that a printer may have, and may yet say something about.</summary>
    public Delivery? AtPrinter =>
        Documents.Find(one => one.Phase == Phase.Cancelling)
        ?? Documents.Find(one => one is { Phase: not (Phase.Unsent or Phase.Ended), Target.CanBeAsked: true });

    public bool IsAllSent => Documents.TrueForAll(one => one.Phase != Phase.Unsent);

    /// <summary>Goes on from an earlier run's record, unless that is of another job or of an earlier printing.</summary>
    public static JobProgress Begin(JobProgress? earlier, JobStart start, DateTimeOffset now)
    {
        if (earlier is null || IsNewPrinting(earlier.Header, start))
        {
            return new JobProgress(new JobHeader(start.Job, start.Queue, start.StartedAt), []);
        }

        // After a crash, cupsd starts a job again whose hold it had not saved.
        var old = earlier.Header;
        var isReleased = old.HeldAt is { } heldAt && (old.Scheduler == start.Scheduler || start.SavedAt >= heldAt);
        var hasMoved = !old.Job.Destination.Equals(start.Job.Destination, StringComparison.OrdinalIgnoreCase);
        var key = start.Job with { CompletedAt = old.Job.CompletedAt };
        var header = old with { Job = key, Queue = start.Queue, HeldAt = null };
        return (earlier with { Header = header })
            .Change(one => one.Interrupt(now))
            .Change(one => isReleased ? one.Release() : one)
            .Change(one => hasMoved ? one.Stop(CancelPurpose.Withdraw) : one);
    }

    /// <summary>Takes the documents as they have come from cupsd's filters this time.</summary>
    /// <param name="lengths">By ordinal; null for one that an earlier release has printed.</param>
    public JobProgress WithDocuments(IReadOnlyList<long?> lengths)
    {
        Delivery For(long? length, int ordinal)
        {
            var known = Documents.ElementAtOrDefault(ordinal);
            var fresh = new Delivery(ordinal, length ?? 0);

            // Filters vary their output a little. A great change shows that one had failed, and has been mended.
            var hasChanged = Math.Abs(fresh.Length - (known?.Length ?? 0)) > fresh.Length / 10;
            return known switch
            {
                { Target: not null } when !(Header.HasEnded && hasChanged) => known,
                _ when fresh.Length == 0 => fresh with { Phase = Phase.Ended, Outcome = Outcome.Printed },
                { Outcome: Outcome.Printed, Length: > 0, Target: null } when !hasChanged => known,
                _ => fresh,
            };
        }

        // A queue without a PPD joins the documents that another takes singly.
        var isSplitAlike = Documents.IsEmpty || Documents.Count == lengths.Count;
        var documents = isSplitAlike
            ? lengths.Select(For)
            : (this with { Documents = [] }).WithDocuments(lengths).Documents;
        return new JobProgress(Header with { HasEnded = false }, [.. documents]);
    }

    /// <summary>
    /// Whether the step from <paramref name="before"/> must outlast a power cut: a document is about to be whole at a
    /// printer, or a new try begins, whose job could be taken for an earlier one's.
    /// </summary>
    public bool NeedsSync(JobProgress before) =>
        Documents
            .Zip(before.Documents)
            .Any(pair =>
                (pair.First.IsWhole && !pair.Second.IsWhole)
                || (
                    !ReferenceEquals(pair.First.Target, pair.Second.Target)
                    && before.Documents.Exists(one => one.IsWhole)
                )
            );

    public JobProgress Change(Func<Delivery, Delivery> change) =>
        this with
        {
            Documents = Documents.ConvertAll(change),
        };

    public JobProgress Change(int ordinal, Func<Delivery, Delivery> change)
    {
        var changed = change(Documents[ordinal]);
        return Change(one => one.Ordinal == ordinal ? changed : one.NoteOther(changed));
    }

    /// <summary>
    /// A reprint keeps the job's number and UUID, and so does a job that cupsd replays after a crash. Only the reprint
    /// has a later <c>time-at-completed</c>, or the same if it comes within the second.
    /// </summary>
    private static bool IsNewPrinting(JobHeader old, JobStart start) =>
        start.Job.Uuid != old.Job.Uuid
        || start.Job.CompletedAt > old.Job.CompletedAt
        || (old.HasEnded && old.Scheduler == start.Scheduler && start.Job.CompletedAt >= Math.Max(1, old.StartedAt));
}
