using System.Net;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>The stored form of a <see cref="QueueRecord"/>.</summary>
internal sealed record StoredQueue(
    int Version,
    string Queue,
    QueueImage Known,
    QueueOptions Generated,
    UserChanges Changes,
    bool Released,
    uint ConfiguredAt,
    ImmutableArray<StoredPrinter> Members,
    QueueImage? Intended = null,
    ImmutableArray<QueueDevice>? Devices = null
);

/// <summary>The sightings of one printer differ in where they lead, so the rest is stored once.</summary>
internal sealed record StoredPrinter(
    string Id,
    string ServiceName,
    string Domain,
    ImmutableArray<string> Txt,
    ImmutableArray<StoredSighting> Sightings,
    PrinterDescription? Description = null,
    ListedQueue? Listing = null,
    string? Label = null
)
{
    public static StoredPrinter From(PrinterProfile printer) =>
        new(
            printer.Id,
            printer.Best.ServiceName,
            printer.Best.Domain,
            [.. printer.Best.Txt.Entries.Select(entry => $"{entry.Key}={entry.Value}")],
            [
                .. printer.Sightings.Select(sighting => new StoredSighting(
                    sighting.Id.Source,
                    sighting.Protocol,
                    sighting.Host,
                    sighting.Port,
                    sighting.Resource,
                    sighting.OnLoopback,
                    [.. sighting.Addresses.Select(address => address.ToString())],
                    sighting.Interface,
                    sighting.IppVersion?.ToString()
                )),
            ],
            printer.Description,
            printer.Best.Listing,
            printer.Label == printer.Id ? null : printer.Label
        );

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
            Addresses =
            [
                .. stored
                    .Addresses.Select(text => IPAddress.TryParse(text, out var address) ? address : null)
                    .OfType<IPAddress>(),
            ],
            IppVersion = Ipp.IppVersion.Parse(stored.IppVersion),
            Txt = txt,
            Listing = Listing,
        });
        return new PrinterProfile(Id, [.. sightings])
        {
            Announced = false,
            Label = Label ?? Id,
            Description = Description?.Capabilities is { } capabilities
                ? Description with
                {
                    Capabilities = share(capabilities),
                }
                : Description,
        };
    }
}

internal sealed record StoredSighting(
    SourceKind Source,
    Protocol Protocol,
    string Host,
    int Port,
    string Resource,
    bool OnLoopback,
    ImmutableArray<string> Addresses,
    string? Interface = null,
    string? IppVersion = null
);
