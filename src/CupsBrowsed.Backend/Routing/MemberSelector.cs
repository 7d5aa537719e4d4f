using CupsBrowsed.Backend.Health;

namespace CupsBrowsed.Backend.Routing;

/// <summary>Chooses the member for the next try, from what the members have said so far. It never blocks.</summary>
internal sealed class MemberSelector(CandidateList candidates, QueueCache queue, TimeProvider clock)
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan JustNow = TimeSpan.FromMilliseconds(300);

    private long? searchStart;
    private long? graceStart;

    /// <summary>The members that are able and willing to print the job, in the order of their turns.</summary>
    public List<Candidate> Willing =>
        [.. candidates.InTurn(queue.LastMember).Where(one => one is { Verdict.CanPrint: true, Refusal: null })];

    /// <summary>How long the document has been looking for a member.</summary>
    public TimeSpan Waited => searchStart is { } start ? clock.GetElapsedTime(start) : TimeSpan.Zero;

    /// <summary>No member can be had, as opposed to some not having answered yet.</summary>
    public bool HasToWait =>
        graceStart is null
        && (Waited >= Second || Willing.TrueForAll(candidate => candidate.Health.Condition != Condition.Unknown));

    /// <summary>Asks the members ahead of time, as while the document is still coming in.</summary>
    public void Prepare()
    {
        (searchStart, graceStart) = (null, null);
        candidates.Refresh();
        Willing.ForEach(candidate => candidate.Monitor.Poll(MemberMonitor.Stale));
    }

    /// <param name="boundTo">The member that has a part of this job already, or was given its password.</param>
    /// <returns>Null to wait.</returns>
    public Candidate? Choose(string? boundTo)
    {
        var isFirst = searchStart is null;
        searchStart ??= clock.GetTimestamp();
        var (willing, waited) = (Willing, Waited);
        willing.ForEach(candidate => candidate.Monitor.Poll(isFirst ? MemberMonitor.Stale : MaxAge(candidate, waited)));
        var choice =
            willing.Count == 0
                ? null
                : Balancer.Choose(Loads(willing, waited), candidates.Route!.LoadBalancing, boundTo, waited);
        if (choice is null)
        {
            graceStart = null;
            return null;
        }

        graceStart ??= clock.GetTimestamp();
        var mustWait = choice.OutOfTurn && clock.GetElapsedTime(graceStart.Value) < Balancer.Grace;
        return mustWait ? null : candidates.Find(choice.Id);
    }

    public Task PauseAsync(CancellationToken cancel) =>
        PollInterval.PauseAsync(
            PollInterval.Short(Waited),
            Willing.SelectMany(candidate => candidate.Monitor.Activity),
            clock,
            cancel
        );

    /// <summary>Only a new answer counts: it shows that the delay is the chosen member's, and not the network's.</summary>
    public bool AnotherIsReady(Candidate chosen)
    {
        bool IsFree(Candidate other) => Balancer.IsFree(other.Health.Condition, candidates.Route!.LoadBalancing);

        candidates.Refresh();
        var others = Willing.FindAll(other => other != chosen && (chosen.IsSecondBest || !other.IsSecondBest));
        others.ForEach(other => other.Monitor.Poll(IsFree(other) ? JustNow : Second));
        return others.Exists(other => IsFree(other) && other.Monitor.IsNewerThan(JustNow));
    }

    private static TimeSpan MaxAge(Candidate candidate, TimeSpan waited) =>
        candidate.Monitor.Health.Condition switch
        {
            Condition.Busy => PollInterval.Short(waited),
            Condition.Idle => MemberMonitor.Stale,
            _ => Second,
        };

    /// <summary>A member that would change the job is worth no more than a short wait for one that would not.</summary>
    private static List<MemberLoad> Loads(List<Candidate> willing, TimeSpan waited)
    {
        var best = willing.FindAll(candidate => !candidate.IsSecondBest);
        var worthWaiting = best.Exists(candidate =>
            candidate.IsSound || (candidate.Health.Condition == Condition.Unknown && waited < MemberMonitor.Stale)
        );
        return (worthWaiting ? best : willing).ConvertAll(candidate => candidate.Load);
    }
}
