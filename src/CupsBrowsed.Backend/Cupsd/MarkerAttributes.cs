using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>Supply levels as the <c>name=value</c> pairs of ATTR lines, which cupsd parses like a job's options.</summary>
internal static class MarkerAttributes
{
    // Together they keep each line well inside cupsd's buffer.
    private const int MaxSupplies = 20;
    private const int MaxNameBytes = 80;
    private const int MaxMessageBytes = 255;
    private const int MaxColors = 8;
    private const int MaxTypeLength = 40;

    private const int UnknownLevel = -2;

    public static IEnumerable<string> For(ImmutableArray<Supply> all, string? message)
    {
        if (all.IsEmpty)
        {
            yield break;
        }

        var supplies = all.Take(MaxSupplies).ToList();
        string List(string name, Func<Supply, string> value) =>
            $"marker-{name}={string.Join(',', supplies.Select(value))}";

        yield return List("colors", supply => IsColor(supply.Color) ? supply.Color : "none");
        yield return List("names", supply => Quote(supply.Name, MaxNameBytes) ?? "'\"Supply\"'");
        yield return List("types", supply => IsKeyword(supply.Type) ? supply.Type : "other");
        yield return List("low-levels", supply => $"{Math.Clamp(supply.Low, 0, 100)}");
        yield return List("high-levels", supply => $"{Math.Clamp(supply.High, 0, 100)}");
        yield return List("levels", supply => $"{(supply.Level is >= -3 and <= 100 ? supply.Level : UnknownLevel)}");
        if (Quote(message, MaxMessageBytes) is { } quoted)
        {
            yield return $"marker-message={quoted}";
        }
    }

    // cupsd counts the values without regard to escapes, so quotes and backslashes cannot be passed on safely.
    private static string? Quote(string? text, int maxBytes) =>
        SafeText.Line(text?.Replace('\\', '/').Replace('\'', '’').Replace('"', '”'), maxBytes) is { Length: > 0 } line
            ? $"'\"{line}\"'"
            : null;

    private static bool IsKeyword(string text) =>
        text.Length is > 0 and <= MaxTypeLength && text.All(c => char.IsAsciiLetterOrDigit(c) || c == '-');

    private static bool IsColor(string text) =>
        text.Split('#') is ["", _, ..] and { Length: <= MaxColors + 1 } parts
        && parts.Skip(1).All(part => part.Length == 6 && part.All(char.IsAsciiHexDigit));
}
