using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>Releases the jobs that the backend holds for a changed key, once that is accepted or the old one is back.</summary>
internal sealed class KeyHolds(ICupsQueues cups, ILogger log)
{
    /// <summary>Call it once the queue's route is published.</summary>
    public async Task ReleaseAsync(LocalQueue actual, PlannedQueue planned, CancellationToken cancel)
    {
        if (
            actual.Jobs <= (actual.State == IppPrinterState.Processing ? 1 : 0)
            || !planned.Ready.Any(member => member.Announced)
        )
        {
            return;
        }

        try
        {
            foreach (var (job, key) in await cups.ListKeyHoldsAsync(actual.Name, cancel))
            {
                if (
                    planned.Ready.Any(member => member is { Announced: true, OtherKey: null })
                    && !planned.Ready.Any(member => member.OtherKey == key)
                )
                {
                    await cups.ReleaseKeyHoldAsync(actual.Name, job, cancel);
                    log.LogInformation(
                        "Released job {Job} of queue {Queue}, which was held for a changed key",
                        job,
                        actual.Name
                    );
                }
            }
        }
        catch (Exception error)
            when (error
                    is CupsRefusedException
                        or IppException { Failure: IppFailure.Forbidden or IppFailure.Unauthorized }
            )
        {
            log.LogDebug(
                "The held jobs of queue {Queue} are left to their owners: {Cause}",
                actual.Name,
                error.Message
            );
        }
    }
}
