namespace CupsBrowsed.Backend;

/// <summary>
/// Lets later jobs pass one whose members are all busy or out of order. cupsd has no way to put a running job back, so the
/// job holds itself, and the first job that gets past releases it.
/// </summary>
internal sealed class Overtaking(
    Invocation job,
    LocalJob local,
    WaitingJobs waiting,
    QueueMemory memory,
    StatusChannel status,
    TimeProvider clock
) : IAsyncDisposable
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    /// <summary>cupsd ends the hold by itself then, in case no job comes to release it.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromMinutes(2);

    private bool askedToHold;
    private bool steppedAside;

    /// <summary>A job for the same members as one that has just stepped aside does so too, or it could get there first.</summary>
    /// <returns>Whether the job is held now.</returns>
    public async Task<bool> StaysBehindAsync(Roster roster, List<Candidate> willing, CancellationToken cancel) =>
        memory.SteppedAside.Any(earlier =>
            earlier.Job != job.JobId && willing.TrueForAll(candidate => earlier.Members.Contains(candidate.Member.Id))
        )
        && MayStepAside(roster)
        && (await waiting.SuitedMembersAsync(roster, Second, cancel)).Except(willing).Any()
        && await StepAsideAsync(willing);

    /// <summary>For each round in which no member takes the job.</summary>
    /// <returns>Whether the job is held now.</returns>
    public async Task<bool> MakesWayAsync(
        Roster roster,
        List<Candidate> willing,
        TimeSpan waited,
        CancellationToken cancel
    )
    {
        // A member that calls itself idle and yet turns jobs away would have two jobs make way for each other without end.
        var isStuck = willing.TrueForAll(candidate =>
            candidate.Watch.Standing.Condition switch
            {
                Condition.Unknown => candidate.LastReason is null,
                var condition => condition != Condition.Idle,
            }
        );
        if (
            waited >= Second
            && isStuck
            && MayStepAside(roster)
            && await AnotherCouldPrintAsync(roster, willing, cancel)
        )
        {
            return await StepAsideAsync(willing);
        }

        if (waited >= MemberWatch.Stale)
        {
            await ReleaseEarlierAsync();
        }

        return false;
    }

    /// <summary>Puts the jobs that stepped aside back in line.</summary>
    public async Task ReleaseEarlierAsync()
    {
        foreach (var earlier in memory.SteppedAside)
        {
            await local.ReleaseAsync(earlier.Job, earlier.User, earlier.Until);
        }

        memory.ForgetSteppedAside();
    }

    public async ValueTask DisposeAsync()
    {
        if (!steppedAside)
        {
            await ReleaseEarlierAsync();
        }
    }

    private bool MayStepAside(Roster roster) =>
        !askedToHold
        && roster.Route is { IsCluster: true }
        && !job.IsOfClass
        && memory.MemberOf(job.JobId) is null
        && roster.IsUntried;

    private async Task<bool> AnotherCouldPrintAsync(Roster roster, List<Candidate> willing, CancellationToken cancel)
    {
        var others = (await waiting.SuitedMembersAsync(roster, Second, cancel)).Except(willing).ToList();
        others.ForEach(other => other.Watch.Poll(Second));
        return others.Exists(other => other.Watch.Standing.Condition == Condition.Idle);
    }

    private async Task<bool> StepAsideAsync(List<Candidate> willing)
    {
        var until = LocalJob.TimeOfDay(clock.GetUtcNow() + LongestHold);
        askedToHold = true;
        steppedAside =
            memory.RecordSteppingAside(
                new QueueMemory.Aside(job.JobId, job.User, until, [.. willing.Select(candidate => candidate.Member.Id)])
            ) && await local.TryHoldAsync(until);
        if (!steppedAside)
        {
            status.Warning("Later jobs cannot pass this one, as it could not be held for them");
        }

        return steppedAside;
    }
}
