namespace CupsBrowsed.Daemon.Configuration;

/// <summary>Splits a line into its name and its value.</summary>
internal static class ConfigurationText
{
    private const int LongestName = 40;

    /// <summary>Invisible characters that come along when text is pasted or files are joined.</summary>
    private const string Invisible = "\0\u001A\u00AD\u200B\u200C\u200D\u200E\u200F\u202A\u202B\u202C\u2060\uFEFF";

    /// <summary>Null for a blank line or a comment. The name ends at a space or an equals sign.</summary>
    public static (string Name, string Value)? Split(string line)
    {
        var text = string.Concat(
                WithoutComment(line).Where(character => !Invisible.Contains(character, StringComparison.Ordinal))
            )
            .Trim();
        if (text.Length == 0)
        {
            return null;
        }

        var name = string.Concat(
            text.TakeWhile((character, index) => index == 0 || !(char.IsWhiteSpace(character) || character == '='))
        );
        var rest = text[name.Length..];

        // "Name = value" is a natural slip, but in "Name =value" the sign may begin a password.
        var value = rest.TrimStart();
        var hasSign =
            rest.StartsWith('=') || (value.StartsWith('=') && (value.Length == 1 || char.IsWhiteSpace(value[1])));
        return (name, hasSign ? value[1..].TrimStart() : value);
    }

    /// <summary>
    /// The lines that one is made of. Appending to a file that lacks its last line break joins two, and the second
    /// would be lost, although it may be an access rule.
    /// </summary>
    public static List<string> Separate(string line)
    {
        line = line.TrimStart();
        List<string> lines = [];
        var comment = line.IndexOf('#', StringComparison.Ordinal);
        var start = 0;
        var position = line.Length > 0 ? NextDirective(line, 1) : -1;
        while (position > 0)
        {
            // A comment may speak of a directive, but not in the middle of a word.
            var isJoined =
                comment >= start && comment < position
                    ? char.IsLetterOrDigit(line[position - 1])
                    : BeginsWithDirective(line.AsSpan(start..position));
            if (isJoined)
            {
                lines.Add(line[start..position]);
                start = position;
                comment = comment < 0 || comment > start ? comment : line.IndexOf('#', start);
            }

            position = NextDirective(line, position + 1);
        }

        lines.Add(line[start..]);
        return lines;
    }

    /// <summary>Whether a comment begins in the middle of a word, which is more likely meant as part of the value.</summary>
    public static bool IsCutShort(string line) =>
        line.IndexOf('#', StringComparison.Ordinal) is > 0 and var mark
        && line[mark - 1] != '\\'
        && !char.IsWhiteSpace(line[mark - 1]);

    /// <summary>As in CUPS, only the first <c>#</c> counts, and escaping it keeps the whole rest of the line.</summary>
    private static string WithoutComment(string line) =>
        line.IndexOf('#', StringComparison.Ordinal) switch
        {
            < 0 => line,
            > 0 and var mark when line[mark - 1] == '\\' => line.Remove(mark - 1, 1),
            var mark => line[..mark],
        };

    /// <summary>Only the names that begin with Browse are unlikely enough in a value.</summary>
    private static int NextDirective(string line, int from)
    {
        var position = line.IndexOf("Browse", from, StringComparison.OrdinalIgnoreCase);
        while (position >= 0 && !BeginsWithDirective(line.AsSpan(position)))
        {
            position = line.IndexOf("Browse", position + 1, StringComparison.OrdinalIgnoreCase);
        }

        return position;
    }

    private static bool BeginsWithDirective(ReadOnlySpan<char> text) =>
        text[..Math.Min(text.Length, LongestName)].IndexOfAny(' ', '\t', '=') is > 0 and var end
        && Directives.Find(text[..end].ToString()) is not null;
}
