namespace CupsBrowsed.Backend;

/// <summary>Keeps a job's documents from being printed again when cupsd begins it anew, as it does after a hold or a restart.</summary>
/// <param name="local">The job.</param>
/// <param name="memory">Outlasts this run.</param>
/// <param name="length">Of this run's document.</param>
internal sealed class JobDocuments(LocalJob local, QueueMemory memory, long length)
{
    private readonly Progress? progress = local is { Documents: > 1, Uuid: { } uuid }
        ? memory.ProgressOf(uuid) switch
        {
            null => new Progress(uuid, local.StartedAt, 0, []),
            var earlier when earlier.StartedAt != local.StartedAt => earlier with
            {
                StartedAt = local.StartedAt,
                Next = 0,
            },
            var current => current,
        }
        : null;

    public bool IsPrinted => progress?.Lengths.ElementAtOrDefault(progress.Next) == length;

    public bool IsLast => progress is null || progress.Next + 1 >= local.Documents;

    /// <summary>The last document ends the record, so that a job that is restarted on purpose prints whole.</summary>
    public void RecordPrinted()
    {
        if (progress is var (uuid, _, next, lengths))
        {
            memory.RecordProgress(
                uuid,
                IsLast
                    ? null
                    : progress with
                    {
                        Next = next + 1,
                        Lengths = [.. lengths.Take(next), length, .. lengths.Skip(next + 1)],
                    }
            );
        }
    }

    /// <summary>For a job that goes back to cupsd, whose clock cannot tell apart two starts within a second.</summary>
    public void Rewind()
    {
        if (progress is not null && memory.ProgressOf(progress.Uuid) is { Next: > 0 } stored)
        {
            memory.RecordProgress(stored.Uuid, stored with { Next = 0 });
        }
    }

    /// <param name="Uuid">The job's.</param>
    /// <param name="StartedAt">When cupsd last began it.</param>
    /// <param name="Next">The number of documents that have been dealt with since.</param>
    /// <param name="Lengths">Of those printed, in order. A backend is not told which document it has, so this is the check.</param>
    internal sealed record Progress(string Uuid, int StartedAt, int Next, long[] Lengths);
}
