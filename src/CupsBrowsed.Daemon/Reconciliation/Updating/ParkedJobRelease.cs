using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>
/// Puts parked jobs back in line after a start of cupsd. It keeps their deadlines only in <c>job.cache</c>, and a crash
/// can cost it that file.
/// </summary>
internal sealed class ParkedJobRelease(ICupsQueues cups, ILogger log)
{
    /// <summary>cupsd may have started while the daemon did not run.</summary>
    private bool isDue = true;

    public void NoteCupsdStart(CupsdEvent start) => isDue |= !start.IsRoutine;

    public async Task RunIfDueAsync(IEnumerable<LocalQueue> ours, CancellationToken cancel)
    {
        foreach (var queue in isDue ? ours.Where(queue => queue.Jobs > 0) : [])
        {
            await ReleaseAsync(queue.Name, cancel);
        }

        isDue = false;
    }

    private static bool IsRefusal(Exception error) =>
        error is CupsRefusedException or IppException { Failure: IppFailure.Forbidden or IppFailure.Unauthorized };

    private async Task ReleaseAsync(string queue, CancellationToken cancel)
    {
        try
        {
            foreach (var job in await cups.ListParkedJobsAsync(queue, cancel))
            {
                await cups.ReleaseParkedJobAsync(queue, job, cancel);
                log.LogDebug("Job {Job} of queue {Queue} was parked, and is back in line", job, queue);
            }
        }
        catch (Exception error) when (IsRefusal(error))
        {
            log.LogDebug("The parked jobs of queue {Queue} stay as they are: {Cause}", queue, error.Message);
        }
    }
}
