namespace CupsBrowsed.Lab;

/// <summary>One side of a sheet. What a format does not tell is null.</summary>
public sealed record PrintedPage
{
    /// <summary>In points.</summary>
    public (int Width, int Height)? Size { get; init; }

    /// <summary>Dots per inch across the page.</summary>
    public int? Resolution { get; init; }

    /// <summary>Whether a raster has colour channels.</summary>
    public bool? Color { get; init; }

    /// <summary>Whether a raster's header asks for two-sided printing.</summary>
    public bool? Duplex { get; init; }

    /// <summary>The words of a PDF or PostScript page, parted by single spaces.</summary>
    public string? Text { get; init; }
}

/// <summary>What reached a printer, judged by its bytes alone.</summary>
/// <param name="Format">The MIME type; <c>application/octet-stream</c> if it is none that the lab knows.</param>
/// <param name="Pages">The pages in the data, whatever copies it asks for.</param>
public sealed record PrintedDocument(string Format, ImmutableArray<PrintedPage> Pages)
{
    public int PageCount => Pages.Length;

    public string?[] PageTexts => [.. Pages.Select(page => page.Text)];

    /// <summary>Throws if the data is cut short or damaged.</summary>
    public static PrintedDocument Inspect(byte[] data)
    {
        var body = WithoutPjl(data);
        var format = FormatOf(body);
        var pages = format switch
        {
            "image/urf" => RasterPages.OfApple(body),
            "image/pwg-raster" => RasterPages.OfPwg(body),
            "application/PCLm" => PdfPages.OfPclm([.. body]),
            "application/pdf" => PdfPages.Of([.. body]),
            "application/postscript" => PdfPages.OfPostScript([.. body]),
            "application/vnd.hp-PCLXL" => PclPages.OfPclXl(body),
            "application/vnd.hp-PCL" => PclPages.OfPcl(body),
            _ => [],
        };
        return new(format, pages);
    }

    internal static string FormatOf(ReadOnlySpan<byte> body) =>
        body switch
        {
            _ when body.StartsWith("UNIRAST\0"u8) => "image/urf",
            _ when body.StartsWith("RaS2"u8) => "image/pwg-raster",
            _ when body.StartsWith("%PDF"u8) && body[..Math.Min(64, body.Length)].IndexOf("%PCLm"u8) > 0 =>
                "application/PCLm",
            _ when body.StartsWith("%PDF"u8) => "application/pdf",
            _ when body.StartsWith("%!"u8) => "application/postscript",
            _ when body.StartsWith(") HP-PCL XL"u8) => "application/vnd.hp-PCLXL",
            [0x1B, ..] => "application/vnd.hp-PCL",
            _ => "application/octet-stream",
        };

    internal static ReadOnlySpan<byte> WithoutPjl(ReadOnlySpan<byte> data)
    {
        var exitLanguage = "\e%-12345X"u8;
        while (data.StartsWith(exitLanguage) || (data.StartsWith("@PJL"u8) && data.Contains((byte)'\n')))
        {
            data = data[(data[0] == '@' ? data.IndexOf((byte)'\n') + 1 : exitLanguage.Length)..];
        }

        var tail = Math.Max(0, data.Length - 512);
        return data[tail..].IndexOf(exitLanguage) is >= 0 and var end ? data[..(tail + end)] : data;
    }
}
