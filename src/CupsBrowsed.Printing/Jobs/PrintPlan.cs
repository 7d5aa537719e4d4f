using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>One way to print a job on one member: what to make of the document, and what to send with it.</summary>
public sealed record PrintPlan
{
    private const string AnyType = "application/octet-stream";

    /// <summary>For <c>document-format</c>. Null when the printer is to use its default.</summary>
    public required string? MimeType { get; init; }

    /// <summary>Null when the document passes as it is.</summary>
    public Rendering? Rendering { get; init; }

    /// <summary>How often a document that passes as it is must be repeated, for a printer that makes no copies.</summary>
    public int Repeats { get; init; } = 1;

    /// <summary>Null when it is up to the printer.</summary>
    public Resolution? Resolution { get; init; }

    /// <summary>The copies that the printer is asked to make. Any others are in the document.</summary>
    public required int PrinterCopies { get; init; }

    public ImmutableArray<IppAttribute> JobAttributes { get; init; } = [];

    /// <summary>They may hold the job's PIN, so they belong in no log.</summary>
    public ImmutableArray<IppAttribute> OperationAttributes { get; init; } = [];

    /// <summary>The options that the job chose and this printer lacks, as safe text.</summary>
    public ImmutableArray<string> Ignored { get; init; } = [];

    /// <summary>Best first, and never empty. The later ones are for when a format is refused or cannot be made.</summary>
    /// <param name="ticket">The job.</param>
    /// <param name="member">The printer.</param>
    /// <param name="protocol">Only IPP carries attributes; otherwise all settings go into the document.</param>
    /// <param name="source">The document.</param>
    /// <param name="printerMayCopy">False once a printer has refused the <c>copies</c> that it claims to support.</param>
    public static ImmutableArray<PrintPlan> For(JobTicket ticket, Member member, Protocol protocol, SourceDocument source, bool printerMayCopy = true)
    {
        var overIpp = protocol is Protocol.Ipp or Protocol.Ipps;
        var printer = member.Capabilities;
        var isServer = overIpp && (printer?.IsCupsQueue ?? true);
        if (printer is null || (isServer && !source.IsPrepared))
        {
            return [isServer ? ToServerUntouched(ticket, hasDriver: printer is not null, source) : new PrintPlan { MimeType = null, PrinterCopies = 1, Repeats = ticket.Copies }];
        }

        var settings = new JobSettings(ticket, new Menu(printer));
        PrintPlan Complete(PrintPlan plan) => plan with
        {
            JobAttributes = !overIpp ? [] :
            [
                .. JobAttributeWriter.ForPrinter(ticket, settings, plan.Resolution, plan.PrinterCopies),
                .. isServer ? JobAttributeWriter.ForServer(ticket, settings) : [],
            ],
            OperationAttributes = overIpp ? [.. JobAttributeWriter.Password(ticket)] : [],
            Ignored = [.. settings.Unmet.Select(demand => demand.Words)],
        };

        int PrinterCopies(int most) => overIpp && printerMayCopy && ticket.Copies <= most && (isServer || Collates(settings)) ? ticket.Copies : 1;
        if (!RenderingPlanner.CanRender(source))
        {
            var copies = PrinterCopies(printer.Formats.Max(format => format.MaxCopies));
            var type = printer.MimeTypes.Values.FirstOrDefault(listed => Choices.Same(listed, source.MimeType)) ?? printer.MimeTypes.FirstOf(AnyType);
            return [Complete(new PrintPlan { MimeType = type, PrinterCopies = copies, Repeats = ticket.Copies / copies })];
        }

        var chosen = Resolution.Parse(settings.Chosen(OptionNames.Resolution)?.Choice ?? "");
        var wantsColor = settings.ChoiceOf(OptionNames.ColorModel) == Choices.Rgb;
        var finishes = ticket.Copies > 1 && settings.Finishings.Any();

        // A format that loses something comes later: copies made here would be stapled as one.
        return [.. printer.Formats
            .OrderBy(format => (chosen is not null && !format.Resolutions.Contains(chosen) ? 1 : 0) + (wantsColor && format.Color is null ? 1 : 0)
                + (finishes && PrinterCopies(format.MaxCopies) == 1 ? 1 : 0))
            .ThenBy(format => !overIpp || member.IsCupsQueue ? (format.Format == DocumentFormat.Pdf ? 0 : format.IsRaster() ? 2 : 1) : 0)
            .Select(format =>
            {
                var resolution = chosen is not null && format.Resolutions.Contains(chosen) ? chosen
                    : format.Format == DocumentFormat.Pdf ? null : format.ResolutionFor(settings.ChoiceOf(OptionNames.Quality)!);
                var copies = PrinterCopies(format.MaxCopies);
                var rendering = RenderingPlanner.Plan(ticket, settings, source, format, resolution, ticket.Copies / copies, overIpp);
                return Complete(new PrintPlan { MimeType = format.MimeType, Rendering = rendering, Resolution = resolution, PrinterCopies = copies });
            })];
    }

    /// <summary>A printer that does not say how it orders copies is trusted to collate them, as IPP prescribes.</summary>
    private static bool Collates(JobSettings settings) =>
        settings.Menu.Printer.Supported("multiple-document-handling") is var handling
        && (handling.Values.IsEmpty || handling.Contains(settings.Item(OptionNames.Collate)!.Keyword!));

    private static PrintPlan ToServerUntouched(JobTicket ticket, bool hasDriver, SourceDocument source) => new()
    {
        // A queue with a driver must be told to keep its filters off raw data. A raw queue has none.
        MimeType = hasDriver && source.MimeType is null ? "application/vnd.cups-raw" : AnyType,
        PrinterCopies = ticket.Copies,
        JobAttributes = [.. JobAttributeWriter.ForUntouched(ticket).Where(attribute => !(source.IsPrepared && RenderingPlanner.IsLayout(attribute.Name)))],
        OperationAttributes = [.. JobAttributeWriter.Password(ticket)],
    };
}
