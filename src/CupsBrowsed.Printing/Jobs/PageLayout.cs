namespace CupsBrowsed.Printing;

/// <summary>Decides what is left to do to a document's pages once a printer is chosen: their size, scale and order.</summary>
internal sealed class PageLayout
{
    private const string Banner = "application/vnd.cups-pdf-banner";
    private const string Orientation = "orientation-requested";

    private static readonly string[] ShownOnBanner =
    [
        "job-billing",
        "job-originating-host-name",
        "job-uuid",
        "time-at-creation",
        "time-at-processing",
    ];

    private readonly JobTicket ticket;
    private readonly JobSettings settings;
    private readonly SourceDocument source;

    public PageLayout(JobTicket ticket, JobSettings settings, SourceDocument source)
    {
        (this.ticket, this.settings, this.source) = (ticket, settings, source);

        // Pages that were fitted to the wrong sheet cannot be mended, so the job starts again from what the user sent.
        var isAsChosen =
            IsLaidOutForSize
            && Scaling() == ticket.Options.GetValueOrDefault(OptionNames.Scaling)
            && !IsOrientationAmiss
            && !IsBookletLeftToPrinter;
        if (source.IsPrepared && !isAsChosen && CanRender(source.SubmittedType))
        {
            SubmittedPath = source.Spool?.SubmittedPath;
        }
    }

    /// <summary>The file to lay out in the place of cupsd's pages, or null.</summary>
    public string? SubmittedPath { get; }

    public string SourceType => SubmittedPath is null ? source.MimeType! : source.SubmittedType!;

    /// <summary>The options of the filter that makes PDF of the source.</summary>
    public string SourceOptions =>
        (IsPrepared, source.IsPicture, SourceType) switch
        {
            (false, true, _) => CupsOptions.Write(JobOptions(LayoutOptions.Placement)),
            (false, _, "text/plain") => CupsOptions.Write(JobOptions(LayoutOptions.All)),
            (false, _, Banner) => CupsOptions.Write(ticket.Options.Where(option => ShownOnBanner.Contains(option.Key))),
            _ => "",
        };

    private bool IsPrepared => source.IsPrepared && SubmittedPath is null;

    private bool SaysLandscape => CupsOptions.IsTrue(ticket.Options.GetValueOrDefault("landscape", ""));

    private bool IsTiled => ticket.Options.GetValueOrDefault("number-up", "1") != "1";

    private bool IsOrientationAmiss => MissingOrientation() is not null || LandscapeOptionContradictsPages();

    /// <summary>A booklet maker arranges the pages itself (PWG 5100.1), but the filters take its option for theirs.</summary>
    private bool IsBookletLeftToPrinter =>
        ticket.Options.ContainsKey(OptionNames.Booklet) && settings.Chosen(OptionNames.Booklet)?.Choice == Choices.True;

    /// <summary>The image filter shrinks a page of a custom size around its picture.</summary>
    private bool IsLaidOutForSize =>
        ticket.FirstPass.Size is { } size
        && SizeNames.SheetOf(size)?.IsCloseTo(settings.Size.Sheet) == true
        && (SizeNames.IsBorderless(size) || settings.Size.Margins != Margins.Zero || !HasMargins(size))
        && !(source.IsPicture && SizeNames.IsCustom(size));

    public static bool CanRender(string? type) =>
        type
            is "application/pdf"
                or "application/postscript"
                or Banner
                or "text/plain"
                or "image/jpeg"
                or "image/png"
                or "image/tiff"
                or "image/gif";

    /// <summary>The options of a pass over the pages, or null when none is needed.</summary>
    /// <param name="copies">Those that the pass is to make.</param>
    /// <param name="format">What the pages become next.</param>
    public string? PassFor(int copies, DocumentFormat format)
    {
        var pass = IsPrepared ? CupsOptions.None : JobOptions(LayoutOptions.All);
        if (NeedsReversing())
        {
            pass = pass.SetItem("OutputOrder", "Reverse");
        }

        // cupsd's pass notes the job's copies in the PDF, and the converters obey that note. A second pass replaces it.
        var hasStaleNote = ticket.Copies > 1 && format != DocumentFormat.Pdf;
        if (IsPrepared && IsLaidOutForSize && pass.IsEmpty && copies == 1 && !hasStaleNote)
        {
            return null;
        }

        if (IsPrepared || source.IsPicture)
        {
            pass = pass.RemoveRange(LayoutOptions.Placement).Add(OptionNames.Scaling, IsPrepared ? Refit() : "none");
        }

        return CupsOptions.Write(pass.SetItem("Collate", settings.ChoiceOf(OptionNames.Collate)!));
    }

