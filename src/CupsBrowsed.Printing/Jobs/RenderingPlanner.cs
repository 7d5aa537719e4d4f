namespace CupsBrowsed.Printing;

/// <summary>Works out what is left for the filters to do once a printer and a format are chosen.</summary>
internal static class RenderingPlanner
{
    public static Rendering Plan(
        JobTicket ticket,
        JobSettings settings,
        PageLayout layout,
        FormatSupport format,
        Resolution? resolution,
        int copies,
        bool overIpp
    )
    {
        var quality = settings.Item(OptionNames.Quality)?.Keyword;
        return new Rendering
        {
            Format = format.Format,
            SourceType = layout.SourceType,
            SourcePath = layout.SubmittedPath,
            SourceOptions = layout.SourceOptions,
            Ppd = PpdFor(settings, format, resolution, ticket.FirstPass.TurnsClockwise),
            PageSize = SizeNames.NameOf(settings.Size.Sheet),
            Layout = layout.PassFor(copies, format.Format),
            Copies = copies,
            Options = quality is null ? "" : $"print-quality={quality}",
            Raster = RasterFor(settings, format, resolution),
            JobLanguage = overIpp || format.Format != DocumentFormat.Pdf ? null : JobLanguageFor(settings),
        };
    }

    /// <summary>
    /// The job's <c>sides</c>, which must agree with the data since either may prevail. In PCL the back sides of a
    /// short-edge job are turned over, and so it is bound on the long edge.
    /// </summary>
    public static string? SidesFor(JobSettings settings, Rendering? rendering) =>
        rendering?.Format == DocumentFormat.Pcl && settings.Item(OptionNames.Duplex)?.Choice == Choices.ShortEdge
            ? "two-sided-long-edge"
            : settings.Item(OptionNames.Duplex)?.Keyword;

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

    private static string PpdFor(JobSettings settings, FormatSupport format, Resolution? resolution, bool clockwise)
    {
        var printer = settings.Menu.Printer;
        var color = format.Color is null ? Choices.Gray : settings.ChoiceOf(OptionNames.ColorModel)!;
        var ppd = new PpdWriter(printer.MakeAndModel, color == Choices.Rgb);
        ppd.Word("LandscapeOrientation", clockwise ? "Minus90" : "Plus90");
        ppd.Word("cupsManualCopies", Choices.True);

        // CUPS's PCL filter asks for the long edge whatever it is told, and turning the back sides over comes to the same.
        var sides = settings.Item(OptionNames.Duplex)?.Choice;
        (format, sides) =
            format.Format == DocumentFormat.Pcl && sides == Choices.ShortEdge
                ? (format with { BackSide = BackSide.Rotated }, Choices.LongEdge)
                : (format, sides);
        DeviceCode.Describe(ppd, format, resolution);

        var size = settings.Size with { Margins = MarginsFor(format.Format, settings.Size) };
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

    private static Margins MarginsFor(DocumentFormat format, MediaSize size)
    {
        // PCL's image starts at the edge of its logical page: 71/300 inch in on metric paper, and 1/4 inch on the rest.
        var logicalEdge = size.Sheet.Width % 100 == 0 ? 601 : 635;
        return format switch
        {
            // PCLm pages are exactly as large as their image, so that must cover the whole sheet.
            DocumentFormat.Pclm => Margins.Zero,
            DocumentFormat.Pcl => size.Margins with { Left = logicalEdge, Right = logicalEdge },
            _ => size.Margins,
        };
    }

    /// <summary>
    /// PDF has no place for these settings. Not every PDF printer knows PJL, so it is used only when they matter.
    /// </summary>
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
