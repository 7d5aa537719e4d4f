using System.Text.Json;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <param name="Version">Of the format.</param>
/// <param name="Job">Which job.</param>
/// <param name="Until">When its hold runs out.</param>
/// <param name="WaitsFor">The members that it needs, if it is parked only to let later jobs pass.</param>
internal sealed record ParkedJob(int Version, JobKey Job, DateTimeOffset Until, string[]? WaitsFor);

/// <summary>The jobs of one queue that are held in cupsd only to free the queue. Each is listed until it runs again.</summary>
internal sealed class ParkedJobs(CacheFolder cache, string queue, LocalScheduler cupsd, TimeProvider clock)
{
    /// <summary>Bounds the number of processes that follow them.</summary>
    public const int MaxAtOnce = 32;

    private const int Version = 1;

    private readonly string prefix = $"{StateDirectory.FileNameFor(queue)}+";

    public List<ParkedJob> List() =>
        [
            .. cache
                .List($"{prefix}*.parked")
                .Select(name => cache.Read(name, RecordJson.Default.ParkedJob, Version))
                .OfType<ParkedJob>()
                .OrderBy(parked => parked.Job.Id),
        ];

    public bool Contains(int jobId) => cache.Exists(NameFor(jobId));

    /// <summary>Parks a job, or extends its hold. If nobody does either in time, cupsd starts the backend for it again.</summary>
    public async Task<bool> TryParkAsync(JobKey job, TimeSpan lease, string[]? waitsFor = null)
    {
        var parked = new ParkedJob(Version, job, clock.GetUtcNow() + lease, waitsFor);
        return cache.Write(NameFor(job.Id), JsonSerializer.SerializeToUtf8Bytes(parked, RecordJson.Default.ParkedJob))
            && await new LocalJob(job, cupsd, clock).TryParkAsync(lease);
    }

    /// <summary>Puts back in line the jobs that have let others pass, and any whose deadline cupsd has lost in a crash.</summary>
    public async Task ReleaseWaitingAsync()
    {
        foreach (var parked in List().Where(one => one.WaitsFor is not null || one.Until < clock.GetUtcNow()))
        {
            // A hold that its owner has set meanwhile is not ours to end.
            var job = new LocalJob(parked.Job, cupsd, clock);
            if (await job.ReadAsync() != LocalJobState.Parked || await job.TryReleaseAsync())
            {
                Remove(parked.Job.Id);
            }
        }
    }

    public void Remove(int jobId)
    {
        if (Contains(jobId))
        {
            cache.Delete(NameFor(jobId));
        }
    }

    private string NameFor(int jobId) => $"{prefix}{jobId}.parked";
}
