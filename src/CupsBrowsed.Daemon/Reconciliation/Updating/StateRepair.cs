using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Reconciliation.Records;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>Writes a queue's files again from its record in memory. It needs neither cupsd nor the printer.</summary>
internal sealed class StateRepair(QueueRecords records, SavedSettings saved, RoutePublisher routes, ILogger log)
{
    /// <exception cref="IOException">They cannot be written now.</exception>
    public void Restore(string queue, Settings settings)
    {
        if (records.Find(queue) is not { } record)
        {
            return;
        }

        // A sound route is written too, since it may have lost only its permissions.
        var route = routes.ReadIfPossible(queue);
        if (route is null && RouteFrom(record, settings) is { } rebuilt)
        {
            log.LogWarning("The route of queue {Queue} was damaged or missing, and is written again", queue);
            route = rebuilt;
        }

        if (route is not null)
        {
            routes.Replace(route);
        }

        saved.Load(queue, record, settings);
        records.Restore(record);
    }

    private static Printing.Route? RouteFrom(QueueRecord record, Settings settings)
    {
        var isNamedCluster = settings.Clusters.Any(line =>
            line.Name.Equals(record.Name, StringComparison.OrdinalIgnoreCase)
        );
        var queue = new PlannedQueue(record.Name, isNamedCluster, record.Members);
        return queue.Ready.Any() ? new QueueDefinition(queue, settings).RouteFor(record.Known.Options) : null;
    }
}
