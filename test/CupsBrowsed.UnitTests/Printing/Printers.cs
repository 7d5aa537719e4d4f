using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;

namespace CupsBrowsed.UnitTests.Printing;

/// <summary>Invented printers, as the attributes that they would send.</summary>
internal static class Printers
{
    public const string A4 = "iso_a4_210x297mm";
    public const string Letter = "na_letter_8.5x11in";

    public static PrinterCapabilities Laser =>
        Make(
            Text("printer-make-and-model", "Acme Laser"),
            Boolean("color-supported", false),
            Keyword("print-color-mode-supported", "monochrome"),
            Keyword("media-source-supported", "tray-1", "tray-2"),
            Keyword("output-bin-supported", "face-down", "stacker-1"),
            Enum("finishings-supported", 3, 20, 74, 14),
            Dpi("printer-resolution-supported", 600, 1200),
            Integer("pages-per-minute", 40)
        );

    public static PrinterCapabilities Photo =>
        Make([
            Text("printer-make-and-model", "Acme Photo"),
            Formats("image/urf", "image/jpeg"),
            Keyword("urf-supported", "CP1", "W8", "SRGB24", "RS300-600"),
            Keyword("sides-supported", "one-sided"),
            Keyword("media-supported", A4, "na_index-4x6_4x6in"),
            Keyword("media-type-supported", "stationery", "photographic-glossy"),
            Keyword("media-source-supported", "main", "photo"),
            Keyword("output-bin-supported", "face-up"),
            .. Edges("-supported", 300, 0),
        ]);

    public static PrinterCapabilities Wide =>
        Make(
            Text("printer-make-and-model", "Acme Wide"),
            Keyword("sides-supported", "one-sided"),
            Keyword("media-supported", "iso_a2_420x594mm", A4, "custom_min_200x200mm", "custom_max_610x5000mm"),
            Keyword("media-default", "iso_a2_420x594mm")
        );

    public static IppAttribute[] OfCups =>
        [
            Enum("printer-type", 0x1C),
            Formats("application/pdf", "application/postscript", "image/urf", "application/vnd.cups-raw"),
        ];

    /// <summary>A colour, duplex PDF printer, but for the changes. An attribute without values is left out.</summary>
    public static IppAttributes Describe(params IppAttribute[] changes)
    {
        IppAttributes printer =
        [
            Text("printer-make-and-model", "Acme Jet 900"),
            Keyword("ipp-versions-supported", "1.1", "2.0"),
            Formats("application/pdf", "application/octet-stream"),
            Boolean("color-supported", true),
            Range("copies-supported", 1, 99),
            Keyword("print-color-mode-supported", "auto", "color", "monochrome"),
            Keyword("sides-supported", "one-sided", "two-sided-long-edge", "two-sided-short-edge"),
            Enum("print-quality-supported", 3, 4, 5),
            Dpi("printer-resolution-supported", 600),
            Keyword("media-supported", A4, Letter, "iso_a5_148x210mm"),
            Keyword("media-default", A4),
            Keyword(
                "media-col-supported",
                ["media-size", "media-source", "media-type", .. Edges("", 0).Select(edge => edge.Name)]
            ),
            .. Edges("-supported", 423),
        ];
        Array.ForEach(changes, printer.Set);
        return [.. printer.Where(attribute => !attribute.Values.IsEmpty)];
    }

    public static PrinterCapabilities Make(params IppAttribute[] changes) =>
        PrinterCapabilities.FromIpp(Describe(changes)).Capabilities!;

    public static IppAttribute Formats(params string[] types) => MimeType("document-format-supported", types);

    public static IppAttribute Dpi(string name, params int[] values) =>
        Of(name, values.Select(dpi => new IppResolution(dpi, dpi)));

    public static IEnumerable<IppAttribute> Edges(string suffix, params int[] values) =>
        new[] { "left", "bottom", "right", "top" }.Select(edge => Integer($"media-{edge}-margin{suffix}", values));

    public static IppAttribute Size(int width, int length) =>
        Collection(
            "media-size",
            [
                [Integer("x-dimension", width), Integer("y-dimension", length)],
            ]
        );
}
