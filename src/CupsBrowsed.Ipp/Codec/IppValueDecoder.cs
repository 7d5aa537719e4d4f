using System.Text;
using System.Text.Unicode;
using static System.Buffers.Binary.BinaryPrimitives;

namespace CupsBrowsed.Ipp;

/// <summary>Decodes one value. Bytes that do not fit their tag stay bytes, so that one bad value spoils nothing else.</summary>
internal static class IppValueDecoder
{
    public static IppValue Decode(IppTag tag, ReadOnlySpan<byte> bytes)
    {
        IppValue? value = tag switch
        {
            < (IppTag)0x20 => new IppOutOfBand(tag),
            IppTag.Integer or IppTag.Enum when bytes.Length == 4 => new IppInteger(tag, ReadInt32BigEndian(bytes)),
            IppTag.Boolean when bytes.Length == 1 => new IppBoolean(bytes[0] != 0),
            IppTag.Range when bytes.Length == 8 => new IppRange(
                ReadInt32BigEndian(bytes),
                ReadInt32BigEndian(bytes[4..])
            ),
            IppTag.Resolution when bytes.Length == 9 => new IppResolution(
                ReadInt32BigEndian(bytes),
                ReadInt32BigEndian(bytes[4..]),
                (IppResolutionUnit)bytes[8]
            ),
            IppTag.DateTime when bytes.Length == 11 => DecodeDateTime(bytes),
            IppTag.TextWithLanguage or IppTag.NameWithLanguage => DecodeWithLanguage(tag, bytes),
            >= (IppTag)0x40 and < (IppTag)0x60 => new IppString(tag, DecodeText(bytes)),
            _ => null,
        };
        return value ?? new IppOctets(tag, [.. bytes]);
    }

    /// <summary>Old firmware sends Latin-1 whatever it declares, and pads with NUL.</summary>
    public static string DecodeText(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes.TrimEnd((byte)0);
        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);
    }

    private static IppString DecodeWithLanguage(IppTag tag, ReadOnlySpan<byte> bytes)
    {
        var rest = bytes;
        if (TryTakeField(ref rest, out var language) && TryTakeField(ref rest, out var text))
        {
            return new IppString(tag, DecodeText(text), DecodeText(language));
        }

        // Some printers put plain text under these tags.
        return new IppString(tag == IppTag.TextWithLanguage ? IppTag.Text : IppTag.Name, DecodeText(bytes));
    }

    private static bool TryTakeField(scoped ref ReadOnlySpan<byte> bytes, out ReadOnlySpan<byte> field)
    {
        field = default;
        if (bytes.Length < 2 || ReadUInt16BigEndian(bytes) > bytes.Length - 2)
        {
            return false;
        }

        field = bytes.Slice(2, ReadUInt16BigEndian(bytes));
        bytes = bytes[(2 + field.Length)..];
        return true;
    }

    private static IppDateTime? DecodeDateTime(ReadOnlySpan<byte> bytes)
    {
        try
        {
            var offset = new TimeSpan(bytes[9], bytes[10], 0);
            return new IppDateTime(
                new DateTimeOffset(
                    ReadUInt16BigEndian(bytes),
                    bytes[2],
                    bytes[3],
                    bytes[4],
                    bytes[5],
                    bytes[6],
                    bytes[7] * 100,
                    bytes[8] == '-' ? -offset : offset
                )
            );
        }
        catch (ArgumentException)
        {
            // A printer without a clock sends zeros.
            return null;
        }
    }
}
