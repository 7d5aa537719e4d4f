using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>One job from start to end: spool it, place it with a member, follow it there.</summary>
internal sealed class PrintRun(Invocation job, string stateDirectory, StatusChannel status, TimeProvider clock)
{
    /// <summary>cupsd restarts a job at once when told to, so the waiting is done here.</summary>
    private static readonly TimeSpan DiskWait = TimeSpan.FromSeconds(4);

    private volatile PrinterStatus? printer;
    private JobDocuments? documents;
    private bool confirmed;

    /// <summary>The latest word from a member that could print the job, while its filters are running.</summary>
    public PrinterStatus? Printer => printer;

    /// <param name="input">The job's data, unless the arguments name a file.</param>
    /// <param name="cancel">cupsd has cancelled or held the job.</param>
    public async Task<BackendExit> RunAsync(Stream input, CancellationToken cancel)
    {
        using var cupsd = new LocalScheduler(job);
        var local = new LocalJob(job, cupsd);
        var reading = local.ReadAsync();
        var exit = await GuardAsync(() => PrintAsync(input, cupsd, local, reading, cancel), cancel);
        await reading;
        if (local.Documents > 1 && documents?.IsLast != true)
        {
            await local.PurgeIfCancelledAsync();
        }

        if (exit != BackendExit.Done || cancel.IsCancellationRequested || local.IsSuspended)
        {
            documents?.Rewind();
        }

        // cupsd aborts a job if any document but its last ends with such a status, so the hold is asked for instead.
        var until = exit switch
        {
            BackendExit.Hold => "indefinite",
            BackendExit.HoldForAuthentication => "auth-info-required",
            BackendExit.RetryNow => LocalJob.TimeOfDay(clock.GetUtcNow() + DiskWait),
            _ => null,
        };
        return until is not null && local.Documents > 1 && (local.IsSuspended || await local.TryHoldAsync(until))
            ? BackendExit.Done
            : exit;
    }

    private async Task<BackendExit> GuardAsync(Func<Task<BackendExit>> print, CancellationToken cancel)
    {
        try
        {
            try
            {
                return await print();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException && !confirmed)
            {
                status.Error($"Cannot spool the job: {error.Message}");
                await Task.Delay(DiskWait, clock, cancel);

                // A full disk may clear, but a missing file or folder will not.
                return error is FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException
                    ? BackendExit.Hold
                    : BackendExit.RetryNow;
            }
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
            return BackendExit.Done;
        }
        catch (Exception error)
        {
            // A crash would stop the queue, or send a confirmed job again.
            status.Debug(error.ToString());
            status.Error(
                $"The job is held after an unexpected failure{(confirmed ? ", though a printer has accepted it" : "")}: {error.Message}"
            );
            return BackendExit.Hold;
        }
        finally
        {
            status.SetConnecting(false);
        }
    }

    private async Task<BackendExit> PrintAsync(
        Stream input,
        LocalScheduler cupsd,
        LocalJob local,
        Task reading,
        CancellationToken cancel
    )
    {
        using var spool = job.File is null ? SpoolFile.Create(job.TemporaryDirectory) : SpoolFile.Open(job.File);
        Task receiving = job.File is null ? spool.AppendAsync(input, long.MaxValue, cancel) : Task.CompletedTask;

        var cache = new CacheFolder(job.Environment, status.Debug);
        var memory = new QueueMemory(cache, job.Queue);
        var password = Password.From(job.Environment);
        password?.Recipient = memory.AskerOf(job.JobId);

        var source = new RouteSource(RouteFile.PathFor(stateDirectory, job.Queue), clock);
        using var roster = new Roster(job, source, new Prober(job.Queue, job.User, password, clock), status, clock);
        var dispatcher = new Dispatcher(job, local, roster, memory, password, status, clock);
        var handOffs = new HandOffs(cache, job.Queue, status, clock);
        dispatcher.Prepare();
        handOffs.ReportEndedNow();
        await ReceiveAsync(receiving, roster);
        await reading;
        documents = new JobDocuments(local, memory, spool.Length);
        if (local.IsSuspended)
        {
            return BackendExit.Done;
        }

        var waiting = new WaitingJobs(job, cupsd, clock);
        await using var overtaking = new Overtaking(job, local, waiting, memory, status, clock);
        if (spool.Length == 0)
        {
            // If a filter failed, cupsd knows, and any other status would hide that.
            status.Warning("The job has nothing to print");
            documents.RecordPrinted();
            return BackendExit.Done;
        }

        if (documents.IsPrinted)
        {
            status.Notice("This document was printed before the job was interrupted, so it is not sent again");
            documents.RecordPrinted();
            return BackendExit.Done;
        }

        var document = $"{job.JobId} {local.Uuid} {spool.Length}";
        var placement = memory.Interrupted(document) is { } earlier
            ? Resume(earlier, roster)
            : await PlaceAsync(dispatcher, overtaking, spool, cancel);
        if (placement is not Placement.Delivered delivery)
        {
            memory.RecordFollowing(null);
            return ((Placement.Ended)placement).Exit;
        }

        confirmed = true;
        var member = delivery.Candidate.Member;
        var followed = delivery.JobId is { } id
            ? new QueueMemory.Followed(document, member.Id, member.Name, id, delivery.UpTime)
            : null;
        memory.RecordFollowing(followed);
        await overtaking.ReleaseEarlierAsync();
        var escort = new Escort(job, delivery, roster, waiting, handOffs, status, clock);
        try
        {
            var exit = await escort.FollowAsync(usedPassword: password?.Recipient == member.Id, cancel);
            if (exit == BackendExit.Done)
            {
                documents.RecordPrinted();
            }

            return exit;
        }
        finally
        {
            // In this order, so that a run that is killed in between is not resumed only to find its job cancelled.
            memory.RecordFollowing(null);
            if (cancel.IsCancellationRequested && !await escort.TryCancelAsync())
            {
                // The job may only have been held or its queue paused, and the printer still has it.
                memory.RecordFollowing(followed);
            }
        }
    }

    private async Task<Placement> PlaceAsync(
        Dispatcher dispatcher,
        Overtaking overtaking,
        SpoolFile spool,
        CancellationToken cancel
    )
    {
        using var renderer = new Renderer(job, spool.Path, status);
        return await dispatcher.PlaceAsync(new Courier(job, renderer, status, clock), overtaking, cancel);
    }

    private Placement Resume(QueueMemory.Followed earlier, Roster roster)
    {
        status.Warning($"{earlier.MemberName} accepted this job before it was interrupted, so it is not sent again");
        return roster.All.FirstOrDefault(candidate => candidate.Member.Id == earlier.MemberId) is { } holder
            ? new Placement.Delivered(holder, earlier.RemoteJobId, earlier.UpTime)
            : new Placement.Ended(BackendExit.Done);
    }

    private async Task ReceiveAsync(Task receiving, Roster roster)
    {
        while (!receiving.IsCompleted)
        {
            var probed = roster.All.Select(candidate => candidate.Watch).Where(watch => watch.Activity.Any()).ToList();
            await Task.WhenAny([receiving, .. probed.SelectMany(watch => watch.Activity)]);
            probed.ForEach(watch => watch.Poll(TimeSpan.MaxValue));
            printer ??= probed.Select(watch => watch.Standing.Status).FirstOrDefault(known => known is not null);
        }

        await receiving;
    }
}
