using System.Buffers.Binary;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion.Raster;

/// <summary>The header of a page of PWG Raster (PWG 5102.4, 4.3), and its counterpart in Apple Raster.</summary>
internal sealed class PageHeader(byte[] bytes)
{
    public const int Size = 1796;

    private const int AppleSize = 32;

    /// <summary>Offsets of the header's numbers.</summary>
    private enum Field
    {
        Duplex = 272,
        ResolutionX = 276,
        ResolutionY = 280,
        Tumble = 368,
        Width = 372,
        Height = 376,
        BitsPerColor = 384,
        BitsPerPixel = 388,
        BytesPerLine = 392,
        ColorSpace = 400,
        TotalPageCount = 452,
        CrossFeedTransform = 456,
        FeedTransform = 460,
        PrintQuality = 484,
    }

    public static ReadOnlySpan<byte> PwgFileHeader => "RaS2"u8;

    /// <summary>With a page count of 0 for "not stated", as CUPS sends it.</summary>
    public static ReadOnlySpan<byte> AppleFileHeader => "UNIRAST\0\0\0\0\0"u8;

    public int Height => this[Field.Height];

    public int BytesPerLine => this[Field.BytesPerLine];

    /// <summary>The unit of a run. Pixels of one bit are packed by the byte.</summary>
    public int BytesPerPixel => Math.Max(1, this[Field.BitsPerPixel] / 8);

    private int this[Field field]
    {
        get => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan((int)field));
        set => BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan((int)field), value);
    }

    /// <summary>How the page differs from what was asked for, or null.</summary>
    public string? Mismatch(RasterSetup setup)
    {
        var resolution = new Resolution(this[Field.ResolutionX], this[Field.ResolutionY]);
        var space = (ColorSpace)this[Field.ColorSpace];
        var bits = setup.ColorSpace == ColorSpace.Black ? 1 : 8;
        var lineBytes = (((long)this[Field.Width] * this[Field.BitsPerPixel]) + 7) / 8;
        if (!bytes.AsSpan().StartsWith("PwgRaster\0"u8) || Height <= 0 || lineBytes <= 0 || lineBytes != BytesPerLine)
        {
            return "with a damaged header";
        }

        if (resolution != setup.Resolution)
        {
            return $"at {resolution} instead of {setup.Resolution}";
        }

        if (space != setup.ColorSpace || this[Field.BitsPerColor] != bits)
        {
            return $"in {this[Field.BitsPerColor]}-bit {space} instead of {bits}-bit {setup.ColorSpace}";
        }

        // A renderer that did not know of the sides has not turned the back either.
        var sides = (IsTwoSided: this[Field.Duplex] != 0, Tumbles: this[Field.Duplex] != 0 && this[Field.Tumble] != 0);
        return sides == (setup.IsTwoSided, setup.Tumbles) ? null : "for other sides than the job's";
    }

    /// <summary>The header with the fields that renderers fill in unevenly, or by their own share of the pages.</summary>
    public byte[] ForPwg(RasterSetup setup, int pageIndex)
    {
        var isBack = setup.IsTwoSided && pageIndex % 2 == 1;
        (this[Field.CrossFeedTransform], this[Field.FeedTransform]) = (isBack, setup.BackSide, setup.Tumbles) switch
        {
            (true, BackSide.Flipped, false) => (1, -1),
            (true, BackSide.Flipped, true) => (-1, 1),
            (true, BackSide.Rotated, false) or (true, BackSide.ManualTumble, true) => (-1, -1),
            _ => (1, 1),
        };
        this[Field.TotalPageCount] = 0;
        this[Field.PrintQuality] = setup.Quality;
        return bytes;
    }

    /// <summary>Apple Raster compresses its lines as PWG Raster does, so only the headers differ.</summary>
    public byte[] ForApple(RasterSetup setup)
    {
        var apple = new byte[AppleSize];
        apple[0] = (byte)this[Field.BitsPerPixel];
        apple[1] = setup.ColorSpace switch
        {
            ColorSpace.Rgb => 1,
            ColorSpace.AdobeRgb => 3,
            ColorSpace.DeviceGray => 4,
            ColorSpace.DeviceRgb => 5,
            ColorSpace.Cmyk => 6,
            _ => 0,
        };
        apple[2] = setup switch
        {
            { IsTwoSided: false } => 1,
            { Tumbles: true } => 2,
            _ => 3,
        };
        apple[3] = (byte)setup.Quality;
        BinaryPrimitives.WriteInt32BigEndian(apple.AsSpan(12), this[Field.Width]);
        BinaryPrimitives.WriteInt32BigEndian(apple.AsSpan(16), Height);
        BinaryPrimitives.WriteInt32BigEndian(apple.AsSpan(20), setup.Resolution.X);
        return apple;
    }
}
