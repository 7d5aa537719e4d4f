using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Direct;

/// <summary>
/// Makes of a printer's attributes the name and the TXT record that it would announce , so
/// that names, filters and clusters treat it like a discovered one.
/// </summary>
internal static class SelfDescription
{
    private const int MaxNameBytes = 63;
    private const int MaxTextBytes = 127;
    private const int MaxFormats = 32;
    private const string RawModel = "Local Raw Printer";

    public static IppAttribute Request { get; } =
        IppAttribute.Keyword(
            "requested-attributes",
            "color-supported",
            "document-format-supported",
            "printer-dns-sd-name",
            "printer-info",
            "printer-location",
            "printer-make-and-model",
            "printer-name",
            "printer-type",
            "printer-uuid",
            "sides-supported"
        );

    /// <param name="place">Where the printer answered, without a name or a record.</param>
    /// <param name="printer">Its answer to <see cref="Request"/>.</param>
    public static Sighting Complete(Sighting place, IppAttributes printer)
    {
        var model = Text(printer, "printer-make-and-model");
        var formats = printer
            .GetStrings("document-format-supported")
            .Select(format => SafeText.Line(format, MaxTextBytes))
            .ToList();
        var isDuplex = printer.GetStrings("sides-supported").Contains("two-sided-long-edge");
        List<string> entries =
        [
            $"rp={place.Resource}",
            $"ty={model}",
            $"note={Text(printer, "printer-location")}",
            $"Color={(printer.GetBoolean("color-supported") == true ? 'T' : 'F')}",
            $"Duplex={(isDuplex ? 'T' : 'F')}",
        ];
        if (Guid.TryParse(printer.GetString("printer-uuid")?.Split(':')[^1], out var uuid))
        {
            entries.Add($"UUID={uuid}");
        }

        if (model is not (null or RawModel))
        {
            entries.Add($"product=({model})");
        }

        // Printer programs give a type too, but only cupsd takes its own formats.
        var isCups = formats.Any(format => format.StartsWith("application/vnd.cups-", StringComparison.Ordinal));
        var cupsType = isCups ? printer.GetInteger("printer-type") : null;
        entries.Add(
            cupsType is null ? $"pdl={string.Join(',', formats.Take(MaxFormats))}" : $"printer-type=0x{cupsType:X}"
        );
        return place with
        {
            ServiceName = SafeText.Line(NameOf(printer, place.Host, cupsType is not null), MaxNameBytes),
            Txt = TxtRecord.Parse(entries),
        };
    }

    private static string NameOf(IppAttributes printer, string host, bool isCupsQueue)
    {
        if (Text(printer, "printer-dns-sd-name") is { } announced)
        {
            return announced;
        }

        // Many printers give their path as their name.
        var name =
            Text(printer, "printer-name") is { } own && !own.Contains('/', StringComparison.Ordinal) ? own : null;
        var label = Text(printer, "printer-info") ?? name ?? Text(printer, "printer-make-and-model") ?? host;
        return isCupsQueue ? $"{label} @ {host}" : label;
    }

    private static string? Text(IppAttributes printer, string name) =>
        SafeText.Line(printer.GetString(name), MaxTextBytes) is { Length: > 0 } text ? text : null;
}
