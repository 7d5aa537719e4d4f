using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>
/// Lets later jobs pass one whose members are all out of order. cupsd has no way to put a running job back, so the job
/// holds itself, and the first job that gets past releases it.
/// </summary>
internal sealed class Overtaking(Invocation job, LocalScheduler cupsd, WaitingJobs waiting, QueueMemory memory, StatusChannel status, TimeProvider clock) : IAsyncDisposable
{
    private const string HoldUntil = "job-hold-until";

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    /// <summary>cupsd ends the hold by itself then, in case no job comes to release it.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromMinutes(2);

    private bool askedToHold;
    private bool steppedAside;

    /// <summary>For each round in which no member takes the job.</summary>
    public async Task AllowAsync(Roster roster, List<Candidate> willing, TimeSpan waited, CancellationToken cancel)
    {
        // A job starts afresh after a hold, so one that has been tried, or has a document at a member, must stay.
        var mayStepAside = !askedToHold && roster.Route is { IsCluster: true } && memory.MemberOf(job.JobId) is null
            && willing.TrueForAll(candidate => candidate is { IsSound: false, Setbacks: 0 });
        if (mayStepAside && waited >= Second && await AnotherCouldPrintAsync(roster, cancel))
        {
            await StepAsideAsync(cancel);
        }
        else if (!mayStepAside || waited >= MemberWatch.Stale)
        {
            await ReleaseEarlierAsync();
        }
    }

    /// <summary>Puts the jobs that stepped aside back in line, unless their hold has been replaced or has run out.</summary>
    public async Task ReleaseEarlierAsync()
    {
        foreach (var earlier in memory.SteppedAside)
        {
            var id = IppAttribute.Integer("job-id", earlier.Job);
            var reply = await cupsd.TryAsync(cupsd.Request(IppOperation.GetJobAttributes, earlier.User, id, IppAttribute.Keyword("requested-attributes", HoldUntil)));
            if (reply?.Attributes(IppGroupTag.Job).GetString(HoldUntil) == earlier.Until)
            {
                await cupsd.TryAsync(cupsd.Request(IppOperation.ReleaseJob, earlier.User, id));
            }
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

    private async Task<bool> AnotherCouldPrintAsync(Roster roster, CancellationToken cancel)
    {
        var suited = await waiting.SuitedMembersAsync(roster, Second, cancel);
        suited.ForEach(other => other.Watch.Poll(Second));
        return suited.Exists(other => Balancer.IsFree(other.Watch.Standing.Condition, roster.Route!.LoadBalancing));
    }

    private async Task StepAsideAsync(CancellationToken cancel)
    {
        var until = (clock.GetUtcNow() + LongestHold).ToString("HH:mm:ss", CultureInfo.InvariantCulture);
        var id = IppAttribute.Integer("job-id", job.JobId);

        // The filters have counted its pages, and would charge them to the quota again at each start.
        var countedOnce = cupsd.Request(IppOperation.SetJobAttributes, job.User, id).With(IppGroupTag.Job, IppAttribute.Named("page-logging", "off"));
        steppedAside = memory.RecordSteppingAside(new QueueMemory.Aside(job.JobId, job.User, until))
            && await cupsd.TryAsync(countedOnce, cancel) is not null
            && await cupsd.TryAsync(cupsd.Request(IppOperation.HoldJob, job.User, id, IppAttribute.Named(HoldUntil, until)), CancellationToken.None) is not null;
        askedToHold = true;
        if (steppedAside)
        {
            // cupsd has already signalled us to end, and nothing may be sent before the signal is seen.
            await Task.Delay(LongestHold, clock, cancel);
        }
        else
        {
            status.Warning("Later jobs cannot pass this one, as it could not be held for them");
        }
    }
}
