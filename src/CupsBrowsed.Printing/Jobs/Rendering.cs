namespace CupsBrowsed.Printing;

/// <summary>
/// What the filters must make of a document for one printer. The job's own text has no part in it but through its
/// layout options.
/// </summary>
public sealed record Rendering
{
    public required DocumentFormat Format { get; init; }

    /// <summary>The type of the document as it is spooled.</summary>
    public required string SourceType { get; init; }

    /// <summary>
    /// The file that the user sent, where that is to be laid out anew. Null for the document that cupsd handed over.
    /// </summary>
    public string? SourcePath { get; init; }

    /// <summary>The options of the filters that make PDF of a text or a picture.</summary>
    public string SourceOptions { get; init; } = "";

    /// <summary>A PPD of this job's choices alone, for the filters to read.</summary>
    public required string Ppd { get; init; }

    /// <summary>The name of the one size in <see cref="Ppd"/>.</summary>
    public string? PageSize { get; init; }

    /// <summary>The options of a pass over the pages before conversion, or null when cupsd's pass has done all.</summary>
    public required string? Layout { get; init; }

    /// <summary>The copies that this pass makes.</summary>
    public required int Copies { get; init; }

    /// <summary>The options of the converting filters.</summary>
    public required string Options { get; init; }

    /// <summary>Null for a format other than Apple Raster and PWG Raster.</summary>
    public RasterSetup? Raster { get; init; }

    /// <summary>PJL commands to wrap PDF in, for a printer that takes no IPP attributes. Null for none.</summary>
    public string? JobLanguage { get; init; }
}
