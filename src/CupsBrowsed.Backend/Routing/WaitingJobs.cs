using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>The jobs behind this one in the local queue, as cupsd lists them.</summary>
internal sealed class WaitingJobs(Invocation job, LocalScheduler cupsd, TimeProvider clock)
{
    private const int MaxJobs = 50;

    private long? lastAsked;
    private Route? judgedRoute;
    private List<int> ids = [];
    private List<Ranking> rankings = [];

    public bool Any => ids.Count > 0;

    /// <summary>As of the last call of <see cref="SuitedMembersAsync"/>.</summary>
    public IReadOnlyList<int> Ids => ids;

    public async Task<bool> HasAnotherUsersAsync(CancellationToken cancel)
    {
        // cupsd hides the owner of a job from other users.
        var jobs = await ListAsync(cancel, "job-id", "job-originating-user-name");
        return jobs.Exists(other => other.GetString("job-originating-user-name") != job.User);
    }

    /// <summary>The members that would be given at least one of them. Empty when cupsd does not say.</summary>
    public async Task<List<Candidate>> SuitedMembersAsync(
        CandidateList candidates,
        TimeSpan maxAge,
        CancellationToken cancel
    )
    {
        if (lastAsked is { } last && clock.GetElapsedTime(last) < maxAge)
        {
            return Suited();
        }

        lastAsked = clock.GetTimestamp();
        var pending = (await ListAsync(cancel, "job-id", "job-state")).ConvertAll(other =>
            other.GetInteger("job-id") ?? 0
        );
        if (!pending.SequenceEqual(ids) || !ReferenceEquals(judgedRoute, candidates.Route))
        {
            (ids, judgedRoute) = (pending, candidates.Route);
            var jobs = Any && judgedRoute is not null ? await ListAsync(cancel, "all") : [];
            rankings = jobs.ConvertAll(other => candidates.RankFor(JobOptions.Of(other)));
        }

        return Suited();
    }

    /// <summary>It follows the members' health, which changes while the jobs stay the same.</summary>
    private List<Candidate> Suited() => [.. rankings.SelectMany(ranking => ranking.Eligible()).Distinct()];

    private async Task<List<IppGroup>> ListAsync(CancellationToken cancel, params string[] attributes)
    {
        IppAttribute[] query =
        [
            IppAttribute.Keyword("which-jobs", "pending"),
            IppAttribute.Integer("limit", MaxJobs),
            IppAttribute.Keyword("requested-attributes", attributes),
        ];
        return await cupsd.TryAsync(cupsd.Request(IppOperation.GetJobs, job.User, query), cancel) is { } reply
            ? [.. reply.GroupsOf(IppGroupTag.Job)]
            : [];
    }
}
