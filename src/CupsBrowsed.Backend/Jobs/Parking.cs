using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Routing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>cupsd runs one job of a queue at a time. This decides when ours gets out of the way, by being held there.</summary>
internal sealed class Parking(JobContext context)
{
    /// <summary>The hold of a job that is at a printer, which its follower keeps extending.</summary>
    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(20);

    private const int DenialsToMakeWay = 3;

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    /// <summary>The hold of a job that lets others pass, in case none comes to release it.</summary>
    private static readonly TimeSpan WaitingLease = TimeSpan.FromMinutes(2);

    /// <summary>A member that is idle this long with the job unfinished has put it aside.</summary>
    private static readonly TimeSpan PutAside = TimeSpan.FromSeconds(30);

    private readonly WaitingJobs waiting = new(context.Job, context.Cupsd, context.Clock);
    private long? idleSince;
    private long? lastDenialCheck;
    private bool isImpossible;
    private List<Candidate> wanted = [];

    public ParkedJobs Jobs { get; } = new(context.Cache, context.Job.Queue, context.Cupsd, context.Clock);

    /// <summary>It has been parked before any printer had it, so the jobs that were parked earlier stay so.</summary>
    public bool LetsOthersPass { get; private set; }

    /// <summary>Whether a later job is held up by how soon the end of this one is seen.</summary>
    public bool IsAwaited => context.Candidates.Route?.IsCluster == true && waiting.Any;

    public IEnumerable<Task> Activity => wanted.SelectMany(other => other.Monitor.Activity);

    private bool MayLetPass =>
        !isImpossible
        && context.Candidates is { Route.IsCluster: true, IsUntried: true }
        && !context.Job.IsOfClass
        && context.Queue.AskerOf(context.Job.JobId) is null
        && context.Record.Progress.Documents.TrueForAll(one => one.Phase == Phase.Unsent);

    /// <summary>For a job whose documents are all at printers: whether a later job could use the queue now.</summary>
    public async Task<bool> IsQueueNeededAsync(
        Delivery delivery,
        MemberMonitor holder,
        TimeSpan maxAge,
        CancellationToken cancel
    )
    {
        var isIdle = holder.Health.Condition == Condition.Idle;
        idleSince = isIdle ? idleSince ?? context.Clock.GetTimestamp() : null;
        var isPutAside =
            delivery.IsHeldThere || (idleSince is { } since && context.Clock.GetElapsedTime(since) >= PutAside);
        wanted = [];
        if (context.Candidates.Route is not { } route || (!isPutAside && !route.IsCluster))
        {
            return false;
        }

        var suited = await waiting.SuitedMembersAsync(context.Candidates, maxAge, cancel);
        wanted = suited.FindAll(candidate => candidate.Monitor != holder);
        wanted.ForEach(other => other.Monitor.Poll(other.Monitor.Health.Condition == Condition.Busy ? maxAge : Second));
        return (isPutAside && (isIdle || delivery.IsHeldThere) && suited.Count > wanted.Count)
            || wanted.Exists(other => Balancer.IsFree(other.Monitor.Health.Condition, route.LoadBalancing))
            || HasReturningJob();
    }

    public async Task<JobResult?> TryParkAtPrinterAsync(Delivery delivery)
    {
        var hasRoom = Jobs.List().Count(parked => parked.WaitsFor is null) < ParkedJobs.MaxAtOnce;
        var message = $"Sent to {delivery.Target!.Member.Name}, and held here until it has ended there";
        return hasRoom && context.Record.IsOnDisk ? await TryParkAsync(Lease, null, message) : null;
    }

    /// <summary>A job for the same members as one that has just let it pass does the same, or it could get there first.</summary>
    public async Task<JobResult?> TryStayBehindAsync(List<Candidate> willing, CancellationToken cancel)
    {
        var isBehind =
            MayLetPass
            && Jobs.List()
                .Exists(earlier => willing.TrueForAll(one => earlier.WaitsFor?.Contains(one.Member.Id) == true));
        return isBehind && (await waiting.SuitedMembersAsync(context.Candidates, Second, cancel)).Except(willing).Any()
            ? await TryLetPassAsync(willing)
            : null;
    }

