using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>What earlier plans settled and the next one respects, so that queues neither churn nor change hands.</summary>
internal sealed class NamingHistory
{
    private readonly Dictionary<string, string> reserved = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> olderThanTwin = [];

    /// <summary>Each printer's queue so far, by id.</summary>
    public IReadOnlyDictionary<string, string> InUse { get; set; } = ImmutableDictionary<string, string>.Empty;

    public YieldedNames Yielded { get; init; } = new();

    /// <summary>A queue that stays for its jobs waits for its own printer, and not for another of the same name.</summary>
    public bool IsReservedForAnother(string queue, string printer) =>
        reserved.TryGetValue(queue, out var owner) && owner != printer;

    /// <summary>A queue in use does not vanish because the user adds another for the same printer.</summary>
    public bool IsOlderThanItsTwin(string printer) => olderThanTwin.Contains(printer);

    public void NotePlan(QueuePlan before, QueuePlan after, Func<string, bool> exists)
    {
        InUse = after.QueueOf;
        olderThanTwin.RemoveWhere(printer => !InUse.ContainsKey(printer));
        foreach (var (name, printer) in after.Outranked)
        {
            Yielded.Note(NameKind.Queue, name, printer, after.Queues[name].Members[0]);
        }

        foreach (
            var queue in before.Queues.Values.Where(queue =>
                !after.Queues.ContainsKey(queue.Name) && exists(queue.Name)
            )
        )
        {
            if (queue is { IsNamedCluster: false, Members: [{ Announced: false, Best.IsCupsQueue: false } printer] })
            {
                reserved[queue.Name] = printer.Id;
            }
        }
    }

    /// <summary>Tells whether that frees a name.</summary>
    public bool NoteRemoval(string queue) => reserved.Remove(queue);

    public void NoteHandMade(HandMadeQueues? before, HandMadeQueues after, IEnumerable<PrinterProfile> printers) =>
        olderThanTwin.UnionWith(
            printers
                .Where(printer =>
                    InUse.ContainsKey(printer.Id)
                    && before?.PointingAt(printer) is null
                    && after.PointingAt(printer) is not null
                )
                .Select(printer => printer.Id)
        );
}
