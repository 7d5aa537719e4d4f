namespace CupsBrowsed.Printing;

/// <summary>What the page headers of Apple Raster and PWG Raster must say, whichever filter renders the pages.</summary>
public sealed record RasterSetup
{
    public required Resolution Resolution { get; init; }

    public required ColorSpace ColorSpace { get; init; }

    public bool IsTwoSided { get; init; }

    /// <summary>Two-sided, and bound on the short edge.</summary>
    public bool Tumbles { get; init; }

    public BackSide BackSide { get; init; }

    /// <summary>The value of <c>print-quality</c>, or 0 to leave it to the printer.</summary>
    public int Quality { get; init; }
}
