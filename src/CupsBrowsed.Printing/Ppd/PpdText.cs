using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>The allow-lists that every variable part of a PPD passes, so that none can end a line, a label or a value.</summary>
internal static class PpdText
{
    /// <summary>In UTF-8. CUPS keeps 80.</summary>
    public const int MaxLabelBytes = 78;

    /// <summary>Vendors have choices such as <c>Black&amp;White</c> and <c>Thick(2nd)</c>.</summary>
    public const string NameMarks = "._-+&()";

    /// <summary>With the longest keyword and choice, a line then stays under 255 characters.</summary>
    private const int MaxEscapedLength = 150;

    public static string Name(string name) => Plain(name, NameMarks, 60).Replace(" ", "", StringComparison.Ordinal);

    public static bool IsLatin1(string text) => !text.AsSpan().ContainsAnyExceptInRange('\0', '\xFF');

    /// <summary>Letters beyond ASCII stand in hexadecimal. Marks that mean something in a PPD or in HTML become spaces.</summary>
    public static string Label(string text, Encoding encoding)
    {
        var label = new StringBuilder();
        foreach (var rune in SafeText.Line(text, MaxLabelBytes).EnumerateRunes())
        {
            var written = rune.Value switch
            {
                ':' or '"' or '<' or '>' or '\\' or '*' or '&' => " ",
                < 0x7F and not '/' => rune.ToString(),
                _ => $"<{Convert.ToHexString(encoding.GetBytes(rune.ToString()))}>",
            };
            if (label.Length + written.Length > MaxEscapedLength)
            {
                break;
            }

            var continuesHex = written[0] == '<' && label.Length > 0 && label[^1] == '>';
            label.Length -= continuesHex ? 1 : 0;
            label.Append(continuesHex ? written[1..] : written);
        }

        return SafeText.Line(label.ToString());
    }

    /// <summary>Keeps ASCII letters, digits and the given marks. Each run of anything else becomes one space.</summary>
    public static string Plain(string value, string marks, int maxLength)
    {
        Span<char> plain = stackalloc char[maxLength];
        var length = 0;
        foreach (var letter in value)
        {
            if (length == maxLength)
            {
                break;
            }

            if (
                letter != ' '
                && (char.IsAsciiLetterOrDigit(letter) || marks.Contains(letter, StringComparison.Ordinal))
            )
            {
                plain[length++] = letter;
            }
            else if (length > 0 && plain[length - 1] != ' ')
            {
                plain[length++] = ' ';
            }
        }

        var kept = plain[..length].TrimEnd();
        return kept.SequenceEqual(value) ? value : kept.ToString();
    }
}
