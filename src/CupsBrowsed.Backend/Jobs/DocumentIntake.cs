using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Brings a job's documents from cupsd onto the disk, where they can be read as often as needed.</summary>
internal sealed class DocumentIntake : IDisposable
{
    /// <summary>cupsd restarts a job at once when told to, so the waiting for room is done here.</summary>
    public static readonly TimeSpan DiskWait = TimeSpan.FromSeconds(4);

    private readonly JobContext context;
    private readonly DocumentBatch? batch;
    private readonly JoinedFiles? joined;
    private SpoolFile? spool;

    public DocumentIntake(JobContext context)
    {
        this.context = context;
        joined = JoinedFiles.Of(context.Job);
        if (context.Scheduler.CountRuns() is > 1 and var count)
        {
            var first = Math.Clamp(LegacyNotes.RunsBefore(context.Queue, context.Job), 0, count - 1);
            batch = new DocumentBatch(context.Job, count, context.Scheduler.StartId, first);
        }
    }

    public int Count => batch?.Count ?? joined?.Count ?? 1;

    public bool IsLast => batch?.IsLast != false;

    /// <summary>For every document but the last, which only has to be kept.</summary>
    public async Task<BackendExit> KeepAsync(Stream input, CancellationToken cancel)
    {
        var isSafe = true;
        try
        {
            await SpoolAsync(input, cancel);
        }
        catch (OperationCanceledException)
        {
            // The last run finds that this document is missing.
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            context.Log.Fail($"Cannot spool the job: {error.Message}");
            isSafe = spool is not null || await context.Local.TryParkAsync(DiskWait);
        }

        // cupsd would wait for ever for the other documents of a job that has ended, so it is reopened until the last.
        await context.Local.ReadAsync();
        if (context.Local.LastState is not (>= IppJobState.Canceled and { } end))
        {
            return isSafe ? BackendExit.Done : BackendExit.Failed;
        }

        if (batch!.PostponedEnd is null)
        {
            batch.PostponeEnd(end);
        }

        if (await context.Local.TryReopenAsync())
        {
            return BackendExit.Done;
        }

        // This makes cupsd let go too, but shows the job as aborted.
        batch.Delete();
        return BackendExit.Failed;
    }

    /// <summary>For the last document, or the only one.</summary>
    /// <returns>The documents by their ordinals.</returns>
    /// <exception cref="OperationCanceledException">The job has been held, paused or cancelled meanwhile.</exception>
    /// <exception cref="IOException">A document could not be spooled.</exception>
    public async Task<Dictionary<int, Invocation>> ReceiveAsync(Stream input, CancellationToken cancel)
    {
        if (batch?.PostponedEnd is { } end)
        {
            await context.Local.TryEndAsync(end);
            throw new OperationCanceledException();
        }

        if (joined is not null)
        {
            // cupsd's filter fails, and the job with it, unless its stream is read to the end.
            await input.CopyToAsync(Stream.Null, cancel);
            return await joined.ReadAsync(context.Local);
        }

        await SpoolAsync(input, cancel);
        if (batch is null)
        {
            return new() { [0] = context.Job with { File = spool!.Path } };
        }

        // cupsd goes through a job's remaining documents even after it was held or its queue was paused.
        return await context.Local.ReadAsync() is LocalJobState.Processing or LocalJobState.Unreachable
            ? batch.Read() ?? throw new IOException("one of its documents is missing")
            : throw new OperationCanceledException();
    }

    public void Dispose()
    {
        spool?.Dispose();
        if (IsLast)
        {
            batch?.Delete();
        }
    }

    private async Task SpoolAsync(Stream input, CancellationToken cancel)
    {
        var job = context.Job;
        if (batch is null && job.File is not null)
        {
            spool = SpoolFile.Open(job.File);
            return;
        }

        spool = batch?.CreateFile() ?? SpoolFile.Create(job.TemporaryDirectory);
        await using var file = job.File is null ? null : File.OpenRead(job.File);
        if (batch?.PostponedEnd is null)
        {
            await spool.AppendAsync(file ?? input, long.MaxValue, cancel);

            // The filters get the same signal, and their end must not pass for the document's.
            cancel.ThrowIfCancellationRequested();
            batch?.Keep();
        }
    }
}
