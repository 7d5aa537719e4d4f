using System.Globalization;
using System.Text.RegularExpressions;

namespace CupsBrowsed.Lab;

/// <summary>Reads PDF, PCLm and PostScript with Poppler and Ghostscript.</summary>
internal static partial class PdfPages
{
    public static ImmutableArray<PrintedPage> Of(byte[] pdf) =>
        Parse(new Command("pdftotext", "-bbox", "-", "-") { Input = pdf }.Run());

    public static ImmutableArray<PrintedPage> OfPostScript(byte[] program) =>
        Parse(
            new Command(
                "bash",
                "-c",
                "set -o pipefail; gs -q -dSAFER -dBATCH -dNOPAUSE -sDEVICE=pdfwrite -sstdout=%stderr -o - - | pdftotext -bbox - -"
            )
            {
                Input = program,
            }.Run()
        );

    public static ImmutableArray<PrintedPage> OfPclm(byte[] pclm)
    {
        // Columns: page, number, type, width, height, colour, components, bits, encoding, interpolation, object,
        // generation, x-ppi.
        var strips = new Command("pdfimages", "-list", "-") { Input = pclm }
            .Run()
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Skip(2)
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .ToLookup(columns => Number(columns[0]));
        return
        [
            .. Of(pclm)
                .Select(
                    (page, index) =>
                        page with
                        {
                            Resolution = Number(strips[index + 1].First()[12]),
                            Color = strips[index + 1].First()[6] != "1",
                        }
                ),
        ];
    }

    private static ImmutableArray<PrintedPage> Parse(string boxes) =>
        [
            .. Page()
                .Matches(boxes)
                .Select(page => new PrintedPage
                {
                    Size = (Number(page.Groups[1].Value), Number(page.Groups[2].Value)),
                    Text = string.Join(' ', Word().Matches(page.Groups[3].Value).Select(word => word.Groups[1].Value)),
                }),
        ];

    private static int Number(string text) => (int)Math.Round(double.Parse(text, CultureInfo.InvariantCulture));

    [GeneratedRegex("""<page width="([\d.]+)" height="([\d.]+)">(.*?)</page>""", RegexOptions.Singleline)]
    private static partial Regex Page();

    [GeneratedRegex(">([^<]*)</word>")]
    private static partial Regex Word();
}
