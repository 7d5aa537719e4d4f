using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>It is certain that a member will not take the job.</summary>
/// <param name="Reason">Why not, worded to follow its name.</param>
/// <param name="Fallback">What becomes of the job if no other member takes it.</param>
/// <param name="Account">The matter, if it is one of accounting.</param>
internal sealed record Refusal(string Reason, Fallback Fallback, AccountProblem? Account = null);

/// <summary>One member of the route, and how this job has fared with it.</summary>
internal sealed class Candidate(MemberMonitor monitor, Verdict verdict, Workarounds workarounds, TimeProvider clock)
{
    /// <summary>A job that breaks a printer each time must not occupy it, or waste its paper, for ever.</summary>
    public const int MaxBrokenTransfers = 30;

    private const int RankPenalty = 1000;

    private static readonly MemberHealth TurnedAway = MemberHealth.Unavailable("is busy");

    private MemberHealth? setback;
    private long restingSince;
    private double restSeconds;
    private int brokenTransfers;
    private long? silentSince;
    private ImmutableArray<string> loadedSizes = [];

    public MemberMonitor Monitor => monitor;

    public Workarounds Workarounds => workarounds;

    public Member Member => monitor.Member;

    public Verdict Verdict { get; set; } = verdict;

    public bool IsInRoute { get; set; } = true;

    public Refusal? Refusal { get; set; }

    public int Setbacks { get; private set; }

    /// <summary>How often it has answered this job with a "no" that may or may not pass.</summary>
    public int Denials { get; set; }

    /// <summary>It would print the job, but not quite as asked.</summary>
    public bool IsSecondBest => Verdict.IsLastResort || workarounds.LeftOut.Count > 0;

    public bool IsUntried => Setbacks == 0 && Refusal is null && workarounds is { FormatIndex: 0, LeftOut.Count: 0 };

    public string? LastReason => setback?.Reason;

    /// <summary>After a failed try it rests for a while, whatever it says of itself.</summary>
    public MemberHealth Health =>
        setback switch
        {
            null => monitor.Health,
            _ when clock.GetElapsedTime(restingSince).TotalSeconds < restSeconds => setback,
            _ when monitor.Health.Condition == Condition.Unknown => monitor.Health with { Reason = setback.Reason },
            _ => monitor.Health,
        };

    /// <summary>Whether it is in working order, if perhaps busy.</summary>
    public bool IsSound => Health.Condition is Condition.Idle or Condition.Busy || Health.Reason == TurnedAway.Reason;

    /// <summary>Whether it has ever told its health, or has been found unavailable.</summary>
    public bool HasAnswered => field |= Health.Condition != Condition.Unknown;

    /// <summary>The paper in it, as it last said. A CUPS server's list is a fixed one, and tells nothing.</summary>
    public ImmutableArray<string> LoadedSizes =>
        loadedSizes = Member.IsCupsQueue ? [] : monitor.Health.Status?.LoadedSizes ?? loadedSizes;

    public MemberLoad LoadAt(Rank rank)
    {
        var penalty = Setbacks + (Member.Announced ? 0 : 1) + ((int)rank * RankPenalty);
        return new MemberLoad(Member.Id, Health.Condition, Health.Status?.QueuedJobs, penalty, Member.IsCupsQueue)
        {
            IsStoppedWithoutCause = Health.Status?.IsStoppedWithoutCause == true,
        };
    }

    /// <summary>How long it has been seen to owe an answer, or null when its health is known.</summary>
    public TimeSpan? MeasureSilence()
    {
        silentSince = Health.Condition == Condition.Unknown ? silentSince ?? clock.GetTimestamp() : null;
        return silentSince is { } since ? clock.GetElapsedTime(since) : null;
    }

    public void RestartSilence() => silentSince = null;

    /// <param name="costUpload">It said so only after the document, which must not be repeated at a question's pace.</param>
    public void RecordBusy(bool costUpload)
    {
        Rest(TurnedAway, costUpload ? 2 : 0.05, costUpload);
        monitor.Forget(keepLink: true);
    }

    /// <param name="reason">What went wrong.</param>
    /// <param name="costUpload">It had some of the document.</param>
    /// <param name="mayHaveWastedPaper">It was idle and did not say no. A busy printer may hang up only to say so.</param>
    public void RecordFailure(string reason, bool costUpload, bool mayHaveWastedPaper)
    {
        Setbacks++;
        if (mayHaveWastedPaper && ++brokenTransfers >= MaxBrokenTransfers)
        {
            Refusal = new Refusal($"{reason}, and that {brokenTransfers} times", Fallback.Hold);
        }

        Rest(MemberHealth.Unavailable(reason), 0.5, costUpload);
        monitor.Forget(keepLink: false);
    }

    private void Rest(MemberHealth health, double leastSeconds, bool costUpload)
    {
        restSeconds = costUpload
            ? Math.Clamp(restSeconds * 2, leastSeconds, 10)
            : Math.Clamp(restSeconds * 1.5, leastSeconds, 2);
        (setback, restingSince) = (health, clock.GetTimestamp());
    }
}
