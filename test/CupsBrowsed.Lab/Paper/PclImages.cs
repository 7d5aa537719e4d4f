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

    private readonly Dictionary<int, (double Left, byte[] Bits)> lines = [];
    private (PaperSize Size, int Offset) paper = Papers[2];
    private string sides = "one-sided";
    private int dpi = 75;
    private int compression;
    private double topMargin = Inch / 2;
    private double x;
    private int y;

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
        for (var index = 0; index < columns * rows; index++)
        {
            var (row, column) = Math.DivRem(index, columns);
            var level = GreyAt(column / PageImage.DotsPerMillimetre, row / PageImage.DotsPerMillimetre);
            dots.AsSpan(index * 3, 3).Fill(level);
        }

        return new PageImage
        {
            Size = paper.Size,
            Resolution = dpi,
            Header = new RasterHeader(sides, Bits: 1, Transform: null),
            Columns = columns,
            Rows = rows,
            Dots = dots,
        };
    }

    /// <summary>Nine pixels of a halftone make a grey. What lies beyond the logical page is lost.</summary>
    private byte GreyAt(double left, double top)
    {
        const int Side = 3;
        if (left >= paper.Size.Width - LogicalLeft)
        {
            return byte.MaxValue;
        }

        var black = 0;
        for (var down = 0; down < Side; down++)
        {
            if (lines.TryGetValue(Pixels(top) + down, out var line))
            {
                var first = Pixels(left - line.Left);
                for (var pixel = Math.Max(0, first); pixel < Math.Min(first + Side, line.Bits.Length * 8); pixel++)
                {
                    black += (line.Bits[pixel / 8] >> (7 - (pixel % 8))) & 1;
                }
            }
        }

        return (byte)(255 - (255 * black / (Side * Side)));
    }

    private int Pixels(double millimetres) => (int)Math.Round(millimetres * dpi / Inch);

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
                y = Pixels(topMargin + (position * Decipoint));
                break;
            case ("*tR", var resolution):
                dpi = resolution;
                break;
            case ("*bM", 0 or 2):
                compression = command.Value;
                break;
            case ("*bY", var skipped):
                y += skipped;
                break;
            case ("*bW", _):
                lines[y++] = (LogicalLeft + x, compression == 0 ? command.Data! : PackBits.Unpack(command.Data));
                break;
            case ("*bM" or "*bV", _) or ("&lO", not 0):
                throw new LabException($"The lab does not know PCL's {command.Name} with {command.Value}.");
        }
    }
}
