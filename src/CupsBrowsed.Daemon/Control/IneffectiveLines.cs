using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Control;

/// <summary>A line of the configuration that is valid, and does not do what it is there for.</summary>
/// <param name="Origin">Its file and line.</param>
/// <param name="Directive">Its directive.</param>
/// <param name="Cause">What comes of it.</param>
internal sealed record IneffectiveLine(string Origin, string Directive, string Cause)
{
    /// <summary>As <c>check-config</c> shows it.</summary>
    public string? Value { get; init; }

    public override string ToString() => $"{Origin}: {Directive}: {Cause}";
}

/// <summary>Holds the configuration against the printers that are known now.</summary>
internal static class IneffectiveLines
{
    private const int MaxLines = 100;

    public static ImmutableArray<IneffectiveLine> Find(QueuePlan plan, IReadOnlyList<PrinterProfile> printers) =>
        [
            .. OfClusters(plan.Settings, printers)
                .Concat(OfStandbyMembers(plan))
                .Concat(OfDefaultOptions(plan))
                .Concat(OfFiltersThatDropAll(plan))
                .Concat(OfFiltersOnAbsentFields(plan.Settings, printers))
                .Take(MaxLines)
                .Select(line =>
                    line with
                    {
                        Cause = SafeText.Line(line.Cause),
                        Value = ValueAt(plan.Settings, line.Origin),
                    }
                ),
        ];

    /// <summary>The value of the line at that place, if it is of a kind that can be ineffective.</summary>
    public static string? ValueAt(Settings settings, string origin)
    {
        if (
            settings.Clusters.Concat(settings.StandbyMembers).FirstOrDefault(line => line.Origin == origin) is
            { } cluster
        )
        {
            return $"{cluster.Name}: {string.Join(' ', cluster.Members)}";
        }

        return settings.Origins.GetValueOrDefault("DefaultOptions") == origin
            ? settings.DefaultOptions
            : settings.BrowseFilters.FirstOrDefault(filter => filter.Origin == origin)?.ToString();
    }

    private static IEnumerable<IneffectiveLine> OfClusters(Settings settings, IReadOnlyList<PrinterProfile> printers)
    {
        if (settings.Clusters.IsEmpty)
        {
            yield break;
        }

        var known = printers
            .SelectMany(printer => QueueNames.AliasesOf(printer.Best))
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        foreach (var cluster in settings.Clusters)
        {
            foreach (var member in cluster.Members.Where(member => !known.Contains(member)))
            {
                var hint = Spelling.Nearest(member, known.Except(cluster.Members)) is { } near
                    ? $" (is \"{near}\" meant?)"
                    : "";
                yield return new(
                    cluster.Origin,
                    "Cluster",
                    $"the member {member} of {cluster.Name} matches no printer{hint}"
                );
            }
        }
    }

    private static IEnumerable<IneffectiveLine> OfStandbyMembers(QueuePlan plan) =>
        plan.Settings.StandbyMembers.SelectMany(
            line => WhyIneffective(line, plan),
            (line, cause) => new IneffectiveLine(line.Origin, "StandbyMembers", cause)
        );

    private static IEnumerable<string> WhyIneffective(ClusterLine standby, QueuePlan plan)
    {
        var queues = plan.WithHidden.Values.Concat(plan.Queues.Values);
        if (queues.FirstOrDefault(one => StandbyRules.IsAbout(standby, one)) is not { } queue)
        {
            yield return $"there is no cluster {standby.Name}";
            yield break;
        }

        foreach (
            var name in standby.Members.Where(name => !queue.Members.Any(one => StandbyRules.Means(name, queue, one)))
        )
        {
            yield return $"{name} matches no member of {standby.Name}";
        }

        if (queue.Members.All(member => StandbyRules.IsStandby(queue, member, plan.Settings)))
        {
            yield return $"every member of {standby.Name} is on standby, so all get jobs";
        }
    }

    private static IEnumerable<IneffectiveLine> OfDefaultOptions(QueuePlan plan)
    {
        const string Directive = "DefaultOptions";
        if (plan.Settings.DefaultOptions.Length == 0)
        {
            yield break;
        }

        var members = plan.Queues.Values.SelectMany(queue => queue.Ready);
        var printers = members
            .Select(member => member.Description!.Capabilities)
            .OfType<PrinterCapabilities>()
            .Distinct()
            .ToList();
        foreach (var (key, value) in CupsOptions.Parse(plan.Settings.DefaultOptions))
        {
            // Any other name in lower case goes to cupsd as a job default.
            var isUsed = QueuePpd.Consumes(key)
                ? OptionOffer.Exists(printers, key, value)
                : key is [>= 'a' and <= 'z', ..];
            if (!isUsed && printers.Count > 0)
            {
                yield return new(plan.Settings.Origins[Directive], Directive, $"no printer has {key}={value}");
            }
        }
    }

    private static IEnumerable<IneffectiveLine> OfFiltersThatDropAll(QueuePlan plan)
    {
        if (plan.QueueOf.Count > 0)
        {
            return [];
        }

        var reasons = plan.Skipped.Values.ToHashSet();
        var dropping = plan
            .Settings.BrowseFilters.Where(filter => reasons.Contains(BrowseFilters.RefusalBy(filter)))
            .ToList();
        var company = dropping.Count > 1 ? ", with the other filters," : "";
        return dropping.Select(filter => new IneffectiveLine(
            filter.Origin,
            "BrowseFilter",
            $"\"{filter}\"{company} drops every printer"
        ));
    }

    private static IEnumerable<IneffectiveLine> OfFiltersOnAbsentFields(
        Settings settings,
        IReadOnlyList<PrinterProfile> printers
    ) =>
        settings
            .BrowseFilters.Where(filter => filter.Field == FilterField.None && printers.Count > 0)
            .GroupBy(filter => filter.Key, StringComparer.OrdinalIgnoreCase)
            .Where(same => printers.All(printer => printer.Best.Txt[same.Key] is null))
            .SelectMany(same => same)
            .Select(filter => new IneffectiveLine(
                filter.Origin,
                "BrowseFilter",
                $"no printer has the field \"{filter.Key}\", so all pass"
            ));
}
