namespace CupsBrowsed.Printing;

/// <summary>The formats that the system's filters can make, in the order of preference for a printer.</summary>
/// <remarks>Raster leads because printers' PDF interpreters fail on documents that the system renders well.</remarks>
public enum DocumentFormat
{
    AppleRaster,
    PwgRaster,
    Pdf,
    Pclm,
    PclXl,
    PostScript,
    Pcl,
}

/// <summary>
/// How a printer wants the image of a sheet's back. The names are those of the PPD keyword <c>cupsBackSide</c>.
/// </summary>
public enum BackSide
{
    Normal,
    Flipped,
    Rotated,
    ManualTumble,
}

/// <summary>The values are those of the raster header's <c>cupsColorSpace</c>.</summary>
public enum ColorSpace
{
    DeviceGray = 0,
    DeviceRgb = 1,
    Black = 3,
    Cmyk = 6,
    Gray = 18,
    Rgb = 19,
    AdobeRgb = 20,
}

/// <summary>How a printer takes one format.</summary>
public sealed record FormatSupport
{
    public required DocumentFormat Format { get; init; }

    /// <summary>In the printer's own spelling.</summary>
    public required string MimeType { get; init; }

    /// <summary>Coarsest first. Never empty for a format that is rendered here.</summary>
    public required ImmutableArray<Resolution> Resolutions { get; init; }

    public required ColorSpace Monochrome { get; init; }

    /// <summary>Null when the format carries no colour to this printer.</summary>
    public ColorSpace? Color { get; init; }

    public required BackSide BackSide { get; init; }

    /// <summary>The most copies that the printer makes by itself from this format.</summary>
    public required int MaxCopies { get; init; }

    /// <summary>For PCLm: the rows in a strip.</summary>
    public int? StripHeight { get; init; }

    /// <summary>For PCLm: <c>flate</c>, <c>rle</c> or <c>jpeg</c>.</summary>
    public string? Compression { get; init; }

    public bool Equals(FormatSupport? other) =>
        other is not null
        && Resolutions.SequenceEqual(other.Resolutions)
        && (Format, MimeType, Monochrome, Color, BackSide, MaxCopies, StripHeight, Compression)
            == (
                other.Format,
                other.MimeType,
                other.Monochrome,
                other.Color,
                other.BackSide,
                other.MaxCopies,
                other.StripHeight,
                other.Compression
            );

    public override int GetHashCode() => HashCode.Combine(Format, Resolutions.Length, MaxCopies);

    /// <summary>
    /// Draft takes the coarsest, high the finest, and normal the printer's default as far as the format has it.
    /// </summary>
    internal Resolution? ResolutionFor(string quality, Resolution? printersDefault)
    {
        if (Resolutions.IsEmpty)
        {
            return null;
        }

        var goodForText = IsRaster() ? 300 : 600;
        var adequate = Resolutions.Where(value => Math.Min(value.X, value.Y) >= goodForText).ToList();
        var normal = Resolutions.FirstOrDefault(value => IsRaster() && value == printersDefault)
            ?? adequate.FindLast(value => IsRaster() && value.X <= printersDefault?.X && value.Y <= printersDefault.Y)
            ?? adequate.FirstOrDefault()
            ?? Resolutions[^1];
        return quality switch
        {
            Choices.Draft => Resolutions[0],
            Choices.High => Resolutions.Last(value => value.X <= 1200 || value == normal),
            _ => normal,
        };
    }

    internal bool IsRaster() =>
        Format is DocumentFormat.AppleRaster or DocumentFormat.PwgRaster or DocumentFormat.Pclm or DocumentFormat.Pcl;
}
