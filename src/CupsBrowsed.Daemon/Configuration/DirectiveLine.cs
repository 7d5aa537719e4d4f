using System.Globalization;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>One line being read: its value in the forms that many directives share, and what was wrong with it.</summary>
internal sealed class DirectiveLine(
    string file,
    int number,
    string name,
    string text,
    List<ConfigurationWarning> warnings
)
{
    public const string CommandLine = "-o";

    /// <summary>About 23 days; a timer can count little further.</summary>
    public const int MaxSeconds = 2_000_000;

    /// <summary>The value exactly as written.</summary>
    public string Text => text;

    /// <summary>The value with plain spaces, and without quotes around it.</summary>
    public string Value { get; } =
        QuotedText.Unquote(string.Concat(text.Select(character => char.IsWhiteSpace(character) ? ' ' : character)));

    /// <summary>The items of a list in which none can hold a space.</summary>
    public string[] Words =>
        string.Join('=', Value.Split('=', StringSplitOptions.TrimEntries))
            .Split([.. Value.Where(QuotedText.IsMark), ' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries);

    public string Origin => $"{file}:{number}";

    public bool IsOverride => file == CommandLine;

    public static bool? ParseFlag(string word) =>
        word.ToUpperInvariant() switch
        {
            "YES" or "TRUE" or "ON" or "1" => true,
            "NO" or "FALSE" or "OFF" or "0" => false,
            _ => null,
        };

    /// <summary>Text of the file, made fit for a message.</summary>
    public static string Quote(string text) => $"\"{SafeText.Line(text, 80)}\"";

    public void Warn(string cause, string? suggestion = null) =>
        warnings.Add(new(file, number, $"{name}: {cause}", suggestion));

    public void Note(string advice) => warnings.Add(new(file, number, $"{name}: {advice}", IsNote: true));

    public void Reject(string expected, string? suggestion = null) =>
        Warn($"{Quote(Value)} is not {expected}, so the line is ignored", suggestion);

    public void WarnOfWord(string word, params string[] known) =>
        Warn(
            $"{Quote(word)} is not one of {string.Join(", ", known)}, so it is ignored",
            Spelling.Nearest(word, known)
        );

    public bool? Flag()
    {
        var flag = ParseFlag(Value);
        if (flag is null)
        {
            Reject(
                "Yes or No",
                Spelling.Nearest(Value, ["Yes", "No", "On", "Off", "True", "False"])
                    ?? Value.ToUpperInvariant() switch
                    {
                        "Y" or "ENABLE" or "ENABLED" => "Yes",
                        "DISABLE" or "DISABLED" or "NONE" => "No",
                        _ => null,
                    }
            );
        }

        return flag;
    }

    /// <summary>Text after the digits is dropped, as the original drops it, but not in silence.</summary>
    public int? Number(int min, int max = int.MaxValue)
    {
        var digits = string.Concat(
            Value.TakeWhile(
                (character, index) => char.IsAsciiDigit(character) || (index == 0 && character is '-' or '+')
            )
        );
        if (
            !double.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var written)
            || written < min
        )
        {
            Reject(min == int.MinValue ? "a whole number" : $"a whole number of at least {min}");
            return null;
        }

        var value = (int)Math.Min(written, max);
        if (written > max)
        {
            Warn($"{Quote(Value)} is too large, so the limit of {value} is used");
        }
        else if (digits.Length < Value.Length)
        {
            Warn($"{Quote(Value)} is read as {value}: write digits alone, with no unit");
        }

        return value;
    }

    public TimeSpan? Seconds(int min) => Number(min, MaxSeconds) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public string Path()
    {
        if (QuotedText.IsMark(Value[0]) || QuotedText.IsMark(Value[^1]) || Value[^1] is ',' or ';')
        {
            Warn($"{Quote(Value)} begins or ends with punctuation, which counts as part of the name");
        }

        return Value;
    }
}
