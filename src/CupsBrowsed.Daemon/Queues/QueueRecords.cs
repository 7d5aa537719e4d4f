using System.Net;
using CupsBrowsed.Daemon.Discovery;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Storage;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Queues;

/// <summary>The records of our queues, in memory and on disk.</summary>
internal sealed class QueueRecords(IStateFiles files, ILogger log)
{
    private const int Version = 1;

    private readonly StoredDocuments<StoredQueue> documents = new(files, "queues", StateJson.Default.StoredQueue, Version, log);
    private readonly Dictionary<string, QueueRecord> records = new(StringComparer.OrdinalIgnoreCase);

    public IReadOnlyCollection<QueueRecord> All => records.Values;

    public QueueRecord? Find(string queue) => records.GetValueOrDefault(queue);

    /// <param name="share">Gives equal capabilities one instance.</param>
    public void Load(Func<PrinterCapabilities, PrinterCapabilities> share)
    {
        foreach (var stored in documents.LoadAll())
        {
            records[stored.Queue] = new QueueRecord(stored.Queue, stored.Known)
            {
                Intended = stored.Intended,
                Generated = stored.Generated,
                Changes = stored.Changes,
                Released = stored.Released,
                Members = [.. stored.Members.Where(member => member?.Sightings.IsDefaultOrEmpty == false).Select(member => member.ToProfile(share))],
            };
        }
    }

    /// <summary>Only a release must survive a power cut: without its record, any other queue is simply adopted again.</summary>
    public QueueRecord Save(QueueRecord record)
    {
        if (Find(record.Name) is { } stored && stored.IsSameAs(record))
        {
            return stored;
        }

        var members = record.Members.Select(StoredPrinter.From).ToImmutableArray();
        documents.Save(record.Name, new StoredQueue(Version, record.Name, record.Known, record.Generated, record.Changes, record.Released, members, record.Intended), record.Released);
        return records[record.Name] = record;
    }

    public void Delete(string queue)
    {
        documents.Delete(queue);
        records.Remove(queue);
    }
}

internal sealed record StoredQueue(
    int Version, string Queue, QueueImage Known, QueueOptions Generated, UserChanges Changes, bool Released, ImmutableArray<StoredPrinter> Members, QueueImage? Intended = null);

/// <summary>The sightings of one printer differ in where they lead, so the rest is stored once.</summary>
internal sealed record StoredPrinter(
    string Id, string ServiceName, string Domain, ImmutableArray<string> Txt, ImmutableArray<StoredSighting> Sightings, PrinterDescription? Description = null, ListedQueue? Listing = null)
{
    public static StoredPrinter From(PrinterProfile printer) => new(
        printer.Id,
        printer.Best.ServiceName,
        printer.Best.Domain,
        [.. printer.Best.Txt.Entries.Select(entry => $"{entry.Key}={entry.Value}")],
        [
            .. printer.Sightings.Select(sighting => new StoredSighting(
                sighting.Id.Source, sighting.Protocol, sighting.Host, sighting.Port, sighting.Resource, sighting.OnLoopback,
                [.. sighting.Addresses.Select(address => address.ToString())], sighting.Interface, sighting.IppVersion?.ToString())),
        ],
        printer.Description,
        printer.Best.Listing);

    public PrinterProfile ToProfile(Func<PrinterCapabilities, PrinterCapabilities> share)
    {
        var txt = TxtRecord.Parse(Txt);
        var sightings = Sightings.Select(stored => new Sighting
        {
            Id = new SightingId(stored.Source, ""),
            ServiceName = ServiceName,
            Domain = Domain,
            Protocol = stored.Protocol,
            Host = stored.Host,
            Port = stored.Port,
            Resource = stored.Resource,
            OnLoopback = stored.OnLoopback,
            Interface = stored.Interface,
            Addresses = [.. stored.Addresses.Select(text => IPAddress.TryParse(text, out var address) ? address : null).OfType<IPAddress>()],
            IppVersion = Ipp.IppVersion.Parse(stored.IppVersion),
            Txt = txt,
            Listing = Listing,
        });
        return new PrinterProfile(Id, [.. sightings])
        {
            Announced = false,
            Description = Description?.Capabilities is { } capabilities ? Description with { Capabilities = share(capabilities) } : Description,
        };
    }
}

internal sealed record StoredSighting(
    SourceKind Source, Protocol Protocol, string Host, int Port, string Resource, bool OnLoopback, ImmutableArray<string> Addresses, string? Interface = null, string? IppVersion = null);
