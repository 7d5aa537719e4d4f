using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>Decides on the format, the resolution and who makes the copies, for one job on one member.</summary>
internal sealed class Planner(JobTicket ticket, Member member, SourceDocument source, bool overIpp, bool printerMayCopy)
{
    private const string AnyType = "application/octet-stream";

    private bool IsServer => overIpp && (member.Capabilities?.IsCupsQueue ?? true);

    public ImmutableArray<PrintPlan> Plans()
    {
        if (IsServer && (member.Capabilities is null || !source.IsPrepared))
        {
            return [LeftToServer()];
        }

        if (member.Capabilities is null)
        {
            return
            [
                new PrintPlan
                {
                    MimeType = null,
                    PrinterCopies = 1,
                    Repeats = ticket.Copies,
                },
            ];
        }

        var settings = new JobSettings(ticket, new Menu(member.Capabilities));
        var layout = new PageLayout(ticket, settings, source);
        var plans = PageLayout.CanRender(source.MimeType)
            ? member
                .Capabilities.Formats.OrderBy(format => Losses(settings, format))
                .ThenBy(Rank)
                .Select(format => Converted(settings, layout, format))
            : [Unconverted(settings)];
        return [.. plans.Select(plan => WithAttributes(settings, layout, plan))];
    }

    /// <summary>
    /// How many of the job's choices a format cannot honour. Copies that are made here would be stapled as one.
    /// </summary>
    private int Losses(JobSettings settings, FormatSupport format) =>
        (settings.ChosenResolution is { } chosen && !format.Resolutions.Contains(chosen) ? 1 : 0)
        + (settings.ChoiceOf(OptionNames.ColorModel) == Choices.Rgb && format.Color is null ? 1 : 0)
        + (settings.HasFinishing && PrinterCopies(settings, format.MaxCopies) < ticket.Copies ? 1 : 0);

    /// <summary>Raster is best only for a printer that is spoken to in IPP, which its raster formats were made for.</summary>
    private int Rank(FormatSupport format) =>
        overIpp && !member.IsCupsQueue ? 0
        : format.Format == DocumentFormat.Pdf ? 0
        : format.IsRaster() ? 2
        : 1;

    /// <summary>All or none. A printer that does not say how it orders copies is trusted to collate them.</summary>
    private int PrinterCopies(JobSettings settings, int most)
    {
        var orders = settings.Menu.Printer.Supported("multiple-document-handling");
        var keepsOrder = IsServer || orders.Values.IsEmpty || orders.Contains(settings.CopyOrder);
        return overIpp && printerMayCopy && ticket.Copies <= most && keepsOrder ? ticket.Copies : 1;
    }

    private PrintPlan Converted(JobSettings settings, PageLayout layout, FormatSupport format)
    {
        var resolution =
            settings.ChosenResolution is { } chosen && format.Resolutions.Contains(chosen) ? chosen
            : format.Format == DocumentFormat.Pdf ? null
            : format.ResolutionFor(settings.ChoiceOf(OptionNames.Quality)!, settings.Menu.Printer.DefaultResolution);
        var copies = PrinterCopies(settings, format.MaxCopies);
        return new PrintPlan
        {
            MimeType = format.MimeType,
            Rendering = RenderingPlanner.Plan(
                ticket,
                settings,
                layout,
                format,
                resolution,
                ticket.Copies / copies,
                overIpp
            ),
            Resolution = resolution,
            PrinterCopies = copies,
        };
    }

    private PrintPlan Unconverted(JobSettings settings)
    {
        var printer = settings.Menu.Printer;
        var copies = PrinterCopies(settings, printer.Formats.Max(format => format.MaxCopies));
        var type = printer.MimeTypes.Values.FirstOrDefault(listed => Choices.Same(listed, source.MimeType))
            ?? printer.MimeTypes.FirstOf(AnyType);
        return new PrintPlan
        {
            MimeType = type,
            PrinterCopies = copies,
            Repeats = ticket.Copies / copies,
        };
    }

    private PrintPlan LeftToServer() =>
        new()
        {
            // A queue with a driver must be told to keep its filters off raw data. A raw queue has none.
            MimeType =
                member.Capabilities is not null && source.MimeType is null ? "application/vnd.cups-raw" : AnyType,
            PrinterCopies = ticket.Copies,
            JobAttributes =
            [
                .. JobAttributeWriter
                    .ForUntouched(ticket)
                    .Where(attribute => !(source.IsPrepared && LayoutOptions.Contains(attribute.Name))),
            ],
            OperationAttributes = JobPassword.Attributes(ticket, member.Capabilities),
        };

    private PrintPlan WithAttributes(JobSettings settings, PageLayout layout, PrintPlan plan) =>
        plan with
        {
            JobAttributes = !overIpp
                ? []
                :
                [
                    .. JobAttributeWriter.ForPrinter(ticket, settings, plan),
                    .. JobAttributeWriter.Finishings(settings, Staples(settings, layout)),
                    .. PagesPerSet(settings, plan),
                    .. IsServer ? JobAttributeWriter.ForServer(ticket, settings) : [],
                ],
            OperationAttributes = overIpp ? JobPassword.Attributes(ticket, member.Capabilities) : [],
            Ignored =
            [
                .. settings
                    .Unmet.Where(demand => !(IsServer && ServerOptions.MayApply(ticket, demand, settings.Menu.Printer)))
                    .Select(demand => demand.Words),
            ],
        };

    /// <summary>A client that names both the orientation and the finishings in IPP has allowed for the turn itself.</summary>
    private IEnumerable<int> Staples(JobSettings settings, PageLayout layout)
    {
        var isPlaced =
            ticket.Options.ContainsKey("orientation-requested")
            && ticket.Options.GetValueOrDefault("finishings", "3") != "3";
        var chosen = settings.Finishings.Select(number => int.TryParse(number, out var value) ? value : 0);
        return isPlaced
            ? chosen
            : StaplePlacement.Place(chosen, layout.Turn, settings.Menu.Printer.Supported("finishings"));
    }

    /// <summary>Tells a finisher where each of the copies ends that are made here (PWG 5100.1).</summary>
    private IEnumerable<IppAttribute> PagesPerSet(JobSettings settings, PrintPlan plan)
    {
        var isTwoSided = settings.ChoiceOf(OptionNames.Duplex) != Choices.None;
        var isCollated = isTwoSided || settings.ChoiceOf(OptionNames.Collate) == Choices.True;
        var isNeeded = plan.Rendering?.Copies > 1 && isCollated && settings.HasFinishing;
        if (
            isNeeded
            && source.IsPrepared
            && settings.Menu.Printer.Takes("job-pages-per-set")
            && source.Spool?.PageCount is { } pages
        )
        {
            yield return IppAttribute.Integer("job-pages-per-set", isTwoSided ? pages + (pages % 2) : pages);
        }
    }
}
