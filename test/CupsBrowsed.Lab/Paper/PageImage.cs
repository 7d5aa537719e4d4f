namespace CupsBrowsed.Lab;

/// <summary>What a raster page says of itself.</summary>
/// <param name="Sides">As IPP's <c>sides</c>.</param>
/// <param name="Bits">For each pixel.</param>
/// <param name="Transform">PWG Raster's CrossFeedTransform and FeedTransform. Apple Raster has none.</param>
public sealed record RasterHeader(string Sides, int Bits, (int CrossFeed, int Feed)? Transform);

/// <summary>One page as the data holds it, reduced to two dots a millimetre.</summary>
public sealed record PageImage
{
    internal const double DotsPerMillimetre = 2;

    public required PaperSize Size { get; init; }

    /// <summary>Dots per inch across the page, for a raster format.</summary>
    public int? Resolution { get; init; }

    /// <summary>For Apple Raster, PWG Raster, PCL XL and PCL.</summary>
    public RasterHeader? Header { get; init; }

    internal int Columns { get; init; }

    internal int Rows { get; init; }

    /// <summary>Red, green and blue of each dot, row by row from the top.</summary>
    internal byte[] Dots { get; init; } = [];

    /// <summary>Reads PDF, PCLm, PostScript, Apple Raster, PWG Raster, PCL XL and PCL.</summary>
    public static ImmutableArray<PageImage> Decode(byte[] data)
    {
        var body = PrintedDocument.WithoutPjl(data);
        return PrintedDocument.FormatOf(body) switch
        {
            "image/urf" => RasterImages.OfApple(body),
            "image/pwg-raster" => RasterImages.OfPwg(body),
            "application/pdf" => RenderedImages.OfPdf(body),
            "application/PCLm" => RenderedImages.OfPclm(body),
            "application/postscript" => RenderedImages.OfPostScript(body),
            "application/vnd.hp-PCLXL" => PclXlImages.Of(body),
            "application/vnd.hp-PCL" => PclImages.Of(body),
            var other => throw new LabException($"The lab cannot put {other} on paper."),
        };
    }

    /// <summary>The side as it looks once the image is mirrored across and along the feed, where these are -1.</summary>
    public Side Look(int crossFeed = 1, int feed = 1) => new InkReader(this, crossFeed < 0, feed < 0).Read();
}
