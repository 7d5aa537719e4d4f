using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>One way to print a job on one member: what to make of the document, and what to send with it.</summary>
public sealed record PrintPlan
{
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
    public static ImmutableArray<PrintPlan> For(
        JobTicket ticket,
        Member member,
        Protocol protocol,
        SourceDocument source,
        bool printerMayCopy = true
    ) =>
        new Planner(ticket, member, source, overIpp: protocol is Protocol.Ipp or Protocol.Ipps, printerMayCopy).Plans();
}
