using System.Text;
using System.Text.RegularExpressions;

namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>
/// Compiles a POSIX extended regular expression, as the GNU C library reads it, to one that matches in linear time.
/// </summary>
internal sealed class PosixPattern
{
    public const int MaxLength = 2048;

    private readonly string pattern;
    private readonly StringBuilder output = new();
    private int position;

    private PosixPattern(string pattern) => this.pattern = pattern;

    /// <exception cref="FormatException">The message says what the pattern has that is wrong.</exception>
    public static Regex Compile(string pattern)
    {
        try
        {
            return pattern.Length > MaxLength
                ? throw new FormatException($"has a pattern of more than {MaxLength} characters")
                : new Regex(
                    new PosixPattern(pattern).Translate(),
                    RegexOptions.NonBacktracking
                        | RegexOptions.IgnoreCase
                        | RegexOptions.CultureInvariant
                        | RegexOptions.Singleline
                );
        }
        catch (ArgumentException error)
        {
            throw new FormatException("has a range that runs backwards or is too large", error);
        }
        catch (NotSupportedException error)
        {
            throw new FormatException("has a pattern that repeats too much", error);
        }
    }

    private static string Literal(char character) =>
        char.IsAsciiLetterOrDigit(character) ? character.ToString() : $"\\u{(int)character:X4}";

    private static string ClassMembers(string name) =>
        name switch
        {
            "alpha" or "upper" or "lower" => @"\p{L}",
            "digit" => "0-9",
            "alnum" => @"\p{L}0-9",
            "xdigit" => "0-9A-F",
            "space" => @"\s",
            "blank" => @" \t",
            "punct" => @"!-/:-@\[-`{-~",
            "cntrl" => @"\p{Cc}",
            "graph" => @"!-~\u00A1-\uFFFF",
            "print" => @" -~\u00A0-\uFFFF",
            _ => throw new FormatException("has an unknown character class"),
        };

    private string Translate()
    {
        const int MaxNesting = 50;
        var groups = new Stack<int>();
        int? atom = null;
        var repeats = 0;
        while (position < pattern.Length)
        {
            var (start, character) = (output.Length, pattern[position++]);
            if (character is '*' or '+' or '?' or '{')
            {
                // In POSIX a second repetition repeats the first; in .NET it would make it lazy, or be an error.
                output.Insert(
                    atom
                        ?? throw new FormatException(
                            $"has a {character} with nothing before it to repeat (any text is written .*)"
                        ),
                    "(?:"
                );
                output.Append(')').Append(character == '{' ? Interval() : character.ToString());
                repeats++;
            }
            else
            {
                repeats = 0;
                atom = character is '(' or '|' or '^' or '$' ? null : start;
                if (character == '(')
                {
                    groups.Push(start);
                }

                var closes = character == ')' && groups.Count > 0;
                atom = closes ? groups.Pop() : atom;
                output.Append(closes ? ")" : Element(character));
            }

            if (groups.Count + repeats > MaxNesting)
            {
                throw new FormatException("has a pattern that nests too deeply");
            }
        }

        return groups.Count == 0 ? output.ToString() : throw new FormatException("has a ( that is never closed");
    }

    private string Element(char character) =>
        character switch
        {
            '(' => "(?:",
            '|' or '^' or '.' => character.ToString(),
            '$' => @"\z",
            '[' => Bracket(),
            '\\' => Next("ends in a backslash") switch
            {
                >= '1' and <= '9' => throw new FormatException(
                    "has a back-reference, which could take exponential time"
                ),
                var letter and ('w' or 'W' or 's' or 'S' or 'b' or 'B') => $"\\{letter}",
                '<' or '>' => @"\b",
                var other => Literal(other),
            },
            _ => Literal(character),
        };

    private string Interval()
    {
        var bounds = Until("}", "has a { that is never closed").Split(',');
        return bounds is not [""] && bounds.Length <= 2 && bounds.All(bound => bound.All(char.IsAsciiDigit))
            ? $"{{0{string.Join(',', bounds)}}}"
            : throw new FormatException("has a { } that holds no count");
    }

    /// <summary>Here a backslash is itself, and a <c>]</c> that comes first is a member.</summary>
    private string Bracket()
    {
        const string Unclosed = "has a [ that is never closed";
        var set = new StringBuilder(Take("^") ? "[^" : "[");
        for (var first = true; first || !Take("]"); first = false)
        {
            if (Take("[:"))
            {
                set.Append(ClassMembers(Until(":]", Unclosed)));
                continue;
            }

            set.Append(Literal(Member()));
            if (!pattern.AsSpan(position).StartsWith("-]") && Take("-"))
            {
                set.Append('-').Append(Literal(Member()));
            }
        }

        return set.Append(']').ToString();

        char Member() =>
            (
                Take("[.") ? Until(".]", Unclosed)
                : Take("[=") ? Until("=]", Unclosed)
                : Next(Unclosed).ToString()
            )
                is [var single]
                ? single
                : throw new FormatException("has an unknown collating element");
    }

    private char Next(string problem) =>
        position < pattern.Length ? pattern[position++] : throw new FormatException(problem);

    private bool Take(string text)
    {
        var found = pattern.AsSpan(position).StartsWith(text);
        position += found ? text.Length : 0;
        return found;
    }

    private string Until(string end, string problem)
    {
        var length = pattern.AsSpan(position).IndexOf(end);
        var text = length < 0 ? throw new FormatException(problem) : pattern.Substring(position, length);
        position += length + end.Length;
        return text;
    }
}
