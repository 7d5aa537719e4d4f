using System.Globalization;
using static CupsBrowsed.Ipp.IppAttribute;

namespace CupsBrowsed.Lab;

/// <summary>What an emulated printer can do. In each list, the first value is the default.</summary>
public sealed record PrinterModel(string MakeAndModel)
{
    public const string A2 = "iso_a2_420x594mm";
    public const string A3 = "iso_a3_297x420mm";
    public const string A4 = "iso_a4_210x297mm";
    public const string A5 = "iso_a5_148x210mm";
    public const string Letter = "na_letter_8.5x11in";
    public const string Photo4x6 = "na_index-4x6_4x6in";

    /// <summary>Colour and duplex. Printing to it renders nothing, so it is the cheapest.</summary>
    public static PrinterModel PdfOnly { get; } = new("Lab PDF 100");

    public static PrinterModel RasterOnly { get; } =
        new("Lab Raster 200") { Formats = ["image/pwg-raster"], MaxCopies = 1 };

    public static PrinterModel DualFormat { get; } = new("Lab Dual 300") { Formats = ["application/pdf", "image/urf"] };

    /// <summary>Colour, glossy paper and borderless 4 × 6, one-sided, Apple Raster.</summary>
    public static PrinterModel Photo { get; } =
        new("Lab Photo 400")
        {
            Formats = ["image/urf", "image/jpeg"],
            Media = [A4, Letter, Photo4x6],
            MediaTypes = ["stationery", "photographic-glossy"],
            Sources = ["main", "photo"],
            Borderless = true,
            Duplex = false,
            PagesPerMinute = 8,
        };

    /// <summary>Monochrome, duplex, two trays and a stapler, PDF.</summary>
    public static PrinterModel Laser { get; } =
        new("Lab Laser 500")
        {
            Color = false,
            Resolutions = [600, 300],
            Sources = ["tray-1", "tray-2"],
            Bins = ["face-down", "stacker-1"],
            Finishings = [3, 4, 20],
            PagesPerMinute = 40,
        };

    /// <summary>Colour up to A2, one-sided, PDF.</summary>
    public static PrinterModel Wide { get; } =
        new("Lab Wide 600")
        {
            Media = [A4, A3, A2],
            Sources = ["main", "main-roll"],
            Duplex = false,
            PagesPerMinute = 2,
        };

    public ImmutableArray<string> Formats { get; init; } = ["application/pdf"];

    public ImmutableArray<string> Media { get; init; } = [A4, Letter, A5];

    public ImmutableArray<string> MediaTypes { get; init; } = ["stationery"];

    public ImmutableArray<string> Sources { get; init; } = ["main"];

    public ImmutableArray<string> Bins { get; init; } = ["face-down"];

    public ImmutableArray<int> Resolutions { get; init; } = [300];

    public ImmutableArray<int> Qualities { get; init; } = [4, 3, 5];

    public ImmutableArray<int> Finishings { get; init; } = [3];

    public bool Color { get; init; } = true;

    public bool Duplex { get; init; } = true;

    public bool Borderless { get; init; }

    public int MaxCopies { get; init; } = 99;

    public int PagesPerMinute { get; init; } = 20;

    /// <summary>Whether it offers Create-Job and Send-Document beside Print-Job.</summary>
    public bool CreateJob { get; init; } = true;

    /// <summary>A real printer's reply, given byte for byte to a request for all attributes.</summary>
    public byte[]? Recording { get; private init; }

    private ImmutableArray<Action<IppAttributes>> Edits { get; init; } = [];

    public static PrinterModel Replay(byte[] reply) => new("Recorded printer") { Recording = reply };

    /// <summary>Adds attributes, in the place of any with the same names.</summary>
    public PrinterModel With(params IppAttribute[] attributes) =>
        this with
        {
            Edits = Edits.Add(all => Array.ForEach(attributes, all.Set)),
        };

    public PrinterModel Without(params string[] names) =>
        this with
        {
            Edits = Edits.Add(all => Array.ForEach(names, all.Remove)),
        };

    internal IppAttributes Describe(IEnumerable<IppAttribute> identity)
    {
        IppAttributes all = Recording is null
            ? [.. identity, .. Protocol(), .. JobOptions(), .. Paper(), .. Raster()]
            : Decode(Recording);
        foreach (var edit in Edits)
        {
            edit(all);
        }

        return all;
    }

    private static IppAttributes Decode(byte[] reply)
    {
        try
        {
            return IppReader.Read(reply).Attributes(IppGroupTag.Printer);
        }
        catch (IppException)
        {
            return [];
        }
    }

    private static IppAttribute[] Choice(string name, params IReadOnlyList<string> values) =>
        [Keyword($"{name}-default", values[0]), Keyword($"{name}-supported", values)];

    private static IppAttribute[] Choice(string name, params IReadOnlyList<int> values) =>
        [Enum($"{name}-default", values[0]), Enum($"{name}-supported", values)];

