using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Sightings;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// The printers that once found their id or their queue's name in use by another device. They never claim it again, or the
/// order of switching on would decide who gets the pin, the saved settings and the default printer's jobs.
/// </summary>
internal sealed class YieldedNames
{
    private const int Version = 1;
    private const int MaxEntries = SightingTable.MaxPrinters;
    private const string Document = "yielded";

    private readonly HashSet<string> entries = new(StringComparer.OrdinalIgnoreCase);
    private StoredDocuments<StoredNames>? documents;
    private bool isChanged;

    /// <summary>Takes in earlier runs' entries, and stores further ones there.</summary>
    public void Open(IStateFiles files, ILogger log)
    {
        documents = new StoredDocuments<StoredNames>(
            files,
            QueueLabels.Folder,
            PrinterFilesJson.Default.StoredNames,
            Version,
            log
        );
        entries.UnionWith(documents.Load(Document)?.Entries.OfType<string>() ?? []);
    }

    public bool Contains(NameKind kind, string name, Sighting printer) =>
        entries.Count > 0 && entries.Contains(EntryFor(kind, name, printer));

    /// <summary>
    /// A holder that is on its way out, is not accepted, or is the same device under its old name, counts for nothing.
    /// </summary>
    public void Note(NameKind kind, string name, Sighting printer, PrinterProfile holder)
    {
        var isRival =
            holder is { Announced: true, IsUnaccepted: false }
            && !printer.Identity.IsSameDeviceAs(holder.Best.Identity)
            && !printer.TakesPlaceOf(holder.Best);
        if (isRival && entries.Count < MaxEntries)
        {
            isChanged |= entries.Add(EntryFor(kind, name, printer));
        }
    }

    public void NoteFileLost() => isChanged |= entries.Count > 0;

    /// <exception cref="IOException">They cannot be stored now; the next call tries again.</exception>
    public void Save()
    {
        if (isChanged)
        {
            documents?.Save(Document, new StoredNames(Version, [.. entries]), durable: false);
            isChanged = false;
        }
    }

    private static string EntryFor(NameKind kind, string name, Sighting printer) =>
        $"{kind} {name}: {printer.ServiceName} at {printer.Host}/{printer.Resource}";
}

/// <summary>The names of these values are stored.</summary>
internal enum NameKind
{
    Id,
    Queue,
}

internal sealed record StoredNames(int Version, string[] Entries);