    /// <summary>Which way the top of the first page points on the sheet.</summary>
    public PageTurn Turn()
    {
        if (TurnOfText() is { } seen)
        {
            return seen;
        }

        var asked = ticket.Options.GetValueOrDefault(Orientation);
        var isLandscape = source.Spool?.StartsInLandscape ?? (asked is "4" or "5" || SaysLandscape);
        var isTiledSideways = ticket.Options.GetValueOrDefault("number-up") is "2" or "6" or "8";
        if (isLandscape == isTiledSideways || settings.Size.Sheet.Width > settings.Size.Sheet.Length)
        {
            return PageTurn.None;
        }

        var isClockwise = asked is "4" or "5" ? asked == "5" : ticket.FirstPass.TurnsClockwise;
        return isClockwise ? PageTurn.Clockwise : PageTurn.Anticlockwise;
    }

    /// <summary>Only the text shows it where an application has turned the pages itself, as GTK's do.</summary>
    private PageTurn? TurnOfText()
    {
        if (!source.IsPrepared || source.Spool is not { } spool || IsOrientationAmiss)
        {
            return null;
        }

        var order = LayoutOptions
            .Order.Select(ticket.Options.GetValueOrDefault)
            .FirstOrDefault(value => value is not null);
        var isReversed = order?.Contains("reverse", StringComparison.OrdinalIgnoreCase) ?? ticket.FirstPass.IsReversed;
        var first = isReversed ? spool.PageCount : 1;
        return first is null || IsBookletLeftToPrinter ? null : (PageTurn?)spool.QuarterTurnsOfText(first.Value);
    }

    /// <summary>The filters tile landscape pages out of order unless they are told that these are landscape.</summary>
    private string? MissingOrientation()
    {
        var isUntold = IsTiled && !SaysLandscape && !ticket.Options.ContainsKey(Orientation);
        var usual = ticket.FirstPass.TurnsClockwise ? "5" : "4";
        return isUntold && source.Spool?.StartsInLandscape == true ? usual : null;
    }

    /// <summary>
    /// The filters then stand upright pages on their heads. Those of cups-filters 2.x also crop landscape pages to an
    /// upright sheet when the option is false, as Qt sends it.
    /// </summary>
    private bool LandscapeOptionContradictsPages() =>
        ticket.Options.ContainsKey("landscape")
        && !IsTiled
        && !ticket.Options.ContainsKey(Orientation)
        && source.Spool?.StartsInLandscape == !SaysLandscape;

    /// <summary>Null where the filters are to go by the job's older options, or by their own default.</summary>
    private string? Scaling()
    {
        var given = ticket.Options.GetValueOrDefault(OptionNames.Scaling);
        if (LayoutOptions.OlderScaling.Any(ticket.Options.ContainsKey))
        {
            // A dialog's untouched "auto" would overrule "fit-to-page".
            return given == Choices.AutoScaling ? null : given;
        }

        // PWG 5100.13: "auto" fills a borderless sheet.
        var chosen = settings.Item(OptionNames.Scaling)?.Choice ?? Choices.AutoScaling;
        var fillsSheet = source.IsPicture && settings.Size.Margins == Margins.Zero && settings.Size.Borderless;
        return chosen != Choices.AutoScaling ? chosen
            : fillsSheet ? "fill"
            : given;
    }

    private ImmutableSortedDictionary<string, string> JobOptions(ImmutableArray<string> names)
    {
        var options = CupsOptions.None.AddRange(
            names.Where(ticket.Options.ContainsKey).Select(name => KeyValuePair.Create(name, ticket.Options[name]))
        );
        options = IsOrientationAmiss ? options.Remove("landscape") : options;
        if (MissingOrientation() is { } orientation)
        {
            options = options.Add(Orientation, orientation);
        }

        options = IsBookletLeftToPrinter ? options.Remove(OptionNames.Booklet) : options;
        return Scaling() is { } scaling
            ? options.SetItem(OptionNames.Scaling, scaling)
            : options.Remove(OptionNames.Scaling);
    }

    /// <summary>Without the submitted file. A document of the wanted size lies unscaled in the middle of a larger page.</summary>
    private string Refit() =>
        IsLaidOutForSize || (settings.HasChosenSize && !source.IsPicture && IsSmallerThanPages()) ? "none" : "auto-fit";

    private bool IsSmallerThanPages() =>
        SizeNames.SheetOf(ticket.FirstPass.Size ?? "") is { } pages
        && settings.Size.Sheet.Width <= pages.Width
        && settings.Size.Sheet.Length <= pages.Length;

    private bool HasMargins(string size) => settings.Menu.SizeFor(size)?.Margins != Margins.Zero;

    /// <summary>Reversing pads two-sided pages to an even number, which would put a lone page on the back of its sheet.</summary>
    private bool NeedsReversing()
    {
        var isReversed = IsPrepared && ticket.FirstPass.IsReversed;
        var isFaceUp = settings.Menu.IsFaceUp(settings.ChoiceOf(OptionNames.OutputBin));
        if (isFaceUp == isReversed || LayoutOptions.Order.Any(ticket.Options.ContainsKey))
        {
            return false;
        }

        var isLonePage = source.IsPrepared
            ? source.Spool?.PageCount == 1
            : source.IsPicture || source.Spool?.PageCount == 1;
        return !isLonePage;
    }
}
