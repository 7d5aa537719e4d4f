using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>A PPD that cupsd holds, whoever wrote it.</summary>
/// <param name="Name">Its NickName; empty for a queue without a PPD.</param>
/// <param name="Settings">The defaults of its options, as settings of a queue.</param>
internal sealed record InstalledPpd(string Name, QueueOptions Settings)
{
    private const string OptionStart = "*OpenUI *";

    public static bool IsGenerated(string text) =>
        text.Contains("*PCFileName: \"browsed.ppd\"", StringComparison.Ordinal);

    public static InstalledPpd Read(string? text)
    {
        var name = text is null ? "" : "?";
        var options = new HashSet<string>();
        foreach (var range in text.AsSpan().SplitAny("\r\n"))
        {
            var line = text.AsSpan(range);
            if (
                line.StartsWith("*NickName:")
                && line.IndexOf('"') is var open
                && line.LastIndexOf('"') is var close
                && open < close
            )
            {
                name = line[(open + 1)..close].ToString();
            }
            else if (
                line.StartsWith(OptionStart)
                && line[OptionStart.Length..] is var rest
                && rest.IndexOfAny('/', ':') is > 0 and var end
            )
            {
                options.Add(rest[..end].ToString());
            }
        }

        options.Remove("PageRegion");
        return new InstalledPpd(
            name,
            UserChanges.AsPpdOptions(PpdDefaults.Parse(text ?? "").Where(option => options.Contains(option.Key)))
        );
    }
}
