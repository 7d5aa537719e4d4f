namespace CupsBrowsed.Daemon.Configuration;

/// <summary>Splits a line into its name and its value.</summary>
internal static class ConfigurationText
{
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
}
