using System.Text;
using System.Text.Unicode;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>Decodes a file line by line, since a line that another program appended may be in another encoding.</summary>
internal static class EncodedLines
{
    private static readonly Layout Narrow = new(1, IsBigEndian: false, Encoding.Latin1);

    /// <summary>The widest first, since its start also looks like that of a narrower one.</summary>
    private static readonly Layout[] WideLayouts =
    [
        new(4, IsBigEndian: false, Encoding.UTF32),
        new(4, IsBigEndian: true, new UTF32Encoding(bigEndian: true, byteOrderMark: false)),
        new(2, IsBigEndian: false, Encoding.Unicode),
        new(2, IsBigEndian: true, Encoding.BigEndianUnicode),
    ];

    private static ReadOnlySpan<byte> Utf8Mark => [0xEF, 0xBB, 0xBF];

    public static List<(string Text, bool IsLatin1)> Read(ReadOnlySpan<byte> content)
    {
        List<(string, bool)> lines = [];
        var layout = Narrow;
        while (!content.IsEmpty)
        {
            layout = LayoutAt(content, layout);
            var length = LineLength(content, layout);
            lines.Add(
                layout == Narrow
                    ? DecodeNarrow(content[..length])
                    : (layout.Encoding.GetString(content[..length]), false)
            );
            content = content[length..];
            content = content[BreakLength(content, layout)..];
        }

        return lines;
    }

    /// <summary>By a byte-order mark or, since a line begins with ASCII, by where the zero bytes fall.</summary>
    private static Layout LayoutAt(ReadOnlySpan<byte> line, Layout previous)
    {
        foreach (var wide in WideLayouts)
        {
            if (wide.Begins(line))
            {
                return wide;
            }
        }

        var looksNarrow = line.StartsWith(Utf8Mark) || line is [>= 9 and < 0x80, not 0, ..] or [_];
        return looksNarrow ? Narrow : previous;
    }

    private static int LineLength(ReadOnlySpan<byte> content, Layout layout)
    {
        var length = 0;
        while (layout.UnitAt(content, length) is not ('\r' or '\n' or null))
        {
            length += layout.Width;
            if (ChangesEncoding(content[length..], layout))
            {
                return length;
            }
        }

        return layout.UnitAt(content, length) is null ? content.Length : length;
    }

    /// <summary>The file that was appended to may have lacked its last line break.</summary>
    private static bool ChangesEncoding(ReadOnlySpan<byte> rest, Layout layout) =>
        layout == Narrow
            ? rest
                is [0xFF, 0xFE, not 0, 0, ..]
                    or [0xFE, 0xFF, 0, ..]
                    or [(byte)'B', 0, not 0, 0, ..]
                    or [0, (byte)'B', 0, ..]
            : rest.StartsWith(Utf8Mark) || (rest.Length >= 6 && Ascii.EqualsIgnoreCase(rest[..6], "Browse"u8));

    /// <summary>A file that was converted twice has two carriage returns before each line feed.</summary>
    private static int BreakLength(ReadOnlySpan<byte> rest, Layout layout)
    {
        var width = layout.Width;
        return (layout.UnitAt(rest, 0), layout.UnitAt(rest, width), layout.UnitAt(rest, width * 2)) switch
        {
            ('\r', '\r', '\n') => width * 3,
            ('\r', '\n', _) => width * 2,
            ('\r' or '\n', _, _) => width,
            _ => 0,
        };
    }

    private static (string, bool) DecodeNarrow(ReadOnlySpan<byte> line)
    {
        if (Utf8.IsValid(line))
        {
            return (Encoding.UTF8.GetString(line), false);
        }

        var latin1 = Encoding.Latin1.GetString(line.StartsWith(Utf8Mark) ? line[Utf8Mark.Length..] : line);
        return (string.Concat(latin1.Select(WithWindowsQuotes)), true);
    }

    /// <summary>Windows has its quotation marks where Latin-1 has controls.</summary>
    private static char WithWindowsQuotes(char character) =>
        character switch
        {
            '\u0084' or '\u0093' or '\u0094' => '"',
            '\u0082' or '\u0091' or '\u0092' => '\'',
            _ => character,
        };

    private sealed record Layout(int Width, bool IsBigEndian, Encoding Encoding)
    {
        /// <summary>Null past the end.</summary>
        public uint? UnitAt(ReadOnlySpan<byte> content, int offset)
        {
            if (offset + Width > content.Length)
            {
                return null;
            }

            uint unit = 0;
            for (var index = 0; index < Width; index++)
            {
                unit = (unit << 8) | content[offset + (IsBigEndian ? index : Width - 1 - index)];
            }

            return unit;
        }

        public bool Begins(ReadOnlySpan<byte> line)
        {
            var (first, second) = (UnitAt(line, 0), UnitAt(line, Width));
            var isAscii = first is > 0 and < 0x80 && second is > 0 and < 0x80;
            return first == 0xFEFF || isAscii;
        }
    }
}
