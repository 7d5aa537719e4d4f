using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>The one door through which a printer's words become <see cref="PrinterCapabilities"/>.</summary>
internal static class CapabilityReader
{
    private const int MaxModelBytes = 127;

    private static readonly string[] KeywordAttributes =
    [
        "sides",
        "print-color-mode",
        "output-mode",
        "output-bin",
        "multiple-document-handling",
        "print-content-optimize",
        "print-rendering-intent",
        "job-password-encryption",
    ];

    public static CapabilityReading Read(IppAttributes reply, TxtRecord txt)
    {
        var printer = new IppAttributes();
        printer.AddRange(reply.Where(attribute => attribute.Values.Any(value => value is not IppOutOfBand)));

        // The first attribute of a name is the one that is read.
        printer.AddRange(TxtAttributes.Of(txt));

        var model = TxtAttributes
            .Models(txt)
            .Prepend(printer.GetString("printer-make-and-model"))
            .Select(text => SafeText.Line(text, MaxModelBytes))
            .FirstOrDefault(text => text is not ("" or "Unknown"))
            ?? "Unknown printer";
        var isCupsQueue = reply.Count == 0 ? txt["printer-type"] is not null : IsCupsQueue(reply);
        var formats = FormatReader.Read(printer, model, isCupsQueue);
        var types = Keywords.Of(printer.GetStrings("document-format-supported"));
        if (formats.IsEmpty)
        {
            return new CapabilityReading(
                null,
                types.Values.IsEmpty
                    ? "it names no document format"
                    : $"it takes no document format that can be made without a driver, only "
                        + SafeText.Line(string.Join(", ", types.Values), 200)
            );
        }

        var attributes = JobAttributes(printer).Where(support => !support.Keywords.Values.IsEmpty);
        var capabilities = new PrinterCapabilities
        {
            MakeAndModel = model,
            IsCupsQueue = isCupsQueue,
            SpeaksIpp2 = printer
                .GetStrings("ipp-versions-supported")
                .Any(version => version is [>= '2' and <= '9', '.', ..]),
            Formats = formats,
            MimeTypes = isCupsQueue ? Keywords.Of([]) : types,
            Media = MediaReader.Read(printer, TxtAttributes.Sizes(txt)),
            JobAttributes = [.. attributes],
            FaceUpBins = isCupsQueue ? Keywords.Of([]) : FaceUpBins(printer),
            PagesPerMinute = Math.Clamp(printer.GetInteger("pages-per-minute") ?? 0, 0, 9999),
            TurnsClockwise = TurnsClockwise(printer),
            Presets = PresetReader.Read(printer),
        };
        return new CapabilityReading(capabilities, null);
    }

    /// <summary>Some printers claim a <c>cups-version</c> too, but none has CUPS's own MIME types.</summary>
    public static bool IsCupsQueue(IppAttributes printer) =>
        printer.Contains("printer-type")
        && printer
            .GetStrings("document-format-supported")
            .Any(type => type.StartsWith("application/vnd.cups-", StringComparison.Ordinal));

    private static IEnumerable<JobAttributeSupport> JobAttributes(IppAttributes printer)
    {
        foreach (var name in KeywordAttributes)
        {
            yield return new(
                name,
                Keywords.Of(printer.GetStrings(name + "-supported"), printer.GetString(name + "-default"))
            );
        }

        yield return Enums("print-quality", value => value is >= 3 and <= 5);
        yield return Enums("finishings", value => value is > 3 and < 1000);

        var templates = printer
            .GetCollections("finishings-col-database")
            .SelectMany(entry => entry.GetStrings("finishing-template"))
            .Concat(printer.GetStrings("finishing-template-supported"));
        yield return new("finishing-template", Keywords.Of(templates));

        var usual = Resolution.Read(printer, "printer-resolution-default").FirstOrDefault();
        yield return new(
            "printer-resolution",
            Keywords.Of(
                Resolution.Read(printer, "printer-resolution-supported").Select(value => value.ToString()),
                usual?.ToString()
            )
        );

        yield return Flag("job-account-id", printer.GetBoolean("job-account-id-supported") == true);
        yield return Flag("job-accounting-user-id", printer.GetBoolean("job-accounting-user-id-supported") == true);
        yield return Flag("job-pages-per-set", printer.GetBoolean("job-pages-per-set-supported") == true);
        yield return Flag("job-password", printer.GetInteger("job-password-supported") > 0);

        JobAttributeSupport Enums(string name, Func<int, bool> isValid)
        {
            IEnumerable<string> Values(string suffix) =>
                printer
                    .GetIntegers(name + suffix)
                    .Where(isValid)
                    .Select(value => value.ToString(CultureInfo.InvariantCulture));
            return new(name, Keywords.Of(Values("-supported"), Values("-default").FirstOrDefault()));
        }

        static JobAttributeSupport Flag(string name, bool supported) =>
            new(name, Keywords.Of(supported ? ["true"] : []));
    }

    /// <summary>
    /// Clockwise is CUPS's way, and the names of its staple choices rest on it: <c>SingleLandscape</c> is the sheet's
    /// top right corner. A staple must reach the reader's corner, so the printer's wish counts only after its stapler.
    /// </summary>
    private static bool TurnsClockwise(IppAttributes printer) =>
        StaplePlacement.TurnFor([.. printer.GetIntegers("finishings-supported")]) is { } turn
            ? turn == PageTurn.Clockwise
            : printer.GetInteger("landscape-orientation-requested-preferred") != 4;

    /// <summary>The trays of <c>printer-output-tray</c> stand in the order of the bins.</summary>
    private static Keywords FaceUpBins(IppAttributes printer)
    {
        var trays = printer.GetStrings("printer-output-tray").Take(Keywords.MaxValues).ToList();
        return Keywords.Of(
            printer
                .GetStrings("output-bin-supported")
                .Where(
                    (bin, index) =>
                    {
                        bool Says(string text) =>
                            index < trays.Count && trays[index].Contains(text, StringComparison.OrdinalIgnoreCase);
                        return Says("stackingorder=lastToFirst")
                            || (
                                !Says("stackingorder=firstToLast") && (bin == "face-up" || Says("pagedelivery=faceUp"))
                            );
                    }
                )
        );
    }
}
