namespace CupsBrowsed.Printing;

/// <summary>Works out what is left for the filters to do once a printer and a format are chosen.</summary>
internal static class RenderingPlanner
{
    private static readonly string[] OrderOptions = ["OutputOrder", "output-order", "page-delivery"];

    /// <summary>What cupsd's filters apply on a queue with a PPD. On one without, it is ours to apply.</summary>
    private static readonly string[] LayoutOptions =
    [
        "number-up",
        "number-up-layout",
        "page-ranges",
        "page-set",
        "page-border",
        "page-label",
        "booklet",
        "booklet-signature",
        "mirror",
        "landscape",
        "orientation-requested",
        "fit-to-page",
        "fitplot",
        "print-scaling",
        "position",
        "cpi",
        "lpi",
        "columns",
        "prettyprint",
        "wrap",
        .. OrderOptions,
    ];

    public static bool IsLayout(string option) => LayoutOptions.Contains(option, StringComparer.OrdinalIgnoreCase);

    public static bool CanRender(SourceDocument source) =>
        source.MimeType
            is "application/pdf"
                or "application/postscript"
                or "text/plain"
                or "image/jpeg"
                or "image/png"
                or "image/tiff"
                or "image/gif";

    public static Rendering Plan(
        JobTicket ticket,
        JobSettings settings,
        SourceDocument source,
        FormatSupport format,
        Resolution? resolution,
        int copies,
        bool overIpp
    )
    {
        var layout = CupsOptions.None.ToBuilder();
        var orderIsGiven = OrderOptions.Any(ticket.Options.ContainsKey);
        var isReversed = source.IsPrepared && ticket.ReversedByPpd;
        if (!orderIsGiven && settings.Menu.IsFaceUp(settings.ChoiceOf(OptionNames.OutputBin)) != isReversed)
        {
            layout["OutputOrder"] = "Reverse";
        }

        if (!source.IsPrepared)
        {
            layout.AddRange(
                LayoutOptions
                    .Where(ticket.Options.ContainsKey)
                    .Select(name => KeyValuePair.Create(name, ticket.Options[name]))
            );
        }

        // cupsd's pass notes the job's copies in the PDF, and the converters obey that note. A second pass replaces it.
        var needsPass =
            layout.Count > 0
            || !source.IsPrepared
            || !settings.IsLaidOutForSize
            || copies > 1
            || (ticket.Copies > 1 && format.Format != DocumentFormat.Pdf);
        layout["Collate"] = settings.ChoiceOf(OptionNames.Collate)!;
        if (source.IsPrepared)
        {
            layout["print-scaling"] = settings.IsLaidOutForSize ? "none" : "auto-fit";
        }

        var quality = settings.Item(OptionNames.Quality)?.Keyword;
        return new Rendering
        {
            Format = format.Format,
            SourceType = source.MimeType!,
            Ppd = PpdFor(settings, format, resolution),
            Layout = needsPass ? CupsOptions.Write(layout) : null,
            Copies = copies,
            Options = quality is null ? "" : $"print-quality={quality}",
            Raster = RasterFor(settings, format, resolution),
            JobLanguage = overIpp || format.Format != DocumentFormat.Pdf ? null : JobLanguageFor(settings),
        };
    }

    private static RasterSetup? RasterFor(JobSettings settings, FormatSupport format, Resolution? resolution)
    {
        if (format.Format is not (DocumentFormat.AppleRaster or DocumentFormat.PwgRaster) || resolution is null)
        {
            return null;
        }

        var sides = settings.Item(OptionNames.Duplex)?.Choice;
        var isColor = settings.ChoiceOf(OptionNames.ColorModel) == Choices.Rgb;
        return new RasterSetup
        {
            Resolution = resolution,
            ColorSpace = isColor ? format.Color ?? format.Monochrome : format.Monochrome,
            IsTwoSided = sides is Choices.LongEdge or Choices.ShortEdge,
            Tumbles = sides == Choices.ShortEdge,
            BackSide = format.BackSide,
            Quality = int.TryParse(settings.Item(OptionNames.Quality)?.Keyword, out var quality) ? quality : 0,
        };
    }

    private static string PpdFor(JobSettings settings, FormatSupport format, Resolution? resolution)
    {
        var printer = settings.Menu.Printer;
        var color = format.Color is null ? Choices.Gray : settings.ChoiceOf(OptionNames.ColorModel)!;
        var ppd = new PpdWriter(printer.MakeAndModel, color == Choices.Rgb);
        ppd.Word("LandscapeOrientation", printer.TurnsClockwise ? "Minus90" : "Plus90");
        ppd.Word("cupsManualCopies", Choices.True);

        // CUPS's PCL filter asks for the long edge whatever it is told, and turning the back sides over comes to the same.
        var sides = settings.Item(OptionNames.Duplex)?.Choice;
        (format, sides) =
            format.Format == DocumentFormat.Pcl && sides == Choices.ShortEdge
                ? (format with { BackSide = BackSide.Rotated }, Choices.LongEdge)
                : (format, sides);
        DeviceCode.Describe(ppd, format, resolution);

        // PCLm pages are exactly as large as their image, so that must cover the whole sheet.
        var size = format.Format == DocumentFormat.Pclm ? settings.Size with { Margins = Margins.Zero } : settings.Size;
        ppd.Sizes(Only(OptionNames.PageSize, SizeNames.NameOf(size.Sheet)), _ => size);
        ppd.Option(Only(OptionNames.ColorModel, color), choice => DeviceCode.ForColor(format, choice));
        if (sides is not null)
        {
            // libppd turns no back side unless the long edge is among the choices.
            ImmutableArray<string> choices = sides == Choices.ShortEdge ? [sides, Choices.LongEdge] : [sides];
            ppd.Option(new PpdOption(OptionNames.Duplex, choices, sides), DeviceCode.ForDuplex);
        }

        if (resolution is not null)
        {
            var isOurs = format.Format != DocumentFormat.PostScript || settings.IsChosen(OptionNames.Resolution);
            ppd.Option(Only(OptionNames.Resolution, resolution.ToString()), _ =>
                isOurs ? DeviceCode.ForResolution(resolution) : ""
            );
        }

        return ppd.ToString();

        static PpdOption Only(string option, string choice) => new(option, [choice], choice);
    }

    /// <summary>PDF has no place for these settings. Not every PDF printer knows PJL, so it is used only when they matter.</summary>
    private static string? JobLanguageFor(JobSettings settings)
    {
        var commands = new List<string>();
        if (settings.Chosen(OptionNames.Duplex)?.Choice is { } duplex)
        {
            commands.AddRange(
                duplex == Choices.None
                    ? ["DUPLEX=OFF"]
                    : ["DUPLEX=ON", duplex == Choices.LongEdge ? "BINDING=LONGEDGE" : "BINDING=SHORTEDGE"]
            );
        }

        if (settings.Menu.Printer.Color && settings.ChoiceOf(OptionNames.ColorModel) == Choices.Gray)
        {
            commands.Add("RENDERMODE=GRAYSCALE");
        }

        return commands.Count == 0
            ? null
            : string.Concat(commands.Select(command => $"@PJL SET {command}\r\n")) + "@PJL ENTER LANGUAGE=PDF\r\n";
    }
}
