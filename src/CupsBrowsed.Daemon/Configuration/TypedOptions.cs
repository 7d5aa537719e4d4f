using System.Buffers;
using CupsBrowsed.Daemon.Configuration.Rules;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>
/// Job options as people type them: with commas between, spaces around the sign, in quotes, or after <c>-o</c>.
/// </summary>
internal sealed class TypedOptions
{
    /// <summary>After one of these, a comma and a space lead to a further value and not to another option.</summary>
    private static readonly string[] ListOptions =
    [
        "finishings",
        "job-sheets",
        "page-ranges",
        "requesting-user-name-allowed",
        "requesting-user-name-denied",
    ];

    private static readonly SearchValues<char> NameEnds = SearchValues.Create(" ,;={\"'");

    private readonly string text;
    private int position;

    private TypedOptions(string text) => this.text = text;

    private char Current => position < text.Length ? text[position] : ' ';

    /// <summary>Text that is in CUPS's syntax already keeps its meaning.</summary>
    public static string ToCupsSyntax(string text) =>
        text.StartsWith('{') ? text : string.Join(' ', new TypedOptions(text).Options());

    private IEnumerable<string> Options()
    {
        for (Skip(" ,;"); position < text.Length; Skip(" ,;"))
        {
            var name = Name();
            if (name.Contains('=', StringComparison.Ordinal))
            {
                yield return name;
                continue;
            }

            Skip(" ");
            if (Current == '=')
            {
                position++;
                yield return $"{name}={Values(name)}";
            }
            else if (name != "-o")
            {
                yield return name;
            }
        }
    }

    /// <summary>A quotation may hold a whole option, of which a value with spaces keeps the marks.</summary>
    private string Name()
    {
        var start = position;
        if (QuotedText.EndOfQuotation(text, start) is >= 0 and var end)
        {
            position = end + 1;
            var parts = text[(start + 1)..end].Split('=', 2, StringSplitOptions.TrimEntries);
            return parts is [var name, var value] && value.Contains(' ', StringComparison.Ordinal)
                ? $"{name}=\"{value}\""
                : string.Join('=', parts);
        }

        while (Current is not (' ' or ',' or ';' or '='))
        {
            position++;
        }

        return text[start..position];
    }

    private string Values(string option)
    {
        if (Current == ' ' && OptionFollows())
        {
            return "";
        }

        Skip(" ");
        List<string> values = [Value()];
        var isList = ListOptions.Any(list => option.StartsWith(list, StringComparison.OrdinalIgnoreCase));
        while (Current == ',')
        {
            position++;
            if (OptionFollows() || (Current == ' ' && !isList))
            {
                break;
            }

            Skip(" ");
            values.Add(Value());
        }

        return string.Join(',', values);
    }

    private string Value()
    {
        var start = position;
        var depth = 0;
        if (Current is not ('"' or '\'' or ' ') && QuotedText.EndOfQuotation(text, start) is >= 0 and var end)
        {
            position = end + 1;
            return $"\"{text[(start + 1)..end]}\"";
        }

        char? quote = Current is '"' or '\'' ? text[position++] : null;
        while (position < text.Length && (quote is not null || depth > 0 || Current is not (' ' or ',' or ';')))
        {
            quote = Current == quote ? null : quote;
            depth += quote is null && Current == '{' ? 1 : 0;
            depth -= quote is null && Current == '}' ? 1 : 0;
            position = Math.Min(position + (Current == '\\' ? 2 : 1), text.Length);
        }

        return text[start..position];
    }

    /// <summary>Whether the end, or a name and an equals sign, come next.</summary>
    private bool OptionFollows()
    {
        var rest = text.AsSpan(position).TrimStart(' ');
        var length = rest.IndexOfAny(NameEnds);
        return rest.IsEmpty || (length > 0 && rest[length..].TrimStart(' ').StartsWith('='));
    }

    private void Skip(string characters)
    {
        while (position < text.Length && characters.Contains(Current, StringComparison.Ordinal))
        {
            position++;
        }
    }
}
