using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>One member of the route, and how this job has fared with it.</summary>
internal sealed class Candidate(MemberWatch watch, Verdict verdict, IppDelivery ipp, TimeProvider clock)
{
    /// <summary>A job that breaks a printer each time must not occupy it, or waste its paper, for ever.</summary>
    public const int MaxBrokenTransfers = 30;

    /// <summary>Each of these may have come out on paper.</summary>
    public const int MaxUnconfirmedCopies = 2;

    private const int SecondBestDemerits = 1000;

    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(2);
    private static readonly Standing TurnedAway = Standing.Unavailable("is busy");

    private Standing? setback;
    private long restingSince;
    private TimeSpan rest;
    private int brokenTransfers;
    private int unconfirmedCopies;

    public MemberWatch Watch => watch;

    public IppDelivery Ipp => ipp;

    public Member Member => watch.Member;

    public Verdict Verdict { get; set; } = verdict;

    public bool IsInRoute { get; set; } = true;

    /// <summary>Set once it is certain that this member will not take the job.</summary>
    public Attempt.Refused? Refusal { get; set; }

    public int Setbacks { get; private set; }

    public int RefusedFormats { get; set; }

    /// <summary>False once it has refused to make the copies itself.</summary>
    public bool MayCopy { get; set; } = true;

    /// <summary>Attributes that it lists and yet refuses, to be left out if the job has to go here.</summary>
    public HashSet<string> RefusedAttributes { get; } = [];

    /// <summary>It would print the job, but not quite as asked.</summary>
    public bool IsSecondBest => Verdict.IsLastResort || RefusedAttributes.Count > 0;

    public string? LastReason => setback?.Reason;

    /// <summary>After a failed try it rests for a while, whatever it says of itself.</summary>
    public Standing Standing =>
        setback switch
        {
            null => watch.Standing,
            _ when clock.GetElapsedTime(restingSince) < rest => setback,
            _ when watch.Standing.Condition == Condition.Unknown => watch.Standing with { Reason = setback.Reason },
            _ => watch.Standing,
        };

    /// <summary>Whether it is in working order, if perhaps busy.</summary>
    public bool IsSound =>
        Standing.Condition is Condition.Idle or Condition.Busy || Standing.Reason == TurnedAway.Reason;

    public Contender Contender =>
        new(
            Member.Id,
            Standing.Condition,
            Standing.Status?.QueuedJobs,
            Setbacks + (Member.Announced ? 0 : 1) + (IsSecondBest ? SecondBestDemerits : 0),
            Member.IsCupsQueue
        );

    public void RecordBusy() => Rest(TurnedAway, TimeSpan.FromMilliseconds(50), keepLink: true);

    /// <param name="failure">What went wrong.</param>
    /// <param name="wasIdle">A busy printer may hang up only to say so, which is not held against the job.</param>
    public void RecordFailure(Attempt.Failed failure, bool wasIdle)
    {
        Setbacks++;
        brokenTransfers += wasIdle && failure.Exposure != Exposure.None ? 1 : 0;
        unconfirmedCopies += wasIdle && failure.Exposure == Exposure.Whole ? 1 : 0;
        if (brokenTransfers >= MaxBrokenTransfers || unconfirmedCopies >= MaxUnconfirmedCopies)
        {
            Refusal = new Attempt.Refused($"{failure.Reason}, and that {brokenTransfers} times", BackendExit.Hold);
        }

        Rest(Standing.Unavailable(failure.Reason), TimeSpan.FromMilliseconds(500), keepLink: false);
    }

    private void Rest(Standing standing, TimeSpan least, bool keepLink)
    {
        rest = TimeSpan.FromTicks(Math.Clamp(rest.Ticks * 3 / 2, least.Ticks, LongestRest.Ticks));
        (setback, restingSince) = (standing, clock.GetTimestamp());
        watch.Forget(keepLink);
    }
}
