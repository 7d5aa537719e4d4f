using System.Globalization;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>Interprets page languages as a printer would, with Poppler and Ghostscript.</summary>
internal static class RenderedImages
{
    /// <summary>Two dots a millimetre.</summary>
    private const string Dpi = "50.8";

    public static ImmutableArray<PageImage> OfPdf(ReadOnlySpan<byte> pdf) =>
        OfPixmaps(Tools.Output(pdf, $"pdftoppm -r {Dpi} in >out"));

    public static ImmutableArray<PageImage> OfPclm(ReadOnlySpan<byte> pclm) =>
        [.. OfPdf(pclm).Zip(PdfPages.OfPclm([.. pclm]), (image, page) => image with { Resolution = page.Resolution })];

    public static ImmutableArray<PageImage> OfPostScript(ReadOnlySpan<byte> program) =>
        OfPixmaps(Tools.Output(program, $"gs -q -dSAFER -sDEVICE=ppmraw -r{Dpi} -o out in"));

    private static ImmutableArray<PageImage> OfPixmaps(ReadOnlySpan<byte> data)
    {
        List<PageImage> pages = [];
        while (!data.IsEmpty)
        {
            List<string> words = [];
            while (words.Count < 4)
            {
                var line = Encoding.ASCII.GetString(data[..data.IndexOf((byte)'\n')]);
                data = data[(line.Length + 1)..];
                words.AddRange(line.StartsWith('#') ? [] : line.Split(' '));
            }

            var columns = int.Parse(words[1], CultureInfo.InvariantCulture);
            var rows = int.Parse(words[2], CultureInfo.InvariantCulture);
            pages.Add(
                new PageImage
                {
                    Size = new(columns / PageImage.DotsPerMillimetre, rows / PageImage.DotsPerMillimetre),
                    Columns = columns,
                    Rows = rows,
                    Dots = [.. data[..(columns * rows * 3)]],
                }
            );
            data = data[(columns * rows * 3)..];
        }

        return [.. pages];
    }
}
