using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using static CupsBrowsed.Lab.PclXlAttribute;

namespace CupsBrowsed.Lab;

/// <summary>
/// Puts PCL XL on paper by way of PostScript. It knows filled paths, images and bitmap fonts, which is all that the
/// lab's documents come to, and throws at anything else.
/// </summary>
internal sealed class PclXlImages(int dpi)
{
    private const double PointsPerMillimetre = 72 / 25.4;

    private static readonly Dictionary<int, PaperSize> Papers = new()
    {
        [0] = PaperSize.Letter,
        [2] = PaperSize.A4,
        [5] = PaperSize.A3,
        [9] = PaperSize.EnvelopeDl,
        [16] = PaperSize.A5,
    };

    private readonly Dictionary<int, byte[]> glyphs = [];
    private readonly List<byte> pixels = [];
    private PclXlOperator? image;
    private int channels = 1;
    private bool hasBrush = true;

    public static ImmutableArray<PageImage> Of(ReadOnlySpan<byte> data)
    {
        var operators = PclXlOperator.ReadAll(data);
        var dpi = operators[0].Number(UnitsPerMeasure)!.Value;
        var program = string.Join('\n', operators.Select(new PclXlImages(dpi).Translate));
        var headers = operators.Where(next => next.Tag == PclXlTag.BeginPage).Select(HeaderOf);
        return
        [
            .. RenderedImages
                .OfPostScript(Encoding.ASCII.GetBytes(program))
                .Zip(headers, (page, header) => page with { Resolution = dpi, Header = header }),
        ];
    }

    /// <summary>Mode 0 binds a portrait page along its top.</summary>
    private static RasterHeader HeaderOf(PclXlOperator page) =>
        new(
            RasterImages.Sides(page.Number(DuplexPageMode) is not null, page.Number(DuplexPageMode) == 0),
            Bits: 24,
            Transform: null
        );

    private static string Words(params IEnumerable<double> numbers) =>
        string.Join(' ', numbers.Select(number => number.ToString("0.####", CultureInfo.InvariantCulture)));

    private static string Box(double[] corners) =>
        $"{Words(corners[0], corners[1])} moveto {Words(corners[2], corners[1])} lineto "
        + $"{Words(corners[2], corners[3])} lineto {Words(corners[0], corners[3])} lineto closepath";

    private static string Segments(PclXlOperator path, string verb, params PclXlAttribute[] points)
    {
        var numbers = path.Number(PointType) switch
        {
            null => points.SelectMany(point => path[point]),
            0 => path.Data.Select(number => (double)number),
            1 => path.Data.Select(number => (double)(sbyte)number),
            2 => path.Data.Chunk(2).Select(number => (double)BinaryPrimitives.ReadUInt16LittleEndian(number)),
            _ => path.Data.Chunk(2).Select(number => (double)BinaryPrimitives.ReadInt16LittleEndian(number)),
        };
        return string.Join(' ', numbers.Chunk(points.Length * 2).Select(segment => $"{Words(segment)} {verb}"));
    }

    /// <summary>Its header is big-endian: format, class, left offset, top offset, width and height.</summary>
    private static string Glyph(byte[] glyph)
    {
        double At(int offset) => BinaryPrimitives.ReadInt16BigEndian(glyph.AsSpan(offset));
        return $"gsave currentpoint translate {Words(At(6), At(8))} true [1 0 0 1 {Words(-At(2), At(4))}] "
            + $"<{Convert.ToHexString(glyph.AsSpan(10))}> imagemask grestore";
    }

    private static PaperSize SizeOf(PclXlOperator page)
    {
        if (page.Number(MediaSize) is { } code)
        {
            return Papers[code];
        }

        double[] millimetres = [25.4, 1, 0.1];
        var unit = millimetres[page.Number(CustomMediaSizeUnits)!.Value];
        return new PaperSize(page[CustomMediaSize][0] * unit, page[CustomMediaSize][1] * unit);
    }

