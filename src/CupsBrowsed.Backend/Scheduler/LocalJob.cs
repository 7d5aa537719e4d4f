using System.Globalization;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>Our job as cupsd has it. cupsd starts the backend once for each of a job's documents, banners included.</summary>
internal sealed class LocalJob(Invocation job, LocalScheduler cupsd)
{
    private const string HoldUntil = "job-hold-until";

    private IppAttributes facts = [];

    public string? Uuid { get; } = CupsOptions.Parse(job.Options).GetValueOrDefault("job-uuid");

    /// <summary>1 until it has been read, or if cupsd does not say.</summary>
    public int Documents => facts.GetInteger("number-of-documents") ?? 1;

    /// <summary>When cupsd last began the job, from its first document.</summary>
    public int StartedAt => facts.GetInteger("time-at-processing") ?? 0;

    /// <summary>cupsd goes on to a job's remaining documents even after it was held or its queue was paused.</summary>
    public bool IsSuspended => facts.GetInteger("job-state") is not (null or (int)IppJobState.Processing);

    public static string TimeOfDay(DateTimeOffset time) =>
        time.UtcDateTime.ToString("HH:mm:ss", CultureInfo.InvariantCulture);

    public async Task ReadAsync()
    {
        // Started by hand, the backend has no job in cupsd, and the number may be another's.
        if (
            Uuid is not null
            && !HasOneSpoolFile()
            && await AskAsync(job.JobId, job.User, "job-uuid", "job-state", "number-of-documents", "time-at-processing")
                is { } answer
            && answer.GetString("job-uuid") == Uuid
        )
        {
            facts = answer;
        }
    }

    /// <param name="until">A keyword of <c>job-hold-until</c>, or a <see cref="TimeOfDay"/>.</param>
    public async Task<bool> TryHoldAsync(string until) =>
        await cupsd.TryAsync(Request(IppOperation.HoldJob, job.JobId, job.User, IppAttribute.Named(HoldUntil, until)))
            is not null;

    /// <summary>
    /// cupsd 2.4 waits for ever for the remaining documents of a cancelled job, and starts no other on that queue. Only
    /// a purge makes it let go.
    /// </summary>
    public async Task PurgeIfCancelledAsync()
    {
        await ReadAsync();
        if (facts.GetInteger("job-state") == (int)IppJobState.Canceled)
        {
            await cupsd.TryAsync(
                Request(IppOperation.CancelJob, job.JobId, job.User, IppAttribute.Boolean("purge-job", true))
            );
        }
    }

    /// <summary>Releases a job of the same queue, unless that hold has been replaced or has run out.</summary>
    public async Task ReleaseAsync(int id, string user, string until)
    {
        if ((await AskAsync(id, user, HoldUntil))?.GetString(HoldUntil) == until)
        {
            // The filters have counted its pages, and would charge them to the quota again at each start.
            await cupsd.TryAsync(
                Request(IppOperation.SetJobAttributes, id, user)
                    .With(IppGroupTag.Job, IppAttribute.Named("page-logging", "off"))
            );
            await cupsd.TryAsync(Request(IppOperation.ReleaseJob, id, user));
        }
    }

    /// <summary>Spares the usual job the request, which would delay it by some milliseconds.</summary>
    private bool HasOneSpoolFile() =>
        job.Environment("CUPS_REQUESTROOT") is { } spool
        && File.Exists($"{spool}/d{job.JobId:00000}-001")
        && !File.Exists($"{spool}/d{job.JobId:00000}-002");

    private async Task<IppAttributes?> AskAsync(int id, string user, params string[] names) =>
        (
            await cupsd.TryAsync(
                Request(IppOperation.GetJobAttributes, id, user, IppAttribute.Keyword("requested-attributes", names))
            )
        )?.Attributes(IppGroupTag.Job);

    private IppMessage Request(IppOperation operation, int id, string user, params IppAttribute[] more) =>
        cupsd.Request(operation, user, [IppAttribute.Integer("job-id", id), .. more]);
}
