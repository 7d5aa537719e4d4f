using System.Text;
using System.Text.Unicode;

namespace CupsBrowsed.Printing;

/// <summary>One <c>*Keyword Name/Label: Value</c> of a foreign PPD. Each character stands for a byte of the file.</summary>
internal sealed record PpdStatement(string Keyword, string Name, string Label, string Value)
{
    private const int MaxPartLength = 255;

    /// <summary>Leaves out comments and translations. Of a long value, which is code, nothing is kept.</summary>
    public static IEnumerable<PpdStatement> ReadAll(ReadOnlyMemory<byte> ppd)
    {
        while (!ppd.IsEmpty)
        {
            var statement = Read(ppd.Span, out var length);
            ppd = ppd[length..];
            if (statement is not null)
            {
                yield return statement;
            }
        }
    }

    /// <summary>The label as one safe line. Vendors write UTF-8 under any <c>LanguageEncoding</c>, so the bytes decide.</summary>
    /// <param name="isShiftJis">We have no table for that, and a keyword reads better than wrong letters.</param>
    public string ReadLabel(bool isShiftJis)
    {
        var bytes = new List<byte>();
        foreach (var part in Label.Split('<').Index())
        {
            var end = part.Index == 0 ? -1 : part.Item.IndexOf('>', StringComparison.Ordinal);
            var isHex = end >= 0 && end % 2 == 0 && part.Item[..end].All(char.IsAsciiHexDigit);
            bytes.AddRange(isHex ? Convert.FromHexString(part.Item[..end]) : []);
            bytes.AddRange(Encoding.Latin1.GetBytes(isHex ? part.Item[(end + 1)..] : part.Item));
        }

        byte[] label = [.. bytes];
        if (Utf8.IsValid(label))
        {
            return SafeText.Line(Encoding.UTF8.GetString(label), PpdText.MaxLabelBytes);
        }

        return isShiftJis ? "" : SafeText.Line(Encoding.Latin1.GetString(label), PpdText.MaxLabelBytes);
    }

    private static PpdStatement? Read(ReadOnlySpan<byte> text, out int length)
    {
        var line = text.IndexOfAny("\r\n"u8) is >= 0 and var end ? text[..end] : text;
        length = Math.Min(line.Length + 1, text.Length);
        var colon = line.IndexOf((byte)':');
        if (!line.StartsWith("*"u8) || line.StartsWith("*%"u8) || colon < 0)
        {
            return null;
        }

        // A quoted value runs on to its closing quote, and what looks like statements inside it is none.
        var value = line[(colon + 1)..].TrimStart(" \t"u8);
        if (value.StartsWith("\""u8))
        {
            var start = line.Length - value.Length + 1;
            var quoted = text[start..].IndexOf((byte)'"');
            value = quoted < 0 ? [] : text.Slice(start, quoted);
            length = quoted < 0 ? text.Length : start + quoted + 1;
        }

        var head = line[1..colon];
        var keyword = head.IndexOfAny(" \t"u8) is >= 0 and var gap ? head[..gap] : head;
        if (head.Length > MaxPartLength || keyword.Contains((byte)'.'))
        {
            return null;
        }

        var parts = Encoding.Latin1.GetString(head[keyword.Length..]).Split('/', 2, StringSplitOptions.TrimEntries);
        return new PpdStatement(
            Encoding.Latin1.GetString(keyword),
            parts[0],
            parts.ElementAtOrDefault(1) ?? "",
            value.Length > MaxPartLength ? "" : Encoding.Latin1.GetString(value).Trim()
        );
    }
}
