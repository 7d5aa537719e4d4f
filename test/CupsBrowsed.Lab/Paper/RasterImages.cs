using System.Buffers.Binary;

namespace CupsBrowsed.Lab;

/// <summary>Unpacks Apple Raster and PWG Raster (PWG 5102.4), which compress their lines alike.</summary>
internal static class RasterImages
{
    private const int RestIsBlank = 128;

    public static ImmutableArray<PageImage> OfApple(ReadOnlySpan<byte> data)
    {
        const int Cmyk = 6;
        List<PageImage> pages = [];
        data = data[12..];
        while (!data.IsEmpty)
        {
            var dpi = Number(data, 20);
            var bitmap = new Bitmap(Number(data, 12), Number(data, 16), dpi, dpi, data[0], CountsInk: data[1] == Cmyk);
            var header = new RasterHeader(
                Sides(duplex: data[2] > 1, tumble: data[2] == 2),
                bitmap.Bits,
                Transform: null
            );
            data = data[32..];
            pages.Add(Unpack(ref data, bitmap) with { Header = header });
        }

        return [.. pages];
    }

    public static ImmutableArray<PageImage> OfPwg(ReadOnlySpan<byte> data)
    {
        const int Black = 3;
        const int Cmyk = 6;
        List<PageImage> pages = [];
        data = data[4..];
        while (!data.IsEmpty)
        {
            var bitmap = new Bitmap(
                Width: Number(data, 372),
                Height: Number(data, 376),
                DpiAcross: Number(data, 276),
                DpiAlong: Number(data, 280),
                Bits: Number(data, 388),
                CountsInk: Number(data, 400) is Black or Cmyk
            );
            var sides = Sides(duplex: Number(data, 272) != 0, tumble: Number(data, 368) != 0);
            var header = new RasterHeader(sides, bitmap.Bits, (Number(data, 456), Number(data, 460)));
            data = data[1796..];
            pages.Add(Unpack(ref data, bitmap) with { Header = header });
        }

        return [.. pages];
    }

    public static string Sides(bool duplex, bool tumble) =>
        (duplex, tumble) switch
        {
            (false, _) => "one-sided",
            (true, false) => "two-sided-long-edge",
            (true, true) => "two-sided-short-edge",
        };

    private static PageImage Unpack(ref ReadOnlySpan<byte> data, Bitmap bitmap)
    {
        var size = new PaperSize(bitmap.Width * 25.4 / bitmap.DpiAcross, bitmap.Height * 25.4 / bitmap.DpiAlong);
        var columns = (int)Math.Round(size.Width * PageImage.DotsPerMillimetre);
        var rows = (int)Math.Round(size.Length * PageImage.DotsPerMillimetre);
        var dots = new byte[columns * rows * 3];
        var line = new byte[((bitmap.Width * bitmap.Bits) + 7) / 8];
        var (linesRead, row) = (0, 0);
        while (linesRead < bitmap.Height)
        {
            linesRead += data[0] + 1;
            data = UnpackLine(data[1..], line, bitmap);
            for (; row < rows && (row + 0.5) * bitmap.Height / rows < linesRead; row++)
            {
                for (var column = 0; column < columns; column++)
                {
                    var x = (int)((column + 0.5) * bitmap.Width / columns);
                    ReadDot(line, x, bitmap, dots.AsSpan(((row * columns) + column) * 3, 3));
                }
            }
        }

        return new PageImage
        {
            Size = size,
            Resolution = bitmap.DpiAcross,
            Columns = columns,
            Rows = rows,
            Dots = dots,
        };
    }

    private static ReadOnlySpan<byte> UnpackLine(ReadOnlySpan<byte> data, Span<byte> line, Bitmap bitmap)
    {
        var pixelBytes = Math.Max(1, bitmap.Bits / 8);
        while (!line.IsEmpty)
        {
            var code = data[0];
            if (code == RestIsBlank)
            {
                line.Fill(bitmap.CountsInk ? byte.MinValue : byte.MaxValue);
                return data[1..];
            }

            var run = (code < RestIsBlank ? code + 1 : 257 - code) * pixelBytes;
            var given = code < RestIsBlank ? pixelBytes : run;
            data.Slice(1, given).CopyTo(line);
            for (var filled = given; filled < run; filled *= 2)
            {
                line[..Math.Min(filled, run - filled)].CopyTo(line[filled..]);
            }

            data = data[(1 + given)..];
            line = line[run..];
        }

        return data;
    }

    private static void ReadDot(ReadOnlySpan<byte> line, int x, Bitmap bitmap, Span<byte> dot)
    {
        var pixel = line[(x * bitmap.Bits / 8)..];
        for (var channel = 0; channel < 3; channel++)
        {
            var level = bitmap.Bits switch
            {
                // Eight dots of a halftone make a grey.
                1 => byte.PopCount(pixel[0]) * 255 / 8,
                8 or 16 => pixel[0],
                24 => pixel[channel],
                32 => Math.Min(255, pixel[channel] + pixel[3]),
                48 => pixel[channel * 2],
                _ => throw new LabException($"The lab reads no raster of {bitmap.Bits} bits."),
            };
            dot[channel] = (byte)(bitmap.CountsInk ? 255 - level : level);
        }
    }

    private static int Number(ReadOnlySpan<byte> header, int offset) =>
        BinaryPrimitives.ReadInt32BigEndian(header[offset..]);

    private sealed record Bitmap(int Width, int Height, int DpiAcross, int DpiAlong, int Bits, bool CountsInk);
}
