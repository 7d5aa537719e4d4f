using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Takes the steps that the state machine asks for, until the job has a result.</summary>
internal sealed class JobRunner(JobContext context, Parking parking)
{
    private static readonly TimeSpan ClassPatience = TimeSpan.FromSeconds(5);

    /// <summary>For the daemon to judge a key, which may be one that the member has for a new address.</summary>
    private static readonly TimeSpan KeyPatience = TimeSpan.FromSeconds(3);

    /// <summary>For the member's other addresses to arrive, where the key was made for one address alone.</summary>
    private static readonly TimeSpan AddressPatience = TimeSpan.FromSeconds(30);

    /// <summary>The first answer often is the end, which is better reported than parked.</summary>
    private static readonly TimeSpan FirstAnswer = TimeSpan.FromMilliseconds(500);

    private readonly WaitNotice notice = new(context.Status, context.Log, context.Job.JobId);
    private readonly Dictionary<int, int> pages = [];
    private DocumentSender? sender;
    private SendFailure? failure;
    private bool isHoldForbidden;
    private volatile bool isUploading;

    public bool IsUploading => isUploading;

    private JobProgress Progress => context.Record.Progress;

    public async Task<JobResult> RunAsync(Dictionary<int, Invocation> documents, CancellationToken cancel)
    {
        while (true)
        {
            cancel.ThrowIfCancellationRequested();
            var result = JobResult.Of(Progress);
            if (result is null && Progress.Current is { } delivery)
            {
                result =
                    delivery.NextStep() == DeliveryStep.Send
                        ? await SendAsync(delivery, documents[delivery.Ordinal], cancel)
                        : await FollowAsync(delivery, cancel);
            }

            if (result is not null)
            {
                return result;
            }
        }
    }

    private async Task<JobResult?> SendAsync(Delivery delivery, Invocation document, CancellationToken cancel)
    {
        if (sender?.Ordinal != delivery.Ordinal)
        {
            (sender, failure) = (new DocumentSender(context, document, delivery.Ordinal), null);
            context.Selector.Prepare();
            sender.StartConverting(cancel);
        }

        var fallback = new FallbackHandler(context).Handle(delivery, failure, sender);
        var (candidate, result) = fallback is null ? await ChooseAsync(cancel) : (null, fallback);
        if (candidate is null)
        {
            return result;
        }

        isUploading = true;
        failure = await sender.SendAsync(candidate, cancel);
        isUploading = false;
        if (Progress.Documents[delivery.Ordinal].IsWhole)
        {
            Remember(candidate.Member.Id);
            await parking.ReleaseWaitingAsync();
        }

        return null;
    }

    private async Task<(Candidate?, JobResult?)> ChooseAsync(CancellationToken cancel)
    {
        var (candidates, selector) = (context.Candidates, context.Selector);
        var boundTo = context.Queue.AskerOf(context.Job.JobId)
            ?? Progress.Documents.FindLast(one => one.IsConfirmed)?.Target?.Member.Id;
        for (var isFirst = true; !cancel.IsCancellationRequested; isFirst = false)
        {
            candidates.Refresh();
            var willing = selector.Willing;
            var result =
                willing.Count == 0 ? JobResult.WhenNoMemberWill(candidates)
                : isFirst ? await parking.TryStayBehindAsync(selector.Eligible, cancel)
                : null;
            if (result is null && selector.Choose(boundTo) is { } chosen)
            {
                LogPassedOver(chosen);
                return (chosen, null);
            }

            if (result is null && selector.HasToWait)
            {
                notice.Show(candidates, selector);
                result = BackToClass(willing)
                    ?? await TryHoldForKeyAsync(willing)
                    ?? await parking.TryMakeWayAsync(selector.Eligible, selector.Waited, cancel);
            }

            if (result is not null)
            {
                LogPassedOver(chosen: null);
                return (null, result);
            }

            await selector.PauseAsync(cancel);
        }

        throw new OperationCanceledException(cancel);
    }

    private void LogPassedOver(Candidate? chosen) =>
        context.Selector.PassedOver(chosen).ForEach(one => context.Log.PassedOver(one.Member.Member.Name, one.Reason));

