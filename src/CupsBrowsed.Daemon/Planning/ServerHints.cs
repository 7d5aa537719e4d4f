using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>What the servers behind our queues say that concerns their users: paused queues, and the default.</summary>
internal static class ServerHints
{
    private const int DefaultBit = 0x20000;

    /// <summary>Null while its server's queue is at work, as far as is known.</summary>
    public static ServerState? StateOf(PrinterProfile printer) =>
        IsStateListed(printer)
            ? printer.Sightings.Select(sighting => sighting.Listing?.State).FirstOrDefault(state => state is not null)
            : printer.ServerState;

    /// <summary>Whether one of its sources tells its state, so that its server need not be asked.</summary>
    public static bool IsStateListed(PrinterProfile printer) =>
        printer.Sightings.Any(sighting => sighting.Id.Source is SourceKind.BrowsePoll or SourceKind.LegacyBrowsing);

    /// <summary>A cluster is at work while any member is.</summary>
    public static ServerState? StateOf(PlannedQueue queue) =>
        queue.Ready.Any() && queue.Ready.All(member => StateOf(member) is not null)
            ? StateOf(queue.Ready.First())
            : null;

    public static string? NoticeFor(PrinterProfile printer) => StateOf(printer)?.Describe(printer.Best.Host);

    public static string? NoticeFor(PlannedQueue queue) =>
        StateOf(queue) is null ? null : NoticeFor(queue.Ready.First());

    /// <summary>With <c>UseServerDefaultPrinter</c>, the queue for the default of the first polled server that has one.</summary>
    public static string? DefaultQueue(QueuePlan plan)
    {
        if (!plan.Settings.UseServerDefaultPrinter)
        {
            return null;
        }

        var defaults =
            from server in plan.Settings.BrowsePoll
            from queue in plan.Queues.Values
            from sighting in queue.Members.SelectMany(member => member.Sightings)
            where sighting.Id.Source == SourceKind.BrowsePoll && (sighting.Listing?.PrinterType & DefaultBit) > 0
            where sighting.Id.Key.StartsWith($"{server.Authority}/", StringComparison.OrdinalIgnoreCase)
            select queue.Name;
        return defaults.FirstOrDefault();
    }
}