    /// <summary>For each round in which no member takes the job.</summary>
    public async Task<JobResult?> TryMakeWayAsync(List<Candidate> willing, TimeSpan waited, CancellationToken cancel)
    {
        // A member that calls itself idle and yet turns jobs away would have two jobs make way for each other for ever.
        var isStuck = willing.TrueForAll(candidate =>
            candidate.Monitor.Health.Condition switch
            {
                Condition.Unknown => candidate.LastReason is null,
                var condition => condition != Condition.Idle,
            }
        );
        if (waited >= Second && isStuck && MayLetPass && await CouldAnotherGoOnAsync(willing, cancel))
        {
            return await TryLetPassAsync(willing);
        }

        if (await IsDeniedAloneAsync(willing, cancel))
        {
            // It comes back only when its hold runs out, or two such jobs would take turns without end.
            LetsOthersPass = true;
            return await TryParkAsync(WaitingLease / 2, null, WaitingMessage(willing));
        }

        if (waited >= MemberMonitor.Stale)
        {
            await ReleaseWaitingAsync();
        }

        return null;
    }

    public Task ReleaseWaitingAsync() => Jobs.ReleaseWaitingAsync(context.Scheduler);

    private static string WaitingMessage(List<Candidate> willing) =>
        $"Waiting for {string.Join(" or ", willing.Select(one => one.Member.Name))}, and held while later jobs pass: "
        + string.Join("; ", willing.Select(one => $"{one.Member.Name} {one.Health.Reason}"));

    /// <summary>A job that was parked at a printer is back in line, to report its end or to be sent again.</summary>
    private bool HasReturningJob() => waiting.Ids.Any(Jobs.Contains);

    private async Task<bool> CouldAnotherGoOnAsync(List<Candidate> willing, CancellationToken cancel)
    {
        var others = (await waiting.SuitedMembersAsync(context.Candidates, Second, cancel)).Except(willing).ToList();
        others.ForEach(other => other.Monitor.Poll(Second));
        return others.Exists(other => other.Monitor.Health.Condition == Condition.Idle) || HasReturningJob();
    }

    /// <summary>The refusals may be meant for this user only, and another's job is waiting.</summary>
    private async Task<bool> IsDeniedAloneAsync(List<Candidate> willing, CancellationToken cancel)
    {
        var isDenied = willing.Count > 0 && willing.TrueForAll(candidate => candidate.Denials >= DenialsToMakeWay);
        if (isImpossible || !isDenied || (lastDenialCheck is { } last && context.Clock.GetElapsedTime(last) < Second))
        {
            return false;
        }

        lastDenialCheck = context.Clock.GetTimestamp();
        return await waiting.HasAnotherUsersAsync(cancel);
    }

    private async Task<JobResult?> TryLetPassAsync(List<Candidate> willing)
    {
        var result = await TryParkAsync(
            WaitingLease,
            [.. willing.Select(one => one.Member.Id)],
            WaitingMessage(willing)
        );
        LetsOthersPass = result is not null;
        return result;
    }

    private async Task<JobResult?> TryParkAsync(TimeSpan lease, string[]? waitsFor, string message)
    {
        if (
            !isImpossible
            && await Jobs.TryParkAsync(context.Record.Progress.Header.Job, lease, waitsFor, context.Scheduler.Instance)
        )
        {
            return new JobResult(JobAction.Parked, message);
        }

        if (!isImpossible)
        {
            isImpossible = true;
            Jobs.Remove(context.Job.JobId);
            context.Log.Warn("Later jobs cannot pass this one, as it could not be held for them");
        }

        return null;
    }
}
