using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>Reads the <c>*Default…</c> lines of an installed PPD, which <c>lpadmin</c> and CUPS's web pages edit.</summary>
public static class PpdDefaults
{
    private const string Prefix = "*Default";

    /// <summary>By option, ignoring case. The lines that merely repeat the page size are left out.</summary>
    public static ImmutableSortedDictionary<string, string> Parse(string ppd)
    {
        var defaults = CupsOptions.None.ToBuilder();
        foreach (var line in ppd.AsSpan().EnumerateLines())
        {
            if (
                line.StartsWith(Prefix, StringComparison.Ordinal)
                && line.IndexOf(':') is var colon
                && colon > Prefix.Length
            )
            {
                var option = line[Prefix.Length..colon].Trim();
                var choice = line[(colon + 1)..].Trim();
                if (option is not ("PageRegion" or "ImageableArea" or "PaperDimension") && !choice.IsEmpty)
                {
                    defaults[option.ToString()] = choice.ToString();
                }
            }
        }

        return defaults.ToImmutable();
    }

    /// <summary>Empty for a queue without a PPD.</summary>
    public static ImmutableSortedDictionary<string, string> ReadFile(string? path) =>
        File.Exists(path) ? Parse(File.ReadAllText(path, Encoding.Latin1)) : CupsOptions.None;
}
