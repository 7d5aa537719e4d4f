using CupsBrowsed.Backend.Health;

namespace CupsBrowsed.Backend.Routing;

/// <summary>Chooses the member for the next try, from what the members have said so far. It never blocks.</summary>
internal sealed class MemberSelector(CandidateList candidates, QueueCache queue, TimeProvider clock)
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan JustNow = TimeSpan.FromMilliseconds(300);

    /// <summary>How long a try has to stand still before a member of a worse rank may take over.</summary>
    private static readonly TimeSpan LongStall = TimeSpan.FromSeconds(15);

    private string? boundMember;
    private bool wasOutOfTurn;
    private long? searchStart;
    private long? graceStart;

    /// <summary>The members that are able and willing to print the job, in the order of their turns.</summary>
    public List<Candidate> Willing =>
        [.. candidates.InTurn(queue.LastMember).Where(one => one is { Verdict.CanPrint: true, Refusal: null })];

    /// <summary>Those of them that may get it as things stand.</summary>
    public List<Candidate> Eligible => Ranking.Eligible();

    /// <summary>How long the document has been looking for a member.</summary>
    public TimeSpan Waited => searchStart is { } start ? clock.GetElapsedTime(start) : TimeSpan.Zero;

    /// <summary>No member can be had, as opposed to some not having answered yet.</summary>
    public bool HasToWait =>
        graceStart is null
        && (Waited >= Second || Willing.TrueForAll(candidate => candidate.Health.Condition != Condition.Unknown));

    private Ranking Ranking => new(Willing, candidates.PaperSize, boundMember);

    /// <summary>Asks the members ahead of time, as while the document is still coming in.</summary>
    public void Prepare()
    {
        (searchStart, graceStart) = (null, null);
        candidates.Refresh();
        Willing.ForEach(candidate => candidate.RestartSilence());
        Willing.ForEach(candidate => candidate.Monitor.Poll(MemberMonitor.Stale));
    }

    /// <param name="boundTo">The member that has a part of this job already, or was given its password.</param>
    /// <returns>Null to wait.</returns>
    public Candidate? Choose(string? boundTo)
    {
        var isFirst = searchStart is null;
        searchStart ??= clock.GetTimestamp();
        boundMember = boundTo;
        var (willing, waited) = (Willing, Waited);
        willing.ForEach(candidate => candidate.Monitor.Poll(isFirst ? MemberMonitor.Stale : MaxAge(candidate, waited)));
        var choice =
            willing.Count == 0
                ? null
                : Balancer.Choose(Loads(willing), candidates.Route!.LoadBalancing, boundTo, waited);
        if (choice is null)
        {
            graceStart = null;
            return null;
        }

        graceStart ??= clock.GetTimestamp();
        wasOutOfTurn = choice.OutOfTurn;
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
    /// <param name="chosen">The member whose try stands still.</param>
    /// <param name="stall">For how long.</param>
    public bool AnotherIsReady(Candidate chosen, TimeSpan stall)
    {
        bool IsFree(Candidate other) => Balancer.IsFree(other.Health.Condition, candidates.Route!.LoadBalancing);

        candidates.Refresh();
        var ranking = Ranking;
        var rest = Willing.FindAll(other => other != chosen && (chosen.IsSecondBest || !other.IsSecondBest));
        var mayGiveWay = stall >= LongStall && chosen.Health.Condition != Condition.Busy;
        var others = new Ranking(rest, candidates.PaperSize)
            .Eligible()
            .FindAll(other => mayGiveWay || ranking.Of(other) <= ranking.Of(chosen));
        rest.ForEach(other => other.Monitor.Poll(others.Contains(other) && IsFree(other) ? JustNow : Second));
        return others.Exists(other => IsFree(other) && other.Monitor.IsNewerThan(JustNow));
    }

    /// <summary>Why each member does not get the job now, worded to follow its name.</summary>
    /// <param name="chosen">The one that does, or null while the job waits.</param>
    public List<(Candidate Member, string Reason)> PassedOver(Candidate? chosen)
    {
        var ranking = Ranking;
        var eligible = ranking.Eligible();
        string ReasonOf(Candidate other) =>
            other switch
            {
                { Verdict.CanPrint: false } => other.Verdict.Reason,
                { Refusal.Reason: { } refusal } => refusal,
                { Health.IsGone: true, Member.IsCupsQueue: true } => "is gone: its server no longer has this queue",
                { IsInRoute: false } => "has left the network",
                { Health.Condition: Condition.Troubled or Condition.Unavailable } => other.Health.Reason,
                _ when !eligible.Contains(other) => ranking.Describe(other),
                _ when chosen is null || other.Health.Condition == Condition.Busy => other.Health.Reason,
                { LastReason: { } setback } => setback,
                _ when chosen.Member.Id == boundMember => $"is not needed, as the job stays with {chosen.Member.Name}",
                { Member.Announced: false } => "is not announced just now",
                { Health.Condition: Condition.Unknown } when wasOutOfTurn => "did not answer in time",
                _ => "is not next in turn",
            };

        return [.. candidates.All.Where(other => other != chosen).Select(other => (other, ReasonOf(other)))];
    }

    private static TimeSpan MaxAge(Candidate candidate, TimeSpan waited) =>
        candidate.Monitor.Health.Condition switch
        {
            Condition.Busy => PollInterval.Short(waited),
            Condition.Idle => MemberMonitor.Stale,
            _ => Second,
        };

    private List<MemberLoad> Loads(List<Candidate> willing)
    {
        var ranking = new Ranking(willing, candidates.PaperSize, boundMember);
        var eligible = ranking.Eligible();

        // With a member on standby the job waits here for a busy one, which may yet break down.
        var reserves = willing.Except(eligible).Where(one => ranking.Of(one) == Rank.Standby);
        return
        [
            .. eligible.Select(one => one.LoadAt(ranking.Of(one))),
            .. reserves.Select(one => new MemberLoad(one.Member.Id, Condition.Unavailable)),
        ];
    }
}
