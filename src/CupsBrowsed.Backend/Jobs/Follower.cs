using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>
/// Looks after a job that a printer has while no backend runs for it. It passes the user's cancel on to the printer, and
/// the printer's end on to cupsd. Whatever needs the document or a message goes back to the backend.
/// </summary>
internal sealed class Follower : IDisposable
{
    /// <summary>For a job that is not parked, and so does not depend on being followed.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(24);

    private readonly DeliveryRecord record;
    private readonly SystemLog log;
    private readonly TimeProvider clock;
    private readonly LocalScheduler cupsd;
    private readonly LocalJob local;
    private readonly StoryWriter story;
    private readonly ParkedJobs parked;
    private readonly RouteSource route;
    private readonly DeliveryTracker tracker;
    private readonly long began;
    private MemberMonitor? member;
    private string? toldTrouble;
    private LocalJobState state;
    private TimeSpan lastRead = TimeSpan.FromSeconds(-10);
    private TimeSpan lastReached;
    private TimeSpan renewAt = Parking.Lease / 2;
    private TimeSpan lastSound;

    public Follower(
        DeliveryRecord record,
        CacheFolder cache,
        Func<string, string?> environment,
        string stateDirectory,
        SystemLog log,
        TimeProvider clock
    )
    {
        (this.record, this.log, this.clock, began) = (record, log, clock, clock.GetTimestamp());
        var queue = record.Progress.Header.Queue;
        cupsd = new LocalScheduler(environment, queue);
        local = new LocalJob(Job, cupsd, clock);
        story = new StoryWriter(new LocalJob(Job, cupsd, clock), clock);
        parked = new ParkedJobs(cache, queue, cupsd, clock);
        route = new RouteSource(RouteFile.PathFor(stateDirectory, queue), clock);
        state = parked.Contains(Job.Id) ? LocalJobState.Parked : LocalJobState.Held;

        var password = Password.From(environment);
        password?.Recipient = new QueueCache(cache, queue).AskerOf(Job.Id);
        var prober = new Prober(queue, Job.User, password, clock);
        tracker = new DeliveryTracker(record, holder => Watch(new MemberMonitor(holder, prober, clock)), clock);
    }

    private JobKey Job => record.Progress.Header.Job;

    private TimeSpan Elapsed => clock.GetElapsedTime(began);

    /// <summary>What a job's state in cupsd means for its documents at a printer, when the user has brought it about.</summary>
    public static CancelPurpose? PurposeFor(LocalJobState state) =>
        state switch
        {
            LocalJobState.Ended => CancelPurpose.End,
            LocalJobState.Held or LocalJobState.Moved => CancelPurpose.Withdraw,
            _ => null,
        };

    public async Task RunAsync(CancellationToken cancel)
    {
        record.Update(job => job.Change(one => one.Interrupt(clock.GetUtcNow())));
        while (await ReadStateAsync() && (state == LocalJobState.Parked || Elapsed < Lifetime))
        {
            if (record.Progress.AtPrinter is { } delivery)
            {
                tracker.Poll(delivery, Interval);
            }

            if (await TryFinishAsync())
            {
                return;
            }

            await KeepParkedAsync();
            await tracker.PauseAsync([], cancel);
            if (route.Refresh())
            {
                member?.Update(member.Member.LatestIn(route.Route));
            }
        }
    }

    public void Dispose()
    {
        member?.Dispose();
        cupsd.Dispose();
    }

    /// <summary>Long for a job that waits at the printer for its owner.</summary>
    private static TimeSpan Interval(TimeSpan elapsed) =>
        elapsed < TimeSpan.FromMinutes(10) ? PollInterval.Short(elapsed * 3) : TimeSpan.FromSeconds(10);

    private MemberMonitor Watch(MemberMonitor next)
    {
        member?.Dispose();
        route.Refresh();
        next.Update(next.Member.LatestIn(route.Route));
        return member = next;
    }

