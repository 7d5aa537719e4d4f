using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>One start of the backend by cupsd: takes the job in, runs it, and tells cupsd what has become of it.</summary>
internal sealed class PrintRun(JobContext context)
{
    /// <summary>What a cancelled job may cost the next one. Its follower goes on from there.</summary>
    private static readonly TimeSpan CancelLimit = TimeSpan.FromSeconds(3);

    private readonly Parking parking = new(context);
    private volatile PrinterStatus? printer;

    /// <summary>The latest word from a member that could print the job, while its filters are running.</summary>
    public PrinterStatus? Printer => printer;

    /// <param name="input">The job's data, unless the arguments name a file.</param>
    /// <param name="signal">cupsd has cancelled, held, moved or paused the job, or is stopping.</param>
    public async Task<BackendExit> RunAsync(Stream input, CancellationToken signal)
    {
        try
        {
            using var intake = new DocumentIntake(context);
            return intake.IsLast ? await PrintAsync(intake, input, signal) : await intake.KeepAsync(input, signal);
        }
        catch (Exception error)
        {
            // A crash would stop the queue.
            context.Status.Debug(error.ToString());
            context.Log.Fail($"The job is held after an unexpected failure: {error.Message}");
            return BackendExit.Hold;
        }
        finally
        {
            context.Status.SetConnecting(false);
            await context.Story.SaveAsync();
        }
    }

    private async Task<BackendExit> PrintAsync(DocumentIntake intake, Stream input, CancellationToken signal)
    {
        var runner = new JobRunner(context, parking);
        await using var watchdog = new RunWatchdog(context, () => runner.IsUploading, signal);
        BackendExit exit;
        try
        {
            var receiving = intake.ReceiveAsync(input, watchdog.Stop);
            await OpenRecordAsync(watchdog.Stop);
            context.Candidates.Refresh();
            if (intake.Count == 1 && context.Job.File is null && context.Record.Progress.Documents.IsEmpty)
            {
                new DocumentSender(context, context.Job, 0).StartConverting(watchdog.Stop);
            }

            context.Selector.Prepare();
            await WatchMembersAsync(receiving);
            Admit(await receiving, intake.Count);
            exit = await ConcludeAsync(await runner.RunAsync(await receiving, watchdog.Stop));
        }
        catch (OperationCanceledException)
        {
            exit = await StopAsync();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            context.Log.Fail($"Cannot spool the job: {error.Message}");
            await Task.WhenAny(Task.Delay(DocumentIntake.DiskWait, context.Clock, signal));

            // A full disk may clear, but a missing file or folder will not.
            var isLasting = error is FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException;
            exit =
                signal.IsCancellationRequested ? await StopAsync()
                : isLasting ? BackendExit.Hold
                : BackendExit.RetryNow;
        }

        if (!parking.LetsOthersPass)
        {
            await parking.ReleaseWaitingAsync();
        }

        if (context.Job.Uuid is not null && !watchdog.Stop.IsCancellationRequested)
        {
            await DeliveryRecord.ClearOldAsync(context.Cache, context.Cupsd, context.Job, context.Clock.GetUtcNow());
        }

        return exit;
    }

    private async Task OpenRecordAsync(CancellationToken cancel)
    {
        var (job, scheduler, clock) = (context.Job, context.Scheduler, context.Clock);
        if (job.Uuid is not null)
        {
            context.Record = await DeliveryRecord.OpenAsync(
                context.Cache,
                DeliveryRecord.NameFor(job.JobId),
                true,
                clock,
                cancel
            );
            parking.Jobs.Remove(job.JobId);
            context.Story.Continues = context.Record is not { IsOnDisk: true, Stored: null } || job.CompletedAt > 0;
        }

        var start = new JobStart(JobKey.Of(job), job.Queue, job.StartedAt, scheduler.Instance, scheduler.JobSavedAt);
        context.Record.Replace(JobProgress.Begin(context.Record.Stored, start, clock.GetUtcNow()));
    }

    private async Task WatchMembersAsync(Task receiving)
    {
        while (!receiving.IsCompleted)
        {
            var probed = context.Candidates.All.Select(one => one.Monitor).Where(one => one.Activity.Any()).ToList();
            await Task.WhenAny([receiving, .. probed.SelectMany(member => member.Activity)]);
            probed.ForEach(member => member.Poll(TimeSpan.MaxValue));
            printer ??= probed.Select(member => member.Health.Status).FirstOrDefault(known => known is not null);
        }
    }

    private void Admit(Dictionary<int, Invocation> documents, int count)
    {
        long? LengthOf(int ordinal) =>
            documents.TryGetValue(ordinal, out var one) ? new FileInfo(one.File!).Length : null;

        var lengths = Enumerable.Range(0, count).Select(LengthOf).ToList();
        var (queue, route, now) = (context.Queue, context.Candidates.Route, context.Clock.GetUtcNow());
        context.Record.Update(job => LegacyNotes.Import(job.WithDocuments(lengths), queue, context.Job, route, now));
        queue.ForgetLegacyNotes(context.Record.Progress.Header.Job);
        if (lengths.Contains(0))
        {
            // If a filter failed, cupsd knows, and any status but "done" would hide that.
            context.Log.Warn("The job has nothing to print");
        }

        if (context.Record.Progress.Documents.Find(one => one.IsConfirmed && one.Phase != Phase.Unsent) is { } sent)
        {
            context.Log.Note($"{sent.Target!.Member.Name} accepted this job earlier, so it is not sent again");
        }
    }

