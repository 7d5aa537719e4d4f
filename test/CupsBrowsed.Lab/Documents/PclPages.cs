using System.Buffers.Binary;

namespace CupsBrowsed.Lab;

/// <summary>Counts pages in HP's languages by walking their commands, since image data may hold any byte.</summary>
internal static class PclPages
{
    public static ImmutableArray<PrintedPage> OfPcl(ReadOnlySpan<byte> data)
    {
        List<PrintedPage> pages = [];
        int? resolution = null;
        var marked = false;
        var position = 0;
        while (position < data.Length)
        {
            var next = data[position++];
            var ejects = next == '\f';
            if (next == 0x1B && data[position++] is var family)
            {
                ejects = family == 'E' && marked;
                var group = family is >= 0x21 and <= 0x2F && data[position] >= 0x60 ? data[position++] : 0;
                var more = family is >= 0x21 and <= 0x2F;
                while (more)
                {
                    var value = ReadValue(data, ref position);
                    more = data[position] >= 0x60;
                    switch (((char)family, (char)group, char.ToUpperInvariant((char)data[position++])))
                    {
                        case ('*', 't', 'R'):
                            resolution = value;
                            break;
                        case ('&', 'l', 'H') when value == 0:
                        case ('&', 'a', 'G'):
                            ejects = marked;
                            break;
                        case (_, var kind, 'W'):
                            marked |= kind == 'b';
                            position += value;
                            break;
                        case ('*', 'b', 'V'):
                            position += value;
                            break;
                    }
                }
            }

            if (ejects)
            {
                pages.Add(new PrintedPage { Resolution = resolution });
                marked = false;
            }
        }

        return [.. pages];
    }

    /// <summary>Reads the little-endian binding, the only one in use.</summary>
    public static ImmutableArray<PrintedPage> OfPclXl(ReadOnlySpan<byte> data)
    {
        const byte EndPage = 0x44;
        const byte UnitsPerMeasure = 0x89;
        ReadOnlySpan<int> sizes = [1, 2, 4, 2, 4, 4];
        List<PrintedPage> pages = [];
        int? resolution = null;
        data = data[(data.IndexOf((byte)'\n') + 1)..];
        while (!data.IsEmpty)
        {
            if (data is [0xD1, _, _, _, _, 0xF8, UnitsPerMeasure, ..])
            {
                resolution = BinaryPrimitives.ReadUInt16LittleEndian(data[1..]);
            }
            else if (data[0] == EndPage)
            {
                pages.Add(new PrintedPage { Resolution = resolution });
            }

            data = data[
                (
                    data[0] switch
                    {
                        >= 0xC0 and <= 0xC5 => 1 + sizes[data[0] & 7],
                        >= 0xC8 and <= 0xCD when data[1] == 0xC0 => 3 + (data[2] * sizes[data[0] & 7]),
                        >= 0xC8 and <= 0xCD => 4
                            + (BinaryPrimitives.ReadUInt16LittleEndian(data[2..]) * sizes[data[0] & 7]),
                        >= 0xD0 and <= 0xD5 => 1 + (2 * sizes[data[0] & 7]),
                        >= 0xE0 and <= 0xE5 => 1 + (4 * sizes[data[0] & 7]),
                        0xF8 => 2,
                        0xF9 => 3,
                        0xFA => 5 + BinaryPrimitives.ReadInt32LittleEndian(data[1..]),
                        0xFB => 2 + data[1],
                        _ => 1,
                    }
                )..
            ];
        }

        return [.. pages];
    }

    private static int ReadValue(ReadOnlySpan<byte> data, ref int position)
    {
        var length = data[position..].IndexOfAnyExceptInRange((byte)'+', (byte)'9');
        position += length;
        return int.TryParse(data.Slice(position - length, length), out var value) ? value : 0;
    }
}