    private static IppAttribute Dpi(string name, params IEnumerable<int> values) =>
        Of(name, values.Select(dpi => new IppResolution(dpi, dpi)));

    private static IppAttributes SizeOf(string media)
    {
        var text = media[(media.LastIndexOf('_') + 1)..];
        var unit = text.EndsWith("in", StringComparison.Ordinal) ? 2540 : 100;
        var sides = text[..^2]
            .Split('x')
            .Select(side => (int)(decimal.Parse(side, CultureInfo.InvariantCulture) * unit))
            .ToArray();
        return [Integer("x-dimension", sides[0]), Integer("y-dimension", sides[1])];
    }

    private static IEnumerable<IppAttribute> Margins(string suffix, params int[] values) =>
        new[] { "bottom", "left", "right", "top" }.Select(edge => Integer($"media-{edge}-margin{suffix}", values));

    private static IppAttributes MediaCol(string media, int margin) =>
        [Collection("media-size", [SizeOf(media)]), .. Margins("", margin)];

    private IppAttribute[] Protocol() =>
        [
            Text("printer-make-and-model", MakeAndModel),
            Strings(IppTag.Charset, "charset-configured", "utf-8"),
            Strings(IppTag.Charset, "charset-supported", "utf-8"),
            Strings(IppTag.NaturalLanguage, "natural-language-configured", "en"),
            Strings(IppTag.NaturalLanguage, "generated-natural-language-supported", "en"),
            Keyword("compression-supported", "none"),
            Keyword("ipp-versions-supported", "1.1", "2.0"),
            Keyword("pdl-override-supported", "attempted"),
            Enum("operations-supported", CreateJob ? [2, 4, 5, 6, 8, 9, 10, 11] : [2, 4, 8, 9, 10, 11]),
            Boolean("multiple-document-jobs-supported", false),
            MimeType("document-format-default", Formats[0]),
            MimeType("document-format-supported", Formats),
            Boolean("color-supported", Color),
            Integer("pages-per-minute", PagesPerMinute),
        ];

    private IppAttribute[] JobOptions() =>
        [
            Integer("copies-default", 1),
            Range("copies-supported", 1, MaxCopies),
            .. Choice(
                "multiple-document-handling",
                "separate-documents-collated-copies",
                "separate-documents-uncollated-copies"
            ),
            .. Choice("sides", Duplex ? ["one-sided", "two-sided-long-edge", "two-sided-short-edge"] : ["one-sided"]),
            .. Choice("print-color-mode", Color ? ["color", "monochrome", "auto"] : ["monochrome"]),
            .. Choice("output-bin", Bins),
            .. Choice("print-quality", Qualities),
            .. Choice("finishings", Finishings),
            .. Choice("orientation-requested", 3, 4, 5, 6),
            Dpi("printer-resolution-default", Resolutions[0]),
            Dpi("printer-resolution-supported", Resolutions),
        ];

    private IppAttribute[] Paper()
    {
        int[] margins = Borderless ? [423, 0] : [423];
        return
        [
            .. Choice("media", Media),
            .. Margins("-supported", margins),
            Keyword("media-source-supported", Sources),
            Keyword("media-type-supported", MediaTypes),
            Keyword(
                "media-col-supported",
                ["media-size", "media-source", "media-type", .. Margins("", 0).Select(margin => margin.Name)]
            ),
            Collection("media-size-supported", Media.Select(SizeOf)),
            Collection(
                "media-col-default",
                [
                    [
                        .. MediaCol(Media[0], margins[0]),
                        Keyword("media-source", Sources[0]),
                        Keyword("media-type", MediaTypes[0]),
                    ],
                ]
            ),
            Collection(
                "media-col-database",
                Media.SelectMany(media => margins.Select(margin => MediaCol(media, margin)))
            ),
        ];
    }

    private IEnumerable<IppAttribute> Raster()
    {
        if (Formats.Contains("image/urf"))
        {
            yield return Keyword(
                "urf-supported",
                [
                    "V1.4",
                    "CP1",
                    "W8",
                    .. Color ? ["SRGB24"] : Array.Empty<string>(),
                    .. Duplex ? ["DM1"] : Array.Empty<string>(),
                    $"RS{string.Join('-', Resolutions.Order())}",
                ]
            );
        }

        if (Formats.Contains("image/pwg-raster"))
        {
            yield return Dpi("pwg-raster-document-resolution-supported", Resolutions.Order());
            yield return Keyword("pwg-raster-document-type-supported", Color ? ["sgray_8", "srgb_8"] : ["sgray_8"]);
            yield return Keyword("pwg-raster-document-sheet-back", "normal");
        }

        if (Formats.Contains("application/PCLm"))
        {
            yield return Dpi("pclm-source-resolution-supported", Resolutions.Order());
            yield return Dpi("pclm-source-resolution-default", Resolutions[0]);
            yield return Keyword("pclm-compression-method-preferred", "flate");
            yield return Integer("pclm-strip-height-preferred", 16);
            yield return Integer("pclm-strip-height-supported", 16);
        }
    }
}
