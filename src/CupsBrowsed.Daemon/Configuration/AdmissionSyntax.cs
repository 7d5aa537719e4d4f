using CupsBrowsed.Daemon.Configuration.Rules;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The values of the access rules and filters.</summary>
internal static class AdmissionSyntax
{
    private const string AdmitsNobody = "so it admits nobody";
    private const string DeniesAll = "so to be safe it counts as All";
    private const string StricterOrder = "so to be safe it counts as Allow,Deny";

    public static Settings AddAllowed(Settings settings, DirectiveLine line) =>
        settings with
        {
            BrowseAllow = [.. settings.BrowseAllow, .. Rules(line, AdmitsNobody)],
        };

    public static Settings AddDenied(Settings settings, DirectiveLine line) =>
        settings with
        {
            BrowseDeny = [.. settings.BrowseDeny, .. Rules(line, DeniesAll)],
        };

    public static Settings SetOrder(Settings settings, DirectiveLine line) =>
        settings with
        {
            BrowseOrder = DirectiveKeywords.Orders.Read(line, StricterOrder) ?? BrowseOrder.AllowDeny,
        };

    /// <summary>The safe reading of an access directive whose name is garbled, and what that means.</summary>
    public static (Settings Settings, string Consequence) Close(
        Settings settings,
        string directive,
        AccessRule garbled
    ) =>
        directive switch
        {
            "BrowseAllow" => (settings with { BrowseAllow = settings.BrowseAllow.Add(garbled) }, AdmitsNobody),
            "BrowseDeny" => (settings with { BrowseDeny = settings.BrowseDeny.Add(garbled) }, DeniesAll),
            _ => (settings with { BrowseOrder = BrowseOrder.AllowDeny }, StricterOrder),
        };

    public static Settings? AddFilter(Settings settings, DirectiveLine line)
    {
        BrowseFilter filter;
        try
        {
            filter = BrowseFilter.Parse(line.Text, line.Origin);
        }
        catch (FormatException error)
        {
            line.Warn($"{DirectiveLine.Quote(line.Text)} {error.Message}, so the line is ignored");
            return null;
        }

        if (HoldsList(filter))
        {
            var mark = filter.Value.Contains(',', StringComparison.Ordinal) ? "comma" : "space";
            line.Warn($"a {mark} is part of the pattern; for one of several values, write A|B without EXACT");
        }

        if (filter.Key.Any(QuotedText.IsMark) || (filter.Value is [var first, ..] && QuotedText.IsDoubleMark(first)))
        {
            line.Warn("these quotation marks count as text; put one pair around the whole pattern, or none");
        }

        return settings with
        {
            BrowseFilters = settings.BrowseFilters.Add(filter),
        };
    }

    /// <summary>Names, hosts and ports have no commas or spaces, but a pattern may, in braces or brackets.</summary>
    private static bool HoldsList(BrowseFilter filter) =>
        filter.Field is FilterField.Name or FilterField.Host or FilterField.Port or FilterField.Domain
        && filter.Value.AsSpan().ContainsAny(',', ' ')
        && !filter.Value.AsSpan().ContainsAny('{', '[');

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
            else if (
                rule is AccessRule.Subnet
                && rule.Text.StartsWith("255.", StringComparison.Ordinal)
                && rule != rules[0]
            )
            {
                line.Warn($"the mask {rule.Text} is taken as an address of its own", $"{rules[0].Text}/{rule.Text}");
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
