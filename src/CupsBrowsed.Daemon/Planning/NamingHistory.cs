using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>What earlier plans settled and the next one respects, so that queues neither churn nor change hands.</summary>
internal sealed class NamingHistory
{
    private readonly Dictionary<string, IntendedDevices> reserved = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> olderThanTwin = [];

    /// <summary>Each printer's queue so far, by id.</summary>
    public IReadOnlyDictionary<string, string> InUse { get; set; } = ImmutableDictionary<string, string>.Empty;

    public YieldedNames Yielded { get; init; } = new();

    public QueueLabels Labels { get; } = new();

    /// <summary>A name with a host in it that only <c>AutoClustering No</c> gave is not kept.</summary>
    public string? NameToKeep(PrinterProfile printer, bool autoClustering) =>
        printer.Best.IsCupsQueue && autoClustering && Labels.WereClustered == false
            ? null
            : InUse.GetValueOrDefault(printer.Id);

    /// <summary>A queue that stays for its jobs waits for its own printer, and not for another of the same name.</summary>
    public bool IsReservedForAnother(string queue, PrinterProfile printer) =>
        printer.Description is not null && reserved.TryGetValue(queue, out var devices) && !devices.Admits(printer);

    /// <summary>A queue in use does not vanish because the user adds another for the same printer.</summary>
    public bool IsOlderThanItsTwin(string printer) => olderThanTwin.Contains(printer);

    public void NotePlan(QueuePlan after)
    {
        // A printer that is taking over gets the first name as soon as that is free.
        InUse =
            after.TakingOver.Count == 0
                ? after.QueueOf
                : after.QueueOf.Where(entry => !after.TakingOver.Contains(entry.Key)).ToDictionary();
        foreach (var printer in after.Queues.Values.SelectMany(queue => queue.Ready))
        {
            if (after.Labels.TryGetValue(printer.Id, out var label))
            {
                Labels.Note(printer, label);
            }
        }

        Labels.NoteClustering(after.Settings.AutoClustering);
        olderThanTwin.RemoveWhere(printer => !InUse.ContainsKey(printer));
        foreach (var (name, printer) in after.Outranked)
        {
            Yielded.Note(NameKind.Queue, name, printer, after.Queues[name].Members[0]);
        }
    }

    /// <summary>Takes in whom a queue's jobs wait for, or null, and tells whether that is news.</summary>
    public bool NoteWaiting(string queue, IntendedDevices? devices)
    {
        var isNews = reserved.GetValueOrDefault(queue) != devices;
        reserved.Remove(queue);
        if (devices is not null)
        {
            reserved[queue] = devices;
        }

        return isNews;
    }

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
