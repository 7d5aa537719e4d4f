using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// The service name under which each queue of a CUPS server first got a local queue. A service name is made of the
/// description, which gets edited, so local names are made of this label instead.
/// </summary>
internal sealed class QueueLabels
{
    public const int MaxEntries = 20_000;
    public const string Folder = "names";

    private const int Version = 1;
    private const string Document = "labels";

    private readonly Dictionary<string, StoredLabel> byPlace = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> resourcesByName = new(StringComparer.OrdinalIgnoreCase);
    private StoredDocuments<StoredLabels>? documents;
    private bool isChanged;

    /// <summary><c>AutoClustering</c> as it was when the names in use were given; null when unknown.</summary>
    public bool? WereClustered { get; private set; }

    /// <summary>Takes in earlier runs' labels, and stores further ones there.</summary>
    public void Open(IStateFiles files, ILogger log)
    {
        documents = new(files, Folder, PrinterFilesJson.Default.StoredLabels, Version, log);
        if (documents.Load(Document) is { } stored)
        {
            WereClustered = stored.AutoClustering;
            Array.ForEach([.. stored.Labels.OfType<StoredLabel>()], Add);
        }
    }

    public string? Find(PrinterProfile printer) =>
        printer
            .Sightings.Select(sighting => byPlace.GetValueOrDefault(PlaceOf(sighting))?.Label)
            .FirstOrDefault(label => label is not null);

    /// <summary>Whether the name that a label gives has ever meant a queue that its server calls otherwise.</summary>
    public bool IsAnothers(string label, Sighting queue) =>
        resourcesByName.TryGetValue(NameRules.Plain(label), out var resource)
        && !resource.Equals(queue.Resource, StringComparison.OrdinalIgnoreCase);

    public void Note(PrinterProfile printer, string label)
    {
        foreach (var sighting in printer.Sightings)
        {
            var place = PlaceOf(sighting);
            if (byPlace.Count < MaxEntries && byPlace.GetValueOrDefault(place)?.Label != label)
            {
                Add(new StoredLabel(place, sighting.Resource, label));
                isChanged = true;
            }
        }
    }

    public void NoteClustering(bool isOn)
    {
        isChanged |= WereClustered != isOn && byPlace.Count > 0;
        WereClustered = isOn;
    }

    public void NoteFileLost() => isChanged |= byPlace.Count > 0;

    /// <exception cref="IOException">They cannot be stored now; the next call tries again.</exception>
    public void Save()
    {
        if (isChanged)
        {
            documents?.Save(Document, new StoredLabels(Version, [.. byPlace.Values], WereClustered), durable: false);
            isChanged = false;
        }
    }

    /// <summary>An announced name or an address can come to mean another device, so there the UUID counts.</summary>
    private static string PlaceOf(Sighting sighting)
    {
        var identity = sighting.Identity;
        var isNamedPrinter = sighting is { Id.Source: SourceKind.BrowsePrinter, IsCupsQueue: false };
        var uuid = identity.HostOrigin == HostOrigin.Announced || isNamedPrinter ? identity.Uuid : null;
        return $"{sighting.Host}:{sighting.Port}/{sighting.Resource} {uuid}".TrimEnd();
    }

    private void Add(StoredLabel entry)
    {
        byPlace[entry.Place] = entry;
        resourcesByName.TryAdd(NameRules.Plain(entry.Label), entry.Resource);
    }
}

internal sealed record StoredLabels(int Version, StoredLabel[] Labels, bool? AutoClustering = null);

internal sealed record StoredLabel(string Place, string Resource, string Label);
