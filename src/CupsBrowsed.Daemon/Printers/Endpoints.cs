using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>The ways to reach a printer, best first. Here stands the rule that TLS, once seen, is not given up.</summary>
internal static class Endpoints
{
    private const int MaxEndpoints = 8;
    private const int MaxAddresses = 8;

    /// <summary>Those that may carry a job.</summary>
    public static ImmutableArray<Endpoint> ForJobs(PrinterProfile printer, Settings settings) =>
        Of(printer, settings, settings.AllowPlainIppFallback);

    /// <summary>
    /// Asking for capabilities gives nothing away, and a queue that explains a TLS fault beats none.
    /// A key that is tied to an IPv6 address does not draw a query there, so that the key for IPv4 is learnt.
    /// </summary>
    public static ImmutableArray<Endpoint> ForQueries(PrinterProfile printer, Settings settings) =>
        Of(
            printer.Pin is { IsTiedToAddresses: true } pin
                ? printer with
                {
                    Pin = pin with { Ipv6Address = null },
                }
                : printer,
            settings,
            plainFallback: true
        );

    private static ImmutableArray<Endpoint> Of(PrinterProfile printer, Settings settings, bool plainFallback)
    {
        var usable = printer.Sightings.Where(sighting => sighting.SpeaksIpp == printer.Best.SpeaksIpp).ToList();
        var ways = OnOneSide(
                printer,
                usable.FindAll(StaysOnThisMachine),
                printer.Pin?.All.FirstOrDefault(pin => pin.OnLoopback),
                plainFallback
            )
            .Concat(
                OnOneSide(
                    printer,
                    usable.FindAll(sighting => !StaysOnThisMachine(sighting)),
                    printer.Pin,
                    plainFallback
                )
            );
        return
        [
            .. ways.GroupBy(way => (way.Protocol, Host: way.Host.ToLowerInvariant(), way.Port, way.Resource))
                .Select(same => ToEndpoint(same.First(), same.SelectMany(way => way.Addresses), printer, settings))
                .Take(MaxEndpoints),
        ];
    }

    /// <summary>A local program can also announce, on loopback, an address elsewhere.</summary>
    private static bool StaysOnThisMachine(Sighting sighting) =>
        sighting.OnLoopback && sighting.Addresses.All(IPAddress.IsLoopback);

    /// <summary>Loopback and the network are judged apart: a printer with TLS on the network has none over USB.</summary>
    private static List<Sighting> OnOneSide(
        PrinterProfile printer,
        List<Sighting> sightings,
        KeyPin? pin,
        bool plainFallback
    )
    {
        var plain = sightings.FindAll(sighting => sighting.Protocol != Protocol.Ipps);
        var secure = sightings.FindAll(sighting => sighting.Protocol == Protocol.Ipps);
        if (secure.Count == 0 && pin is null && printer.Description?.NeedsTls != true)
        {
            return plain;
        }

        // The TLS port is open on every address of the host, wherever it happens to be announced.
        var upgraded = plain.Select(sighting =>
            secure.Find(known => known.HasHost(sighting.Host)) is { } twin
                ? twin with
                {
                    Addresses = sighting.Addresses,
                }
                : sighting with
                {
                    Protocol = Protocol.Ipps,
                    Port = pin?.Port ?? sighting.Port,
                    Resource = pin?.Resource ?? sighting.Resource,
                }
        );
        return [.. secure, .. upgraded, .. plainFallback ? plain : []];
    }

    private static Endpoint ToEndpoint(
        Sighting way,
        IEnumerable<IPAddress> known,
        PrinterProfile printer,
        Settings settings
    )
    {
        // Servers and printers built on libcups make a key for each IPv6 address that has no name, so each is reached
        // where it was pinned.
        var addresses = known
            .Distinct()
            .OrderByDescending(address => printer.Pin?.IsBestReachedAt(address) == true)
            .ThenBy(address =>
                address.AddressFamily == AddressFamily.InterNetwork ? 0
                : address.IsIPv6LinkLocal ? 2
                : 1
            )
            .Take(MaxAddresses)
            .Select(address => address.ToString())
            .ToImmutableArray();

        // ipp-usb and cupsd accept no other name on loopback.
        var host =
            StaysOnThisMachine(way) ? "localhost"
            : settings.IpBasedDeviceUris == IpBasedUris.No || addresses.IsEmpty ? way.Host
            : addresses[0];
        return new Endpoint(way.Protocol, host, way.Port, way.Resource, addresses)
        {
            IppVersion = way.IppVersion?.ToString() ?? printer.Description?.IppVersion,
        };
    }
}
