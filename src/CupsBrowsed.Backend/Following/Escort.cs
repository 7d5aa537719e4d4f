using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>
/// Stays with a confirmed job until it ends. cupsd runs one job of a queue at a time, so when another is waiting that a
/// free member could take, this one is handed off to make way.
/// </summary>
internal sealed class Escort(
    Invocation job,
    Placement.Delivered delivery,
    Roster roster,
    WaitingJobs waiting,
    HandOffs handOffs,
    StatusChannel status,
    TimeProvider clock
)
{
    /// <summary>The first answer often is the end, which is better reported than handed off.</summary>
    private static readonly TimeSpan FirstAnswer = TimeSpan.FromMilliseconds(500);

    /// <summary>A member that is idle this long with the job unfinished has put it aside.</summary>
    private static readonly TimeSpan PutAside = TimeSpan.FromSeconds(30);

    private readonly Candidate own = delivery.Candidate;
    private long lastBusy;
    private List<Candidate> wanted = [];

    private IppLink? Link => own.Watch.Latest.Link ?? delivery.Link;

    public async Task<BackendExit> FollowAsync(bool usedPassword, CancellationToken cancel)
    {
        // A printer that keeps no history says this only once.
        if (delivery.End is { Exit: not BackendExit.Done } failure)
        {
            return Conclude(failure);
        }

        if (delivery.JobId is not { } remoteId)
        {
            return Conclude(JobEnd.Untold(own.Member.Name));
        }

        var start = lastBusy = clock.GetTimestamp();
        var follower = new JobFollower(own.Watch, remoteId, delivery.UpTime, clock);
        var interval = Pace.Brisk(TimeSpan.Zero);
        JobEnd? end;
        while ((end = follower.Poll(interval, cancel)) is null)
        {
            Report(follower);
            var elapsed = clock.GetElapsedTime(start);
            if (
                await ShouldMakeWayAsync(follower, interval, cancel)
                && (follower.Latest is not null || elapsed >= FirstAnswer)
                && handOffs.TryStart(
                    HandOff.Of(job, own.Member, remoteId) with
                    {
                        UpTime = delivery.UpTime,
                        UsedPassword = usedPassword,
                    }
                )
            )
            {
                return Conclude(
                    new JobEnd(
                        BackendExit.Done,
                        $"The job was handed off to {own.Member.Name} as its job {remoteId}, to make way for the next",
                        false
                    )
                );
            }

            handOffs.ReportEnded();
            interval = roster.Route?.IsCluster == true && waiting.Any ? Pace.Brisk(elapsed) : Pace.Easy(elapsed);
            await Pace.PauseAsync(
                Pace.Brisk(elapsed),
                follower.Activity.Concat(wanted.SelectMany(other => other.Watch.Activity)),
                clock,
                cancel
            );
            roster.Refresh();
        }

        status.Pages(follower.Latest?.Pages ?? 0);
        if (
            follower.IsInTouch
            && Link is { } link
            && await link.TryGetStatusAsync(FirstAnswer, CancellationToken.None) is { } printer
        )
        {
            status.Report(printer);
        }

        handOffs.ReportEndedNow();
        return Conclude(end);
    }

    public async Task<bool> TryCancelAsync()
    {
        if (delivery.JobId is { } remoteId && Link is { } link && await link.TryCancelAsync(remoteId))
        {
            status.Notice($"The job was cancelled at {own.Member.Name} too");
            return true;
        }

        status.Warning($"The job could not be cancelled at {own.Member.Name}");
        return false;
    }

    private async Task<bool> ShouldMakeWayAsync(JobFollower follower, TimeSpan interval, CancellationToken cancel)
    {
        lastBusy = own.Watch.Standing.Condition == Condition.Idle ? lastBusy : clock.GetTimestamp();
        var putAside =
            follower.Latest is { State: IppJobState.Held, IsIncoming: false }
            || clock.GetElapsedTime(lastBusy) >= PutAside;
        wanted = [];
        if (roster.Route is not { } route || (!putAside && roster.InTurn(null).All(candidate => candidate == own)))
        {
            return false;
        }

        var suited = await waiting.SuitedMembersAsync(roster, interval, cancel);
        wanted = [.. suited.Where(candidate => candidate != own)];
        wanted.ForEach(other =>
            other.Watch.Poll(other.Watch.Standing.Condition == Condition.Busy ? interval : TimeSpan.FromSeconds(1))
        );
        return (putAside && suited.Contains(own) && own.Watch.Standing.Condition == Condition.Idle)
            || wanted.Exists(other => Balancer.IsFree(other.Watch.Standing.Condition, route.LoadBalancing));
    }

    private void Report(JobFollower follower)
    {
        var (name, standing) = (own.Member.Name, own.Watch.Standing);
        if (standing.Status is { } printer)
        {
            status.Report(printer);
        }

        status.Pages(follower.Latest?.Pages ?? 0);
        status.Info(
            follower.Latest switch
            {
                _ when standing.Condition is Condition.Troubled or Condition.Unavailable =>
                    $"{name} has the job, but {standing.Reason}",
                { State: IppJobState.Held } held => $"The job is held at {name}{held.Details}",
                { State: IppJobState.Stopped } stopped => $"The job is stopped at {name}{stopped.Details}",
                { State: IppJobState.Pending } => $"The job is queued at {name}",
                _ => $"Printing on {name}",
            }
        );
    }

    private BackendExit Conclude(JobEnd end)
    {
        if (end.Exit == BackendExit.Done)
        {
            // For the page log and quotas, where neither the filters nor the printer have counted.
            status.Pages(1);
        }

        (
            end.Exit != BackendExit.Done ? status.Error
            : end.IsTrouble ? status.Warning
            : (Action<string>)status.Notice
        )(end.Words);
        return end.Exit;
    }
}
