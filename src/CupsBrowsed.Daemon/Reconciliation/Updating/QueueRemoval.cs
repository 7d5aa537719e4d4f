using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Reconciliation.Records;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>Deleting a queue purges its jobs, so it is closed first: no job can then slip in after the count.</summary>
internal sealed class QueueRemoval(ICupsQueues cups, QueueRecords records, ILogger log)
{
    /// <returns>Null once it is gone; else the queue, which has got a job or become the user's meanwhile.</returns>
    public async Task<LocalQueue?> TryDeleteAsync(
        LocalQueue actual,
        QueueRecord record,
        Func<LocalQueue, bool> isOurs,
        CancellationToken cancel
    )
    {
        if (actual.Accepting)
        {
            await CloseAsync(actual, record, cancel);
            if (await cups.InspectAsync(actual.Name, cancel) is { } closed && (closed.Jobs > 0 || !isOurs(closed)))
            {
                await cups.WriteAsync(actual.Name, QueueWrite.Reopening, cancel);
                return closed;
            }
        }

        await cups.DeleteAsync(actual.Name, cancel);
        log.LogInformation("Removed queue {Queue}", actual.Name);
        return null;
    }

    /// <summary>Undoes the closing of a removal that broke off.</summary>
    public async Task<bool> ReopenAsync(LocalQueue actual, QueueRecord record, CancellationToken cancel)
    {
        if (actual.Accepting || record.Changes.AttributesOver(record.Generated).ContainsKey(QueueAttributes.Accepting))
        {
            return false;
        }

        await cups.WriteAsync(actual.Name, QueueWrite.Reopening, cancel);
        return true;
    }

    private Task CloseAsync(LocalQueue actual, QueueRecord record, CancellationToken cancel)
    {
        try
        {
            records.Save(record with { Intended = record.Known.Closed() });
        }
        catch (IOException)
        {
            // A full disk is no reason to leave a dead queue, so the note goes on the queue itself.
            actual = actual with { StateMessage = LocalQueue.ClosingMessage };
        }

        return cups.CloseAsync(actual, cancel);
    }
}
