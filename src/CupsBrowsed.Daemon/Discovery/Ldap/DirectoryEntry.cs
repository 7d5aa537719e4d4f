using System.Globalization;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

/// <summary>A printer in a directory, of CUPS's class or of RFC 7612's. Its text is untrusted.</summary>
/// <param name="Name">For people.</param>
/// <param name="Sighting">Still without addresses; null when the entry has no URI that can be used.</param>
internal sealed record DirectoryEntry(string Name, Sighting? Sighting)
{
    public const string Classes =
        "(|(objectClass=cupsPrinter)(objectClass=printerService)(objectClass=printerServiceAuxClass))";

    private const int MaxNameBytes = 63;

    /// <summary>What <see cref="Read"/> asks for.</summary>
    public static ImmutableArray<string> Attributes { get; } =
    [
        "cn",
        "printerURI",
        "printerDescription",
        "printerLocation",
        "printerMakeAndModel",
        "printerType",
        "printer-name",
        "printer-uri",
        "printer-xri-supported",
        "printer-info",
        "printer-location",
        "printer-make-and-model",
        "printer-document-format-supported",
        "printer-color-supported",
        "printer-sides-supported",
    ];

    public static SightingId IdOf(Sighting sighting) =>
        new(SourceKind.Ldap, $"{sighting.Protocol} {sighting.Host} {sighting.Port} {sighting.Resource}");

    /// <param name="values">Those of one attribute.</param>
    public static DirectoryEntry Read(Func<string, string[]> values)
    {
        string? First(params string[] attributes) => attributes.SelectMany(values).FirstOrDefault();

        var queue = ListedQueues.Describe(
            First("printerDescription", "printer-info"),
            First("printerLocation", "printer-location"),
            First("printerMakeAndModel", "printer-make-and-model"),
            int.TryParse(First("printerType"), NumberStyles.None, CultureInfo.InvariantCulture, out var type) ? type : 0
        );
        var name = SafeText.Line(First("printer-name", "cn") ?? queue.Info, MaxNameBytes);
        string[] uris =
        [
            .. values("printerURI"),
            .. values("printer-uri"),
            .. values("printer-xri-supported").Select(UriOfXri),
        ];
        var best = uris.Select(uri => ToSighting(uri, name, queue)).OfType<Sighting>().MinBy(sighting => sighting.Rank);
        if (best is { IsCupsQueue: false })
        {
            best = best with { Txt = Abilities(best, queue, values) };
        }

        return new(queue.Info.Length > 0 ? queue.Info : name, best is null ? null : best with { Id = IdOf(best) });
    }

    /// <summary>The value has fields such as <c>uri=ipp://host/&lt; sec=tls&lt;</c>.</summary>
    private static string UriOfXri(string xri)
    {
        var fields = xri.Split('<', StringSplitOptions.TrimEntries);
        var uri = Array.Find(fields, field => field.StartsWith("uri=", StringComparison.OrdinalIgnoreCase)) ?? "uri=";
        var needsTls = fields.Contains("sec=tls", StringComparer.OrdinalIgnoreCase);
        return uri["uri=".Length..]
            .Replace("ipp://", needsTls ? "ipps://" : "ipp://", StringComparison.OrdinalIgnoreCase);
    }

    private static Sighting? ToSighting(string uri, string name, ListedQueue queue)
    {
        var id = new SightingId(SourceKind.Ldap, "");
        if (QueueUri.Parse(uri) is { } onServer)
        {
            return ListedQueues.ToSighting(id, onServer, queue);
        }

        if (
            uri.Split('?')[0].Split("://", 2) is not [var scheme, var rest]
            || KindOf(scheme) is not var (protocol, port)
        )
        {
            return null;
        }

        var parts = rest.Split('/', 2);
        var resource =
            protocol == Protocol.AppSocket ? "" : Uri.UnescapeDataString(parts.ElementAtOrDefault(1) ?? "").Trim('/');
        if (HostAndPort.Parse(parts[0], port) is not { } place || !IsPrintersPath(resource))
        {
            return null;
        }

        return new Sighting
        {
            Id = id,
            ServiceName = name.Length > 0 ? name : place.Host,
            Protocol = protocol == Protocol.Ipp && QueueUri.AsksForTls(uri) ? Protocol.Ipps : protocol,
            Host = place.Host,
            Port = place.Port,
            Resource = protocol == Protocol.Lpd && resource.Length == 0 ? "lp" : resource,
            Addresses = [],
            Listing = queue,
        };
    }

    private static (Protocol Protocol, int Port)? KindOf(string scheme) =>
        scheme.ToUpperInvariant() switch
        {
            "IPP" => (Protocol.Ipp, 631),
            "IPPS" => (Protocol.Ipps, 631),
            "SOCKET" => (Protocol.AppSocket, 9100),
            "LPD" or "LPR" => (Protocol.Lpd, 515),
            _ => null,
        };

    /// <summary>An entry may lead to a printer, and never to a server's administration.</summary>
    private static bool IsPrintersPath(string resource) =>
        SafeText.Line(resource, 255) == resource
        && !resource.Split('/').Any(segment => segment.ToUpperInvariant() is ".." or "ADMIN");

    /// <summary>What the printer would announce by DNS-SD. LPD and AppSocket printers cannot be asked for it.</summary>
    private static TxtRecord Abilities(Sighting printer, ListedQueue queue, Func<string, string[]> values)
    {
        var formats = string.Join(
            ',',
            values("printer-document-format-supported").Select(format => SafeText.Line(format, 127))
        );
        var isColor = (queue.PrinterType & PrinterTypeBits.Color) != 0 || values("printer-color-supported") is ["TRUE"];
        var isDuplex =
            (queue.PrinterType & PrinterTypeBits.Duplex) != 0
            || values("printer-sides-supported").Any(sides => sides.Contains("two-sided", StringComparison.Ordinal));
        return TxtRecord.Parse(
            $"ty={queue.MakeAndModel}",
            $"pdl={(formats.Length > 0 || printer.SpeaksIpp ? formats : FormatByModel(queue.MakeAndModel))}",
            $"Color={(isColor ? 'T' : 'F')}",
            $"Duplex={(isDuplex ? 'T' : 'F')}"
        );
    }

    /// <summary>Drivers' names end in their language. PostScript is what such ports have long been assumed to take.</summary>
    private static string FormatByModel(string model)
    {
        var words = NameRules.Plain(model).ToUpperInvariant();
        bool Names(params string[] languages) =>
            languages.Any(language => $"_{words}".Contains($"_{language}", StringComparison.Ordinal));

        if (Names("PCL6", "PCL_6", "PCLXL", "PCL_XL", "PXL"))
        {
            return "application/vnd.hp-PCLXL";
        }

        if (Names("PCL"))
        {
            return "application/vnd.hp-PCL";
        }

        return Names("PDF") ? "application/pdf" : "application/postscript";
    }
}
