namespace CupsBrowsed.Lab;

/// <summary>Puts black-and-white PCL 5 raster graphics on portrait pages, as a LaserJet does.</summary>
internal sealed class PclImages
{
    private const double Inch = 25.4;
    private const double Decipoint = Inch / 720;

    /// <summary>Each size, and how far in from its left and right edges the logical page begins, in 300ths of an inch.</summary>
    private static readonly Dictionary<int, (PaperSize Size, int Offset)> Papers = new()
    {
        [2] = (PaperSize.Letter, 75),
        [25] = (PaperSize.A5, 71),
        [26] = (PaperSize.A4, 71),
        [27] = (PaperSize.A3, 71),
        [90] = (PaperSize.EnvelopeDl, 71),
    };

    private readonly List<(double Left, double Top, byte[] Bits)> lines = [];
    private (PaperSize Size, int Offset) paper = Papers[2];
    private string sides = "one-sided";
    private int dpi = 75;
    private int compression;
    private double topMargin = Inch / 2;
    private double x;
    private double y;

    private double LogicalLeft => paper.Offset * Inch / 300;

    public static ImmutableArray<PageImage> Of(ReadOnlySpan<byte> data) =>
        [.. PclCommand.ReadPages(data).Select(new PclImages().Print)];

    private PageImage Print(List<PclCommand> commands)
    {
        lines.Clear();
        commands.ForEach(Obey);
        var columns = (int)Math.Round(paper.Size.Width * PageImage.DotsPerMillimetre);
        var rows = (int)Math.Round(paper.Size.Length * PageImage.DotsPerMillimetre);
        var dots = new byte[columns * rows * 3];
        var black = CountBlack(columns, rows);
        var pixelsPerDot = Math.Pow(dpi / Inch / PageImage.DotsPerMillimetre, 2);
        for (var index = 0; index < black.Length; index++)
        {
            dots.AsSpan(index * 3, 3).Fill((byte)(255 * Math.Max(0, 1 - (black[index] / pixelsPerDot))));
        }

        return new PageImage
        {
            Size = paper.Size,
            Resolution = dpi,
            Header = new RasterHeader(sides, Transform: null),
            Columns = columns,
            Rows = rows,
            Dots = dots,
        };
    }

    /// <summary>The black pixels in each dot of the image. Those beyond the logical page are lost.</summary>
    private int[] CountBlack(int columns, int rows)
    {
        var black = new int[columns * rows];
        foreach (var (left, top, bits) in lines.Where(line => line.Top * PageImage.DotsPerMillimetre < rows))
        {
            var start = (int)(top * PageImage.DotsPerMillimetre) * columns;
            var count = Math.Min(bits.Length * 8, (int)((paper.Size.Width - LogicalLeft - left) * dpi / Inch));
            for (var pixel = 0; pixel < count; pixel++)
            {
                var column = (int)((left + (pixel * Inch / dpi)) * PageImage.DotsPerMillimetre);
                black[start + column] += (bits[pixel / 8] >> (7 - (pixel % 8))) & 1;
            }
        }

        return black;
    }

    private void Obey(PclCommand command)
    {
        switch (command.Name, command.Value)
        {
            case ("&lA", var size):
                paper = Papers[size];
                break;
            case ("&lS", var mode):
                sides = RasterImages.Sides(duplex: mode != 0, tumble: mode == 2);
                break;
            case ("&lE", var textLines):
                topMargin = textLines * Inch / 6;
                break;
            case ("&aH", var position):
                x = position * Decipoint;
                break;
            case ("&aV", var position):
                y = position * Decipoint;
                break;
            case ("*tR", var resolution):
                dpi = resolution;
                break;
            case ("*bM", 0 or 2):
                compression = command.Value;
                break;
            case ("*bY", var skipped):
                y += skipped * Inch / dpi;
                break;
            case ("*bW", _):
                lines.Add((LogicalLeft + x, topMargin + y, compression == 0 ? command.Data! : PackBits.Unpack(command.Data)));
                y += Inch / dpi;
                break;
            case ("*bM" or "*bV", _) or ("&lO", not 0):
                throw new LabException($"The lab does not know PCL's {command.Name} with {command.Value}.");
        }
    }
}
