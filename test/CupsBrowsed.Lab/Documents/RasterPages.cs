using System.Buffers.Binary;

namespace CupsBrowsed.Lab;

/// <summary>Walks Apple Raster and PWG Raster (PWG 5102.4), which compress their lines alike.</summary>
internal static class RasterPages
{
    public static ImmutableArray<PrintedPage> OfApple(ReadOnlySpan<byte> data)
    {
        List<PrintedPage> pages = [];
        data = data[12..];
        while (!data.IsEmpty)
        {
            var (bits, width, height, dpi) = (data[0], Number(data, 12), Number(data, 16), Number(data, 20));
            pages.Add(
                new PrintedPage
                {
                    Size = (Points(width, dpi), Points(height, dpi)),
                    Resolution = dpi,
                    Color = bits >= 24,
                    Duplex = data[2] > 1,
                }
            );
            data = SkipLines(data[32..], height, width * bits / 8, bits / 8);
        }

        return [.. pages];
    }

    public static ImmutableArray<PrintedPage> OfPwg(ReadOnlySpan<byte> data)
    {
        List<PrintedPage> pages = [];
        data = data[4..];
        while (!data.IsEmpty)
        {
            var (dpi, width, height, bits) = (
                Number(data, 276),
                Number(data, 372),
                Number(data, 376),
                Number(data, 388)
            );
            pages.Add(
                new PrintedPage
                {
                    Size = (Points(width, dpi), Points(height, Number(data, 280))),
                    Resolution = dpi,
                    Color = bits >= 24,
                    Duplex = Number(data, 272) != 0,
                }
            );
            data = SkipLines(data[1796..], height, Number(data, 392), Math.Max(1, bits / 8));
        }

        return [.. pages];
    }

    private static ReadOnlySpan<byte> SkipLines(ReadOnlySpan<byte> data, int lines, int lineBytes, int pixelBytes)
    {
        const int RestIsBlank = 128;
        var position = 0;
        while (lines > 0)
        {
            lines -= data[position++] + 1;
            var filled = 0;
            while (filled < lineBytes && data[position++] is var code && code != RestIsBlank)
            {
                var run = (code < RestIsBlank ? code + 1 : 257 - code) * pixelBytes;
                position += code < RestIsBlank ? pixelBytes : run;
                filled += run;
            }
        }

        return data[position..];
    }

    private static int Points(int pixels, int dpi) => (int)Math.Round(pixels * 72.0 / dpi);

    private static int Number(ReadOnlySpan<byte> header, int offset) =>
        BinaryPrimitives.ReadInt32BigEndian(header[offset..]);
}
