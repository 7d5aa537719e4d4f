using System.Globalization;

namespace CupsBrowsed.Printing;

/// <summary>One line of a <c>mime.convs</c> file.</summary>
internal sealed record ConversionRule(string Input, string Output, int Cost, string Program)
{
    /// <summary>The input already counts as the output, and nothing runs.</summary>
    public bool IsAlias => Program == "-";

    /// <summary>The rules of every table in a folder. One that cannot be read has none, as for cupsd.</summary>
    public static List<ConversionRule> ReadAll(string folder)
    {
        var rules = new List<ConversionRule>();
        try
        {
            foreach (var path in Directory.GetFiles(folder, "*.convs").Order(StringComparer.Ordinal))
            {
                rules.AddRange(LinesOf(path).Select(Parse).OfType<ConversionRule>());
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }

        return rules;
    }

    private static string[] LinesOf(string path)
    {
        try
        {
            return File.ReadAllLines(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private static ConversionRule? Parse(string line) =>
        line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)
            is [var input, var output, var price, var program]
        && !input.StartsWith('#')
        && ushort.TryParse(price, NumberStyles.None, CultureInfo.InvariantCulture, out var cost)
            ? new ConversionRule(input, output, cost, program)
            : null;
}
