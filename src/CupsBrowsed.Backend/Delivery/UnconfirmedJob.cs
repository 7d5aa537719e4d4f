using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>A job that a printer may have although it never said so. It is settled before anything is sent again.</summary>
/// <param name="title">The job's name.</param>
/// <param name="id">Its number there, if Create-Job gave one.</param>
/// <param name="earlierIds">Or else the printer's jobs from before, to tell it from others of the same name.</param>
internal sealed class UnconfirmedJob(string title, int? id, IReadOnlySet<int>? earlierIds)
{
    private bool cancelSent;

    public bool SentWhole { get; init; }

    /// <summary>This side ended the transfer, so the printer's word that it is printing or has cancelled proves nothing.</summary>
    public bool Abandoned { get; init; }

    public int? Id { get; private set; } = id;

    /// <summary>Null when the printer does not say.</summary>
    public static async Task<IReadOnlySet<int>?> ListIdsAsync(IppLink link, CancellationToken cancel) =>
        (await ListAsync(link, cancel))?.Select(job => job.Id).ToHashSet();

    /// <summary>Whether the printer shows that it has not begun the job, so that giving up cannot waste paper.</summary>
    public async Task<bool> LiesUntouchedAsync(IppLink link) =>
        await SearchAsync(link) is { } fate
            ? fate == Fate.Absent
            : Id is { } jobId
                && await IppLink.Quietly(link.AskJobAsync(jobId, IppLink.Brief, CancellationToken.None))
                    is { IsSuccess: true } reply
                && RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job)).State
                    is IppJobState.Pending
                        or IppJobState.Held;

    /// <summary>Finds out what became of it, and cancels it unless the printer turns out to have it whole.</summary>
    public async Task<Fate> SettleAsync(IppLink link)
    {
        if (await SearchAsync(link) is { } fate)
        {
            return fate;
        }

        if (Id is not { } jobId)
        {
            return Fate.Untraceable;
        }

        if (await IppLink.Quietly(link.AskJobAsync(jobId, IppLink.Brief, CancellationToken.None)) is not { } reply)
        {
            return Fate.Unreachable;
        }

        // After a restart the number may belong to somebody else's job.
        var job = RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job));
        if (reply.Status is IppStatus.NotFound or IppStatus.Gone || !job.MayBeNamed(title))
        {
            return Fate.Untraceable;
        }

        switch (job.End)
        {
            case IppJobState.Completed when SentWhole:
            case null
                when SentWhole
                    && !Abandoned
                    && !cancelSent
                    && job is { State: IppJobState.Processing, IsIncoming: false }:
                return Fate.Confirmed;
            case IppJobState.Canceled when !Abandoned && !cancelSent:
                return Fate.CancelledThere;
            case null:
                // The first refusal may only mean that the job has ended in the meantime.
                var again = !cancelSent;
                cancelSent = true;
                return await link.TryCancelAsync(jobId) ? Fate.Withdrawn
                    : again ? await SettleAsync(link)
                    : Fate.Untraceable;
            default:
                return Fate.Withdrawn;
        }
    }

    /// <summary>Looks for the job's number, if that is unknown. Null unless the search alone settles the matter.</summary>
    private async Task<Fate?> SearchAsync(IppLink link)
    {
        if (Id is not null || earlierIds is null)
        {
            return null;
        }

        if (await ListAsync(link, CancellationToken.None) is not { } jobs)
        {
            return Fate.Unreachable;
        }

        Id = jobs.Find(job => job.Name is not null && job.MayBeNamed(title) && !earlierIds.Contains(job.Id))?.Id;
        return jobs.TrueForAll(job => earlierIds.Contains(job.Id)) ? Fate.Absent : null;
    }

    private static async Task<List<RemoteJobStatus>?> ListAsync(IppLink link, CancellationToken cancel) =>
        await link.TryListJobsAsync(ended: false, cancel) is { } active
            ? [.. active, .. await link.TryListJobsAsync(ended: true, cancel) ?? []]
            : null;
}

internal enum Fate
{
    /// <summary>The printer has it whole; only its reply was lost.</summary>
    Confirmed,
    CancelledThere,

    /// <summary>It will not be printed there.</summary>
    Withdrawn,

    /// <summary>The printer lists its jobs, and has no new one.</summary>
    Absent,

    /// <summary>The printer answers, but neither shows nor cancels the job.</summary>
    Untraceable,

    /// <summary>The printer does not answer, so the question stays open.</summary>
    Unreachable,
}