    private string Translate(PclXlOperator next) =>
        next.Tag switch
        {
            PclXlTag.BeginPage when next.Number(Orientation) == 0 => BeginPage(SizeOf(next)),
            PclXlTag.EndPage => "showpage",
            PclXlTag.NewPath => "newpath",
            PclXlTag.SetCursor => $"{Words(next[Point])} moveto",
            PclXlTag.LinePath => Segments(next, "lineto", EndPoint),
            PclXlTag.LineRelPath => Segments(next, "rlineto", EndPoint),
            PclXlTag.BezierPath => Segments(next, "curveto", ControlPoint1, ControlPoint2, EndPoint),
            PclXlTag.BezierRelPath => Segments(next, "rcurveto", ControlPoint1, ControlPoint2, EndPoint),
            PclXlTag.RectanglePath => Box(next[BoundingBox]),
            PclXlTag.CloseSubPath => "closepath",
            PclXlTag.SetClipReplace => "initclip clip",
            PclXlTag.SetBrushSource => SetBrush(next),
            PclXlTag.PaintPath => hasBrush ? "gsave fill grestore" : "",
            PclXlTag.Rectangle => hasBrush ? $"newpath {Box(next[BoundingBox])} fill" : "newpath",
            PclXlTag.Text => Glyph(glyphs[(int)next[TextData].Single()]),
            PclXlTag.EndImage => Image(image!),
            _ => Note(next),
        };

    /// <summary>The operators that draw nothing.</summary>
    private string Note(PclXlOperator next)
    {
        switch (next.Tag)
        {
            case PclXlTag.SetColorSpace:
                channels = next.Number(ColorSpace) == 1 ? 1 : 3;
                break;
            case PclXlTag.ReadChar:
                glyphs[next.Number(CharCode)!.Value] = next.Data;
                break;
            case PclXlTag.BeginImage when next.Number(ColorDepth) == 2 && next.Number(ColorMapping) == 0:
                image = next;
                pixels.Clear();
                break;
            case PclXlTag.ReadImage when next.Number(CompressMode) is 0 or 1:
                pixels.AddRange(next.Number(CompressMode) == 0 ? next.Data : PackBits.Unpack(next.Data));
                break;
            case PclXlTag.SetPenSource when next.Number(NullPen) is null:
            case PclXlTag.BeginPage or PclXlTag.BeginImage or PclXlTag.ReadImage:
            case var tag when !Enum.IsDefined(tag):
                throw new LabException($"The lab does not know this use of PCL XL's operator {next.Tag}.");
        }

        return "";
    }

    /// <summary>The origin is the top left corner, and the unit is a dot.</summary>
    private string BeginPage(PaperSize size)
    {
        var (width, length) = (size.Width * PointsPerMillimetre, size.Length * PointsPerMillimetre);
        return $"<</PageSize [{Words(width, length)}]>> setpagedevice "
            + $"{Words(0, length)} translate {Words(72.0 / dpi, -72.0 / dpi)} scale";
    }

    private string SetBrush(PclXlOperator brush)
    {
        var levels = brush.Attributes.GetValueOrDefault(RgbColor)
            ?? brush.Attributes.GetValueOrDefault(GrayLevel)
            ?? [];
        hasBrush = levels.Length > 0;
        var verb = levels.Length == 1 ? "setgray" : "setrgbcolor";
        return hasBrush ? $"{Words(levels.Select(level => level / 255))} {verb}" : "";
    }

    /// <summary>Each line is padded to a multiple of four bytes.</summary>
    private string Image(PclXlOperator start)
    {
        var (width, height) = (start.Number(SourceWidth)!.Value, start.Number(SourceHeight)!.Value);
        var lines = pixels
            .Chunk(((width * channels) + 3) / 4 * 4)
            .Select(line => Convert.ToHexString(line, 0, width * channels));
        return $"gsave currentpoint translate {Words(start[DestinationSize])} scale {width} {height} 8 "
            + $"[{width} 0 0 {height} 0 0] currentfile /ASCIIHexDecode filter false {channels} colorimage\n"
            + $"{string.Join('\n', lines)}>\ngrestore";
    }
}
