using System.Buffers;
using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>CUPS's option strings: <c>a=b c noD e="f g" h={i=j}</c>.</summary>
public static class CupsOptions
{
    /// <summary>Twice what Linux lets one command-line argument hold.</summary>
    public const int MaxLength = 256 * 1024;

    private static readonly SearchValues<char> NameEnds = SearchValues.Create("= \t\n\v\f\r");

    internal static ImmutableSortedDictionary<string, string> None { get; } =
        ImmutableSortedDictionary.Create<string, string>(StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// Names ignore case, and the last of two counts. A bare name is <c>true</c>, or <c>false</c> after <c>no</c>.
    /// </summary>
    /// <exception cref="FormatException">The text is longer than <see cref="MaxLength"/>.</exception>
    public static ImmutableSortedDictionary<string, string> Parse(string text) => LastOfEach(InOrder(text));

    internal static ImmutableSortedDictionary<string, string> LastOfEach(
        IEnumerable<KeyValuePair<string, string>> options
    ) => None.AddRange(options.Reverse().DistinctBy(option => option.Key, StringComparer.OrdinalIgnoreCase));

    /// <summary>With each repetition of a name.</summary>
    internal static List<KeyValuePair<string, string>> InOrder(string text)
    {
        if (text.Length > MaxLength)
        {
            throw new FormatException($"the options are longer than {MaxLength} characters");
        }

        var options = new List<KeyValuePair<string, string>>();
        var rest = text.AsSpan();
        SkipBlanks(ref rest);
        if (rest is ['{', .. var members, '}'])
        {
            rest = members;
        }

        for (SkipBlanks(ref rest); !rest.IsEmpty; SkipBlanks(ref rest))
        {
            var name = TakeName(ref rest);
            SkipBlanks(ref rest);
            var value = "true";
            if (rest is ['=', ..])
            {
                rest = rest[1..];
                value = TakeValue(ref rest);
            }
            else if (name.StartsWith("no", StringComparison.OrdinalIgnoreCase))
            {
                (name, value) = (name[2..], "false");
            }

            if (name.Length > 0)
            {
                options.Add(new(name, value));
            }
        }

        return options;
    }

    /// <summary>The reverse of <see cref="Parse"/>. A name that the syntax cannot hold is left out.</summary>
    public static string Write(IEnumerable<KeyValuePair<string, string>> options) =>
        string.Join(
            ' ',
            options
                .Where(option =>
                    option.Key is [not '{', ..] && !option.Key.Any(letter => letter == '=' || IsBlank(letter))
                )
                .Select(option => $"{option.Key}={string.Concat(option.Value.Select(Escape))}")
        );

    internal static bool IsTrue(string value) => value.ToLowerInvariant() is "true" or "yes" or "on";

    private static string Escape(char letter) =>
        IsBlank(letter) || letter is '\\' or '\'' or '"' or '{' ? $"\\{letter}" : letter.ToString();

    private static bool IsBlank(char letter) => letter is ' ' or (>= '\t' and <= '\r');

    private static void SkipBlanks(ref ReadOnlySpan<char> rest) => rest = rest.TrimStart(" \t\n\v\f\r");

    private static string TakeName(ref ReadOnlySpan<char> rest)
    {
        var end = rest.IndexOfAny(NameEnds);
        var name = end < 0 ? rest : rest[..end];
        rest = rest[name.Length..];
        return name.ToString();
    }

    private static string TakeValue(ref ReadOnlySpan<char> rest)
    {
        var value = new StringBuilder();
        var position = 0;
        var depth = 0;
        char? quote = null;

        // Quotes and braces are special only where an item starts, so an apostrophe inside a word is just that.
        var atItemStart = true;
        while (position < rest.Length && (quote is not null || depth > 0 || !IsBlank(rest[position])))
        {
            var letter = rest[position++];
            var startsItem = atItemStart;
            atItemStart = false;
            if (letter == '\\' && position < rest.Length)
            {
                value.Append(rest[position++]);
            }
            else if (letter == quote)
            {
                (quote, atItemStart) = (null, true);
            }
            else if (startsItem && letter is '"' or '\'')
            {
                quote = letter;
            }
            else
            {
                depth +=
                    letter == '{' && (startsItem || depth > 0) ? 1
                    : letter == '}' && depth > 0 ? -1
                    : 0;
                atItemStart = letter == ',' && quote is null && depth == 0;
                value.Append(letter);
            }
        }

        rest = rest[position..];
        return value.ToString();
    }
}
