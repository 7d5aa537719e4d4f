using System.Globalization;
using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>Makes text from a printer, the network or a job fit for a log, a terminal or an IPP text value.</summary>
public static class SafeText
{
    /// <summary>
    /// One line of at most <paramref name="maxBytes"/> bytes of UTF-8. Each run of spaces, line breaks, controls
    /// and invisible formatting becomes one space, and none is left at either end.
    /// </summary>
    public static string Line(string? text, int maxBytes = 1023)
    {
        if (text is not null && text.Length <= maxBytes && IsPlain(text))
        {
            return text;
        }

        Span<char> letter = stackalloc char[2];
        var line = new StringBuilder();
        var bytes = 0;
        var gap = false;
        foreach (var rune in (text ?? "").EnumerateRunes())
        {
            if (rune.Value == ' ' || IsInvisible(rune))
            {
                gap = line.Length > 0;
                continue;
            }

            bytes += rune.Utf8SequenceLength + (gap ? 1 : 0);
            if (bytes > maxBytes)
            {
                break;
            }

            line.Append(gap ? " " : "").Append(letter[..rune.EncodeToUtf16(letter)]);
            gap = false;
        }

        return line.ToString();
    }

    /// <summary>Like <see cref="Line"/>, but keeps the spacing, for text that is laid out already.</summary>
    public static string Printable(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => IsInvisible(rune) ? " " : rune.ToString()));

    /// <summary>Nearly all text is, and then needs no copy.</summary>
    private static bool IsPlain(ReadOnlySpan<char> text) =>
        !text.ContainsAnyExceptInRange(' ', '~')
        && text.Trim(' ').Length == text.Length
        && !text.Contains("  ", StringComparison.Ordinal);

    private static bool IsInvisible(Rune rune) =>
        Rune.GetUnicodeCategory(rune)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;
}
