using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>
/// CUPS 2.4.20 leaves a job's UUID out of its options. It is asked for then, so that a job keeps its delivery record
/// when CUPS is upgraded under it.
/// </summary>
internal static class JobUuid
{
    private const string Name = "job-uuid";
    private const string CreatedAt = "time-at-creation";

    /// <summary>The job with its UUID. One that was started by hand stays without.</summary>
    /// <exception cref="IppException">cupsd does not answer, so the job cannot be told from another of its number.</exception>
    public static async Task<Invocation> AddAsync(Invocation job)
    {
        if (job.Uuid is not null || job.CreatedAt == 0)
        {
            return job;
        }

        var known = await AskAsync(job);

        // Where cupsd's policy keeps it from us, it does so at every run, and the time of creation serves instead.
        var uuid = known?.GetString(Name) ?? $"created:{job.CreatedAt}";
        var isAnother = known?.GetInteger(CreatedAt) is { } created && created != job.CreatedAt;
        return isAnother ? job : job with { Uuid = uuid };
    }

    private static async Task<IppAttributes?> AskAsync(Invocation job)
    {
        using var cupsd = new LocalScheduler(job.Environment, job.Queue);
        var request = cupsd.Request(
            IppOperation.GetJobAttributes,
            job.User,
            IppAttribute.Integer("job-id", job.JobId),
            IppAttribute.Keyword("requested-attributes", Name, CreatedAt)
        );
        try
        {
            return (await cupsd.SendAsync(request)).Attributes(IppGroupTag.Job);
        }
        catch (IppException error) when (error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden)
        {
            return null;
        }
    }
}
