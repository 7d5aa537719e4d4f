using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>Reads which of our formats a printer takes, and how.</summary>
internal sealed class FormatReader
{
    // Grey before colour, and of each the best defined first.
    private static readonly (string, ColorSpace)[] UrfSpaces =
    [
        ("W8", ColorSpace.Gray),
        ("DEVW8", ColorSpace.DeviceGray),
        ("SRGB24", ColorSpace.Rgb),
        ("ADOBERGB24", ColorSpace.AdobeRgb),
        ("DEVRGB24", ColorSpace.DeviceRgb),
        ("DEVCMYK32", ColorSpace.Cmyk),
    ];

    private static readonly (string, ColorSpace)[] PwgSpaces =
    [
        ("sgray_8", ColorSpace.Gray),
        ("black_1", ColorSpace.Black),
        ("srgb_8", ColorSpace.Rgb),
        ("adobe-rgb_8", ColorSpace.AdobeRgb),
        ("rgb_8", ColorSpace.DeviceRgb),
        ("cmyk_8", ColorSpace.Cmyk),
    ];

    private readonly IppAttributes printer;
    private readonly List<string> urf;
    private readonly ImmutableArray<Resolution> engineResolutions;
    private readonly ImmutableArray<Resolution> urfResolutions;
    private readonly bool color;
    private readonly int copies;

    private FormatReader(IppAttributes printer)
    {
        this.printer = printer;

        // Some printers send the whole list as one value, as it stands in their TXT record.
        urf =
        [
            .. printer
                .GetStrings("urf-supported")
                .SelectMany(value => value.ToUpperInvariant().Split(',', StringSplitOptions.TrimEntries))
                .Take(Keywords.MaxValues),
        ];
        engineResolutions = Resolution.Read(printer, "printer-resolution-supported");
        urfResolutions = Resolution.Sorted(UrfNumbers("RS").Select(dpi => Resolution.Of(dpi, dpi)));
        color = printer.GetBoolean("color-supported")
            ?? (printer.GetStrings("print-color-mode-supported").Contains("color") || HasUrf("SRGB24"));
        copies = Math.Clamp(printer.GetRange("copies-supported")?.Upper ?? 1, 1, JobTicket.MaxCopies);
    }

    /// <summary>Best first.</summary>
    public static ImmutableArray<FormatSupport> Read(IppAttributes printer, string model, bool isCupsQueue)
    {
        var reader = new FormatReader(printer);
        var listed = printer
            .GetStrings("document-format-supported")
            .Select(type => (Type: type, Format: FormatOf(type)))
            .Where(entry => entry.Format is not null && !(entry.Format == DocumentFormat.Pcl && IsHpInkjet(model)))
            .DistinctBy(entry => entry.Format)
            .ToList();

        // A server renders with its own driver, and lists raster formats only for the sake of telephones.
        if (isCupsQueue && listed.Exists(entry => entry.Format == DocumentFormat.Pdf))
        {
            listed.RemoveAll(entry => entry.Format is not (DocumentFormat.Pdf or DocumentFormat.PostScript));
        }

        // A raster format whose resolution is anybody's guess comes last.
        return
        [
            .. listed
                .Select(entry => reader.Describe(entry.Format!.Value, entry.Type))
                .OrderBy(format => (int)format.Format + (IsGuess(format) ? 100 : 0))
                .Select(format =>
                    format.Resolutions.IsEmpty && format.Format != DocumentFormat.Pdf
                        ? format with
                        {
                            Resolutions = [Assumed(format)],
                        }
                        : format
                ),
        ];
    }

    private static bool IsGuess(FormatSupport format) => format.IsRaster() && format.Resolutions.IsEmpty;

    private static Resolution Assumed(FormatSupport format) =>
        format.Format is DocumentFormat.AppleRaster or DocumentFormat.PwgRaster or DocumentFormat.Pcl
            ? new(300, 300)
            : new(600, 600);

    private static DocumentFormat? FormatOf(string mimeType) =>
        !System.Text.Ascii.IsValid(mimeType)
            ? null
            : mimeType.ToLowerInvariant() switch
            {
                "image/urf" => DocumentFormat.AppleRaster,
                "image/pwg-raster" => DocumentFormat.PwgRaster,
                "application/pdf" => DocumentFormat.Pdf,
                "application/pclm" => DocumentFormat.Pclm,
                "application/vnd.hp-pclxl" => DocumentFormat.PclXl,
                "application/postscript" => DocumentFormat.PostScript,
                "application/vnd.hp-pcl" or "application/pcl" or "application/x-pcl" => DocumentFormat.Pcl,
                _ => null,
            };

