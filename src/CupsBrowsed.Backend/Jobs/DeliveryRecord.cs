using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>
/// A job's progress on disk, from which any later run goes on. Each change is appended as a line, so a crash can tear
/// only the last. One process at a time has the file, by a lock.
/// </summary>
internal sealed class DeliveryRecord : IDisposable
{
    private const string Suffix = ".record";

    private const int MaxBytes = 16 << 20;

    /// <summary>cupsd has saved a job's end long before this, so that it will not replay the job after a crash.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(10);

    private readonly Lock gate = new();
    private readonly CacheFolder cache;
    private FileStream? file;
    private JobProgress? progress;

    private DeliveryRecord(CacheFolder cache, FileStream? file) => (this.cache, this.file) = (cache, file);

    /// <summary>Null for a job that has no record.</summary>
    public JobProgress? Stored => progress;

    public JobProgress Progress => progress ?? throw new InvalidOperationException("the record is empty");

    /// <summary>Without a file a job still prints, but must stay with this process.</summary>
    public bool IsOnDisk => file is not null;

    public static string NameFor(int jobId) => $"{jobId}{Suffix}";

    public static DeliveryRecord InMemory(CacheFolder cache) => new(cache, null);

    /// <summary>Waits for the process that has it, which lets go once it sees that cupsd has started the job.</summary>
    public static async Task<DeliveryRecord> OpenAsync(
        CacheFolder cache,
        string name,
        bool create,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        var record = new DeliveryRecord(cache, cache.Open(name, create));
        try
        {
            while (record.file is { } file && !TryLock(file))
            {
                await Task.Delay(TimeSpan.FromMilliseconds(20), clock, cancel);
            }

            record.Guard(record.Read);
            return record;
        }
        catch
        {
            record.Dispose();
            throw;
        }
    }

    /// <summary>Deletes the records of jobs that cupsd no longer has to print, unless one is still in use.</summary>
    public static async Task ClearOldAsync(CacheFolder cache, LocalScheduler cupsd, Invocation job, DateTimeOffset now)
    {
        // Release 3.0.0 kept a ".job" file for each job that it had handed off.
        string[] all = [.. cache.List($"*{Suffix}"), .. cache.List("*.job")];
        var old = Array.FindAll(all, name => cache.WrittenAt(name) < now - Lifetime);
        if (old.Length == 0 || await cupsd.ListActiveJobsAsync(job.User) is not { } active)
        {
            return;
        }

        foreach (var name in old.Except(active.Append(job.JobId).SelectMany(id => new[] { NameFor(id), $"{id}.job" })))
        {
            using var file = cache.Open(name, create: false);
            if (file is null || TryLock(file))
            {
                cache.Delete(name);
            }
        }
    }

    public void Update(Func<JobProgress, JobProgress> change)
    {
        lock (gate)
        {
            Replace(change(Progress));
        }
    }

    public void Replace(JobProgress next)
    {
        lock (gate)
        {
            var before = progress;
            progress = next;
            Guard(file => Write(file, before, next));
        }
    }

    public void Dispose() => file?.Dispose();

    private static bool TryLock(FileStream file)
    {
        const int WouldBlock = 11;
        try
        {
            file.Lock(0, long.MaxValue);
            return true;
        }
        catch (IOException error)
        {
            // A file system without locks must not keep a job from printing.
            return error.HResult != WouldBlock;
        }
    }

    private static void Write(FileStream file, JobProgress? before, JobProgress next)
    {
        var startsOver =
            before is null || before.Documents.Count > next.Documents.Count || file.Position > MaxBytes / 2;
        var changed = next.Documents.FindAll(one =>
            startsOver || one != before!.Documents.ElementAtOrDefault(one.Ordinal)
        );
        if (changed.IsEmpty && !startsOver && before!.Header == next.Header)
        {
            return;
        }

        // Each line begins with a break, which ends one that was torn.
        using var content = new MemoryStream();
        content.WriteByte((byte)'\n');
        new RecordLine(RecordLine.LatestVersion, next.Header, next.Documents.Count, [.. changed]).WriteTo(content);
        if (startsOver && file.Position > 0)
        {
            file.SetLength(0);
        }

        content.WriteTo(file);

        if (before is not null && (startsOver || next.NeedsSync(before)))
        {
            file.Flush(flushToDisk: true);
        }
    }

    private void Read(FileStream file)
    {
        var content = new byte[file.Length <= MaxBytes ? file.Length : 0];
        file.ReadExactly(content);
        file.Position = file.Length;
        var documents = new SortedDictionary<int, Delivery>();
        RecordLine? last = null;
        foreach (var range in content.AsSpan().Split((byte)'\n'))
        {
            if (content[range] is { Length: > 0 } text && RecordLine.Decode(text) is { } line)
            {
                last = line;
                Array.ForEach(line.Documents, one => documents[one.Ordinal] = one);
            }
        }

        var isWhole = last is not null && documents.Count == last.Count;
        progress = isWhole ? new JobProgress(last!.Job, [.. documents.Values]) : null;
    }

    private void Guard(Action<FileStream> action)
    {
        try
        {
            if (file is not null)
            {
                action(file);
            }
        }
        catch (IOException error)
        {
            cache.Complain(error);
            file?.Dispose();
            file = null;
        }
    }
}
