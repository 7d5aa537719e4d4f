using System.Globalization;
using System.Text;

namespace CupsBrowsed.Lab;

public static class TestDocument
{
    /// <summary>A PDF whose pages read "Page 1", "Page 2" and so on, above a red bar. Sizes are in points.</summary>
    public static byte[] Pdf(int pages = 1, string label = "Page", int width = 595, int height = 842) =>
        PdfOf(
            Enumerable
                .Range(1, pages)
                .Select(page =>
                    (
                        (double)width,
                        (double)height,
                        $"BT /F 36 Tf 50 {height - 100} Td ({label} {page}) Tj ET 1 0 0 rg 50 {height - 140} 150 20 re f"
                    )
                )
        );

    /// <summary>A4 pages with a red heading and sixty lines of blue text, as in a report.</summary>
    public static byte[] FullPdf(int pages)
    {
        const string Line =
            "(The quick brown fox jumps over the lazy dog, and then it does so again for a whole line.) ' ";
        var body = $"0 0 0.5 rg /F 11 Tf 11.5 TL 0 -20 Td {string.Concat(Enumerable.Repeat(Line, 60))}";
        return PdfOf(
            Enumerable
                .Range(1, pages)
                .Select(page => (595.0, 842.0, $"BT 1 0 0 rg /F 24 Tf 60 770 Td (Page {page}) Tj {body}ET"))
        );
    }

    /// <summary>From each page's size in points and its content stream, in which <c>/F</c> is a font.</summary>
    internal static byte[] PdfOf(IEnumerable<(double Width, double Height, string Content)> pages)
    {
        var kids = pages.Select((_, index) => $"{4 + (2 * index)} 0 R").ToList();
        List<string> objects =
        [
            "<< /Type /Catalog /Pages 2 0 R >>",
            $"<< /Type /Pages /Count {kids.Count} /Kids [{string.Join(' ', kids)}] >>",
            "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
        ];
        foreach (var (width, height, content) in pages)
        {
            objects.Add(
                $"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width:0.##} {height:0.##}] "
                    + $"/Resources << /Font << /F 3 0 R >> >> /Contents {objects.Count + 2} 0 R >>"
            );
            objects.Add($"<< /Length {content.Length} >>\nstream\n{content}\nendstream");
        }

        var file = new StringBuilder("%PDF-1.4\n");
        var table = new StringBuilder($"xref\n0 {objects.Count + 1}\n0000000000 65535 f \n");
        foreach (var (index, body) in objects.Index())
        {
            table.Append(CultureInfo.InvariantCulture, $"{file.Length:0000000000} 00000 n \n");
            file.Append(CultureInfo.InvariantCulture, $"{index + 1} 0 obj\n{body}\nendobj\n");
        }

        return Encoding.ASCII.GetBytes(
            $"{file}{table}trailer\n<< /Size {objects.Count + 1} /Root 1 0 R >>\nstartxref\n{file.Length}\n%%EOF\n"
        );
    }
}