    /// <returns>False when a backend has taken over, or cupsd is gone for good.</returns>
    private async Task<bool> ReadStateAsync(bool now = false)
    {
        if (!now && Elapsed - lastRead < TimeSpan.FromMilliseconds(500))
        {
            return true;
        }

        lastRead = Elapsed;
        var read = await local.ReadAsync();
        if (read == LocalJobState.Unreachable)
        {
            return lastRead - lastReached < DeliveryMachine.ContactLimit;
        }

        // A restart of cupsd makes the user's hold look like ours.
        var next = read == LocalJobState.Parked && state == LocalJobState.Held ? state : read;
        if (next != state && PurposeFor(next) is { } purpose)
        {
            parked.Remove(Job.Id);
            record.Update(job => job.Change(one => one.Stop(purpose)));
            tracker.Reset();
            if (next == LocalJobState.Held)
            {
                // After a restart of cupsd only this tells that the job is no longer parked.
                story.Add(JobStepKind.Held, "The job was held on request");
                await story.SaveAsync();
            }
        }

        (state, lastReached) = (next, lastRead);

        // A reprint counts as ended, and needs the record all the same.
        return local.LastState != IppJobState.Processing;
    }

    private async Task<bool> TryFinishAsync()
    {
        var job = record.Progress;
        var result = JobResult.Of(job);
        var isHeldAsUnknown = state == LocalJobState.Held && job.Header.HeldAt is not null;
        var needsBackend = state == LocalJobState.Parked && (result is not null || !job.IsAllSent);
        if (job.AtPrinter is not null && !needsBackend)
        {
            return false;
        }

        var before = state;
        if (!await ReadStateAsync(now: true))
        {
            return true;
        }

        if (state != before || lastReached != lastRead)
        {
            return false;
        }

        if (result?.Message is { } message)
        {
            log.Write($"Job {Job.Id} of {job.Header.Queue}: {message}", result.IsTrouble);
            story.Add(result.IsTrouble ? JobStepKind.Failure : JobStepKind.Note, message);
            await story.SaveAsync();
        }

        var mayEnd = state is LocalJobState.Parked or LocalJobState.Pending || isHeldAsUnknown;
        var end = result?.Action == JobAction.Complete ? IppJobState.Completed : IppJobState.Canceled;
        if (mayEnd && result?.Action is JobAction.Complete or JobAction.Cancel && await local.TryEndAsync(end))
        {
            record.Update(ended => ended with { Header = ended.Header with { HasEnded = true } });
            parked.Remove(Job.Id);
        }
        else if (state == LocalJobState.Parked || (isHeldAsUnknown && result is not null))
        {
            await local.TryReleaseAsync();
        }

        return job.AtPrinter is null || result?.Action != JobAction.Cancel;
    }

    /// <summary>A parked job's message cannot change, so <c>cups-browsed status</c> learns of a jam from its story.</summary>
    private void TellTrouble(bool hasLasted)
    {
        if (hasLasted && toldTrouble != member!.Health.Reason)
        {
            toldTrouble = member.Health.Reason;
            story.Add(JobStepKind.Waiting, $"{member.Member.Name} has the job, but {toldTrouble}");
        }
        else if (toldTrouble is not null && member!.Health.Condition is Condition.Idle or Condition.Busy)
        {
            toldTrouble = null;
            story.Add(JobStepKind.Note, $"{member.Member.Name} works again");
        }
    }

    private async Task KeepParkedAsync()
    {
        var isTroubled = member?.Health.Condition is Condition.Troubled or Condition.Unavailable;
        lastSound = isTroubled && record.Progress.AtPrinter?.IsHeldThere == false ? lastSound : Elapsed;
        var needsAttention = Elapsed - lastSound >= MemberMonitor.Stale;
        if (state != LocalJobState.Held)
        {
            TellTrouble(needsAttention);
        }

        if (state != LocalJobState.Parked || (Elapsed < renewAt && !needsAttention))
        {
            return;
        }

        // Only a running backend can show a jam on the queue, so it takes over when no other job needs that.
        var returns = needsAttention && await cupsd.IsIdleAsync(Job.User);
        lastSound = Elapsed;
        if (!await ReadStateAsync(now: true) || state != LocalJobState.Parked || lastReached != lastRead)
        {
            return;
        }

        if (returns)
        {
            await local.TryReleaseAsync();
        }
        else if (Elapsed >= renewAt)
        {
            var lease = TimeSpan.FromSeconds(Math.Clamp(Elapsed.TotalSeconds / 4, Parking.Lease.TotalSeconds, 600));
            renewAt = Elapsed + (lease / 2);
            await parked.TryParkAsync(Job, lease);
        }
    }
}
