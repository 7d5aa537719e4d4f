using CupsBrowsed.Daemon.Configuration.Rules;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The values of the access rules and filters.</summary>
internal static class AdmissionSyntax
{
    public static Settings AddAllowed(Settings settings, DirectiveLine line) =>
        settings with
        {
            BrowseAllow = [.. settings.BrowseAllow, .. Rules(line, "so it admits nobody")],
        };

    public static Settings AddDenied(Settings settings, DirectiveLine line) =>
        settings with
        {
            BrowseDeny = [.. settings.BrowseDeny, .. Rules(line, "so to be safe it counts as All")],
        };

    public static Settings? AddFilter(Settings settings, DirectiveLine line)
    {
        try
        {
            return settings with
            {
                BrowseFilters = settings.BrowseFilters.Add(BrowseFilter.Parse(line.Text, line.Origin)),
            };
        }
        catch (FormatException error)
        {
            line.Warn($"{DirectiveLine.Quote(line.Text)} {error.Message}, so the line is ignored");
            return null;
        }
    }

    private static List<AccessRule> Rules(DirectiveLine line, string consequence)
    {
        // cupsd.conf, where these rules used to live, allows "BrowseAllow from host".
        var words = line
            .Words.SkipWhile(word => word.Equals("from", StringComparison.OrdinalIgnoreCase))
            .DefaultIfEmpty("");
        var rules = words.Select(word => AccessRule.Parse(word, line.Origin)).ToList();
        foreach (var rule in rules)
        {
            if (rule is AccessRule.Malformed)
            {
                line.Warn(
                    $"{DirectiveLine.Quote(rule.Text)} is not an address, a network, a host name, All or @LOCAL, {consequence}",
                    Spelling.Nearest(rule.Text, ["@LOCAL", "All"])
                );
            }
            else if (rule is AccessRule.Host && rule.Text.ToUpperInvariant() is "LOCAL" or "ANY" or "AL" or "ALLL")
            {
                line.Warn(
                    $"{DirectiveLine.Quote(rule.Text)} is taken as a host name",
                    rule.Text.Length == "local".Length ? "@LOCAL" : "All"
                );
            }
        }

        return rules;
    }
}
