using System.Text.RegularExpressions;

namespace CupsBrowsed.Daemon.Reconciliation.Sharing;

/// <summary>
/// Our <c>ReadyPaperSizes</c> line in the text of cupsd.conf. It is known by its first size, which no PPD has, since
/// cupsctl drops every comment.
/// </summary>
internal static partial class ReadyPaperLine
{
    private const string Start = "ReadyPaperSizes cups-browsed,";
    private const int MaxSizes = 48;

    public static bool IsTheAdministrators(string configuration) =>
        AnyLine().Matches(configuration).Any(line => !line.Value.StartsWith(Start, StringComparison.Ordinal));

    public static bool IsPresent(string configuration) => AnyLine().IsMatch(configuration);

    /// <summary>The text with our line for these sizes at its end, and all else as it was.</summary>
    public static string Put(string configuration, IEnumerable<string> sizes)
    {
        // cupsd would read the rest of a line of over 2,048 bytes as a directive.
        var names = sizes.Where(size => PlainName().IsMatch(size)).Take(MaxSizes).Order(StringComparer.Ordinal);
        var rest = OurLine().Replace(configuration, "");
        var ending = rest.EndsWith('\n') ? "" : "\n";
        return $"{rest}{ending}{Start}{string.Join(',', names)}\n";
    }

    [GeneratedRegex(@"^[ \t]*ReadyPaperSizes\b.*", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex AnyLine();

    [GeneratedRegex($"^{Start}.*\n?", RegexOptions.Multiline)]
    private static partial Regex OurLine();

    [GeneratedRegex(@"^[A-Za-z0-9.]{1,32}\z")]
    private static partial Regex PlainName();
}