    private async Task<BackendExit> ConcludeAsync(JobResult result)
    {
        if (
            result.Action is JobAction.Complete or JobAction.Parked
            && context.Record.Progress.Documents.Exists(one => one.IsWhole)
        )
        {
            // For the page log and quotas, where neither the filters nor the printer have counted.
            context.Status.Pages(1);
        }

        Say(result);
        await context.Story.SaveAsync();
        var hasEnded = result.Action is JobAction.Complete or JobAction.Cancel or JobAction.Abort;
        var heldAt = result.Action == JobAction.HoldAsUnknown ? context.Clock.GetUtcNow().UtcDateTime : (DateTime?)null;
        context.Record.Update(job =>
            job with
            {
                Header = job.Header with
                {
                    Scheduler = context.Scheduler.Instance,
                    HasEnded = hasEnded,
                    HeldAt = heldAt,
                },
            }
        );

        // No exit status means "aborted" under every error policy: "failed" may send the job again, or stop the queue.
        var isAborted = result.Action == JobAction.Abort && await context.Local.TryEndAsync(IppJobState.Aborted);
        if ((isAborted ? "aborted-by-system" : result.Keyword) is { } keyword)
        {
            context.Status.JobReason(keyword);
        }

        StartFollower();
        return result.Action switch
        {
            JobAction.Cancel or JobAction.Abort when !isAborted => BackendExit.Cancel,
            JobAction.Hold or JobAction.HoldAsUnknown => BackendExit.Hold,
            JobAction.HoldForPassword => BackendExit.HoldForAuthentication,
            JobAction.TryNextQueue => BackendExit.Failed,
            _ => BackendExit.Done,
        };
    }

    private void Say(JobResult result)
    {
        // cupsd keeps a job's last message only if it is a warning or an error.
        Action<string> say = result switch
        {
            { IsTrouble: false } => context.Log.Note,
            { Action: JobAction.Parked } => context.Log.Parked,
            { Action: JobAction.Complete } => context.Log.Warn,
            _ => context.Log.Fail,
        };
        if (result.Message is not null)
        {
            say(result.Message);
        }
    }

    /// <summary>The signal does not say why it came. Only a wish of the user's takes a job away from its printer.</summary>
    private async Task<BackendExit> StopAsync()
    {
        var state = await context.Local.ReadAsync();
        if (context.Record.Stored is not null)
        {
            context.Record.Update(job => job.Change(one => one.Interrupt(context.Clock.GetUtcNow())));
            if (Follower.PurposeFor(state) is { } purpose)
            {
                context.Record.Update(job => job.Change(one => one.Stop(purpose)));
            }

            await CancelAtPrinterAsync();
        }

        if (state is LocalJobState.Processing or LocalJobState.Unreachable)
        {
            // cupsd would take "done" for "printed".
            return BackendExit.RetryNow;
        }

        StartFollower();
        return BackendExit.Done;
    }

    private async Task CancelAtPrinterAsync()
    {
        var (tracker, start) = (context.Tracker, context.Clock.GetTimestamp());
        tracker.Reset();
        while (context.Record.Progress.AtPrinter is { Phase: Phase.Cancelling } before)
        {
            var delivery = tracker.Poll(before, PollInterval.Short);
            var name = delivery.Target!.Member.Name;
            if (delivery.Phase == Phase.Unsent || delivery is { Outcome: Outcome.Cancelled, Reason: null })
            {
                context.Log.Note($"The job was cancelled at {name} too");
            }
            else if (delivery.Phase != Phase.Cancelling)
            {
                context.Log.Warn($"The job could not be cancelled at {name}");
            }
            else if (context.Clock.GetElapsedTime(start) >= CancelLimit)
            {
                context.Log.Warn($"{name} has yet to cancel the job");
                return;
            }
            else
            {
                await tracker.PauseAsync([], CancellationToken.None);
            }
        }

        var lateCancels = context.Candidates.All.Select(one =>
            one.Monitor.Latest.Link?.LateCancel ?? Task.CompletedTask
        );
        await Task.WhenAny(Task.WhenAll(lateCancels), Task.Delay(CancelLimit, context.Clock));
    }

    /// <summary>Nothing else would notice a cancel of the job, or its end at the printer.</summary>
    private void StartFollower()
    {
        if (context.Record is { IsOnDisk: true, Stored.AtPrinter: not null })
        {
            FollowerProcess.Start(DeliveryRecord.NameFor(context.Job.JobId), context.Status);
        }
    }
}
