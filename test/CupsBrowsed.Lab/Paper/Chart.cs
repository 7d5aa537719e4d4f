using System.Globalization;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>
/// Documents that can be read back from paper. Each page is tinted to its edges and has a square mark in its middle,
/// half as wide as the page's shorter side, whose cells tell the page's number and which way is up.
/// </summary>
public static class Chart
{
    /// <summary>A black border around four by four cells.</summary>
    internal const int Cells = 6;

    internal const int MaxPages = 127;

    private const double PointsPerMillimetre = 72 / 25.4;

    /// <summary>The side of the mark on a page that was printed unscaled.</summary>
    public static double MarkSize(PaperSize page) => Math.Min(page.Width, page.Length) / 2;

    public static byte[] Pdf(int pages, PaperSize? size = null) => Pdf(Enumerable.Repeat(size ?? PaperSize.A4, pages));

    /// <summary>One page for each size. A size that is wider than long gives a landscape page.</summary>
    public static byte[] Pdf(params IEnumerable<PaperSize> pages) =>
        TestDocument.PdfOf(
            pages.Select(
                (size, index) =>
                    (size.Width * PointsPerMillimetre, size.Length * PointsPerMillimetre, Drawing(size, index + 1))
            )
        );

    /// <summary>Page 1 as a picture of that size.</summary>
    public static byte[] Png(PaperSize size, int dpi = 100) => Picture("-png", size, dpi);

    public static byte[] Jpeg(PaperSize size, int dpi = 100) => Picture("-jpeg", size, dpi);

    /// <summary>Only the top left corner is white, with the cell to its right. Seven cells hold the number.</summary>
    internal static bool IsWhite(int page, int column, int row) =>
        (column, row) switch
        {
            (1 or 2, 1) => true,
            (_, 2) when column is >= 2 and <= 4 => (page >> (column - 2) & 1) == 1,
            (_, 3) when column is >= 1 and <= 4 => (page >> (column + 2) & 1) == 1,
            _ => false,
        };

    private static byte[] Picture(string format, PaperSize size, int dpi) =>
        Tools.Output(Pdf(size), $"pdftoppm {format} -singlefile -r {dpi} in out && mv out.* out");

    private static string Drawing(PaperSize size, int page)
    {
        var (width, height) = (size.Width * PointsPerMillimetre, size.Length * PointsPerMillimetre);
        var side = MarkSize(size) * PointsPerMillimetre;
        var (left, top, cell) = ((width - side) / 2, (height + side) / 2, side / Cells);
        var drawing = new StringBuilder();
        void Fill(string color, double x, double y, double wide, double tall) =>
            drawing.Append(
                CultureInfo.InvariantCulture,
                $"{color} rg {x:0.##} {y:0.##} {wide:0.##} {tall:0.##} re f\n"
            );

        Fill("1 0.8 0.5", 0, 0, width, height);
        Fill("0 0 0", left, top - side, side, side);
        for (var index = 0; index < Cells * Cells; index++)
        {
            var (row, column) = Math.DivRem(index, Cells);
            if (IsWhite(page, column, row))
            {
                Fill("1 1 1", left + (column * cell), top - ((row + 1) * cell), cell, cell);
            }
        }

        return drawing.ToString();
    }
}
