using System.Text.Json;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <param name="Version">Of the format.</param>
/// <param name="Job">Which job.</param>
/// <param name="Until">When its hold runs out.</param>
/// <param name="WaitsFor">The members that it needs, if it is parked only to let later jobs pass.</param>
/// <param name="Scheduler">The run of cupsd in which it let them pass.</param>
internal sealed record ParkedJob(
    int Version,
    JobKey Job,
    DateTimeOffset Until,
    string[]? WaitsFor,
    string? Scheduler = null
);

/// <summary>The jobs of one queue that are held in cupsd only to free the queue. Each is listed until it runs again.</summary>
internal sealed class ParkedJobs(CacheFolder cache, string queue, LocalScheduler cupsd, TimeProvider clock)
{
    /// <summary>Bounds the number of processes that follow them.</summary>
    public const int MaxAtOnce = 32;

    private const int Version = 1;

    /// <summary>cupsd looks at its holds every ten seconds.</summary>
    private static readonly TimeSpan Overdue = TimeSpan.FromSeconds(30);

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
    public async Task<bool> TryParkAsync(
        JobKey job,
        TimeSpan lease,
        string[]? waitsFor = null,
        string? scheduler = null
    )
    {
        var parked = new ParkedJob(Version, job, clock.GetUtcNow() + lease, waitsFor, scheduler);
        return cache.Write(NameFor(job.Id), JsonSerializer.SerializeToUtf8Bytes(parked, RecordJson.Default.ParkedJob))
            && await new LocalJob(job, cupsd, clock).TryParkAsync(lease);
    }

    /// <summary>Puts back in line the jobs that have let others pass.</summary>
    /// <remarks>
    /// Once cupsd has loaded its jobs again, a hold that the owner has set looks like ours. So a job from an earlier run
    /// of cupsd is left to its deadline, and one that has outlived that is no longer ours.
    /// </remarks>
    public async Task ReleaseWaitingAsync(SchedulerProcess scheduler)
    {
        foreach (var parked in List())
        {
            if (parked.Until + Overdue < clock.GetUtcNow())
            {
                Remove(parked.Job.Id);
            }
            else if (parked.WaitsFor is not null && parked.Scheduler == scheduler.Instance)
            {
                await ReleaseAsync(parked.Job);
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

    private async Task ReleaseAsync(JobKey key)
    {
        var job = new LocalJob(key, cupsd, clock);
        if (await job.ReadAsync() != LocalJobState.Parked || await job.TryReleaseAsync())
        {
            Remove(key.Id);
        }
    }

    private string NameFor(int jobId) => $"{prefix}{jobId}.parked";
}