    /// <summary>Held, the job can be released to the new key. Where cupsd forbids that, it goes on waiting.</summary>
    private async Task<JobResult?> TryHoldForKeyAsync(List<Candidate> willing)
    {
        static bool IsSure(Candidate one) =>
            one.Health.OtherKey is { } key
            && one.Monitor.OtherKeyAge >= (key.IsForOneAddress ? AddressPatience : KeyPatience);

        if (willing.Find(IsSure) is not { } changed)
        {
            return null;
        }

        context.Status.SetKeyChanged(true);

        // The daemon that wrote a route without identities would not release the job after "trust".
        if (isHoldForbidden || changed.Member.Identity is null || !willing.TrueForAll(IsSure))
        {
            return null;
        }

        var message =
            $"The job is held: {changed.Member.Name} {changed.Health.Reason}. Releasing the job sends it all the same.";
        context.Log.Fail(message);
        isHoldForbidden = !await context.Local.TryHoldForKeyAsync(changed.Health.OtherKey!.Fingerprint);
        return isHoldForbidden ? null : new JobResult(JobAction.Hold, message);
    }

    private JobResult? BackToClass(List<Candidate> willing)
    {
        var isUntouched =
            context.Candidates.IsUntried && Progress.Documents.TrueForAll(one => one.Phase == Phase.Unsent);
        var isHopeless = context.Selector.Waited >= ClassPatience && !willing.Exists(candidate => candidate.IsSound);
        return context.Job.IsOfClass && isUntouched && isHopeless ? new JobResult(JobAction.TryNextQueue) : null;
    }

    private async Task<JobResult?> FollowAsync(Delivery before, CancellationToken cancel)
    {
        var tracker = context.Tracker;
        Func<TimeSpan, TimeSpan> interval = parking.IsAwaited ? PollInterval.Short : PollInterval.Long;
        context.Candidates.Refresh();
        var delivery = tracker.Poll(before, interval);
        var monitor = tracker.Monitor!;
        failure = delivery.IsConfirmed ? null : failure;
        Show(delivery, monitor);
        if (delivery.NextStep() is not (DeliveryStep.Ask or DeliveryStep.Cancel) || Progress.Current != delivery)
        {
            return null;
        }

        // A failed try is mostly settled within moments, and then needs the document again.
        var isSettled = delivery.IsConfirmed
            ? monitor.HasNews || monitor.Elapsed >= FirstAnswer
            : monitor.Elapsed >= MemberMonitor.Stale;
        var mayPark = isSettled && Progress.IsAllSent && !delivery.IsReleased;
        if (mayPark && await parking.IsQueueNeededAsync(delivery, monitor.Member, interval(monitor.Elapsed), cancel))
        {
            cancel.ThrowIfCancellationRequested();
            if (await parking.TryParkAtPrinterAsync(delivery) is { } parked)
            {
                return parked;
            }

            context.Record.Update(job => job.Change(one => one.LeaveAtPrinter()));
        }

        await tracker.PauseAsync(mayPark ? parking.Activity : [], cancel);
        return null;
    }

    private void Show(Delivery delivery, RemoteJobMonitor monitor)
    {
        var (name, health) = (delivery.Target!.Member.Name, monitor.Member.Health);
        if ((delivery.Phase == Phase.Ended ? monitor.Printer : health.Status) is { } printer)
        {
            context.Status.Report(printer);
        }

        if (delivery.IsConfirmed && delivery.Phase is Phase.Accepted or Phase.Ended)
        {
            pages[delivery.Ordinal] = monitor.Latest?.Pages ?? 0;
            context.Status.Pages((int)Math.Min(int.MaxValue, pages.Values.Sum(count => (long)count)));
        }

        var message = monitor.Latest switch
        {
            _ when delivery.NextStep() != DeliveryStep.Ask => null,
            _ when delivery.Phase != Phase.Accepted && monitor.HasNews =>
                $"Waiting: {name} has yet to say whether it has the job",
            _ when delivery.Phase != Phase.Accepted => null,
            _ when health.Condition is Condition.Troubled or Condition.Unavailable =>
                $"{name} has the job, but {health.Reason}",
            { State: IppJobState.Held } held => $"The job is held at {name}{held.Details}",
            { State: IppJobState.Stopped } stopped => $"The job is stopped at {name}{stopped.Details}",
            { State: IppJobState.Pending } => $"The job is queued at {name}",
            _ => $"Printing on {name}",
        };
        if (message is not null)
        {
            context.Log.Progress(message);
        }
    }

    private void Remember(string memberId)
    {
        if (context.Candidates.Route?.IsCluster == true)
        {
            context.Queue.RecordTurn(context.Job.JobId, memberId);
        }
        else if (failure is null && context.Password?.Recipient is null && context.Queue.HasAsked(memberId))
        {
            // It no longer asks, so print dialogs need not either.
            context.Status.RequirePassword(false);
            context.Queue.ForgetChallenges();
        }
    }
}