    /// <summary>What HP's inkjets call PCL is a dialect of their own, which no generic filter writes.</summary>
    private static bool IsHpInkjet(string model) =>
        (
            model.StartsWith("HP", StringComparison.OrdinalIgnoreCase)
            || model.StartsWith("Hewlett", StringComparison.OrdinalIgnoreCase)
        )
        && !model.Contains("LaserJet", StringComparison.OrdinalIgnoreCase)
        && !model.Contains("Mopier", StringComparison.OrdinalIgnoreCase);

    private FormatSupport Describe(DocumentFormat format, string mimeType)
    {
        var plain = new FormatSupport
        {
            Format = format,
            MimeType = mimeType,
            Resolutions = engineResolutions,
            Monochrome = ColorSpace.Gray,
            Color = color ? ColorSpace.Rgb : null,
            BackSide = BackSide.Normal,
            MaxCopies = 1,
        };
        return format switch
        {
            DocumentFormat.AppleRaster => WithSpaces(plain, UrfSpaces, HasUrf) with
            {
                Resolutions = urfResolutions.IsEmpty
                    ? [.. OrOthers([]).Where(value => value.X == value.Y)]
                    : urfResolutions,
                BackSide = UrfBackSide(),

                // copies-supported often holds for JPEG alone; this is the figure for raster.
                MaxCopies = Math.Clamp(UrfNumbers("CP").FirstOrDefault(), 1, copies),
            },
            DocumentFormat.PwgRaster => WithSpaces(plain, PwgSpaces, HasPwgType) with
            {
                Resolutions = OrOthers(Resolution.Read(printer, "pwg-raster-document-resolution-supported")),
                BackSide = BackSideOf("pwg-raster-document-sheet-back"),
            },
            DocumentFormat.Pclm => plain with
            {
                Resolutions = OrOthers(Resolution.Read(printer, "pclm-source-resolution-supported")),
                BackSide = BackSideOf("pclm-raster-back-side"),
                StripHeight = printer.GetInteger("pclm-strip-height-preferred") is >= 1 and <= 1024 and var rows
                    ? rows
                    : 16,
                Compression = Keywords
                    .Of(printer.GetStrings("pclm-compression-method-preferred"))
                    .FirstOf("flate", "rle", "jpeg")
                    ?? "flate",
            },
            DocumentFormat.Pdf => plain with { MaxCopies = copies },
            DocumentFormat.Pcl => plain with
            {
                Resolutions = [.. engineResolutions.Where(value => value.X == value.Y && value.X is 150 or 300 or 600)],
                Monochrome = ColorSpace.Black,
                Color = null,
            },
            _ => plain,
        };
    }

    private FormatSupport WithSpaces(
        FormatSupport plain,
        (string Name, ColorSpace Space)[] names,
        Func<string, bool> isListed
    )
    {
        var listed = names.Where(entry => isListed(entry.Name)).Select(entry => (ColorSpace?)entry.Space).ToList();
        var colored = listed.Find(space => space is not (ColorSpace.Gray or ColorSpace.DeviceGray or ColorSpace.Black));
        return listed is [{ } plainest, ..]
            ? plain with
            {
                Monochrome = plainest,
                Color = color ? colored : null,
            }
            : plain;
    }

    private ImmutableArray<Resolution> OrOthers(ImmutableArray<Resolution> own) =>
        !own.IsEmpty ? own
        : !urfResolutions.IsEmpty ? urfResolutions
        : engineResolutions;

    private bool HasPwgType(string type) =>
        printer.GetStrings("pwg-raster-document-type-supported").Contains(type, StringComparer.OrdinalIgnoreCase);

    private bool HasUrf(string space) => urf.Exists(item => item.Split('-')[0] == space);

    private IEnumerable<int> UrfNumbers(string prefix) =>
        urf.Where(item => item.StartsWith(prefix, StringComparison.Ordinal))
            .SelectMany(item => item[prefix.Length..].Split('-'))
            .Select(text =>
                int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : 0
            );

    private BackSide UrfBackSide() =>
        UrfNumbers("DM").FirstOrDefault() is >= 1 and <= 4 and var mode ? (BackSide)(mode - 1) : BackSide.Normal;

    private BackSide BackSideOf(string attribute) =>
        printer.GetString(attribute)?.ToLowerInvariant() switch
        {
            "normal" => BackSide.Normal,
            "flipped" => BackSide.Flipped,
            "rotated" => BackSide.Rotated,
            "manual-tumble" => BackSide.ManualTumble,

            // The paper path is the same whatever the format.
            _ => UrfBackSide(),
        };
}
