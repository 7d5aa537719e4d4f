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

    /// <param name="plan">The queues.</param>
    /// <param name="printers">Those that were admitted.</param>
    /// <param name="refusals">Why the others were not.</param>
    public static ImmutableArray<IneffectiveLine> Find(
        QueuePlan plan,
        IReadOnlyList<PrinterProfile> printers,
        IEnumerable<string> refusals
    ) =>
        [
            .. OfClusters(plan, printers)
                .Concat(OfStandbyMembers(plan))
                .Concat(OfDefaultOptions(plan))
                .Concat(OfFiltersThatDropAll(plan))
                .Concat(OfFiltersOnAbsentFields(plan.Settings, printers))
                .Concat(printers.Count == 0 ? OfRulesThatAdmitNone(plan.Settings, refusals) : [])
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

        if (settings.Origins.GetValueOrDefault("BrowseAllow") == origin)
        {
            return string.Join(' ', settings.BrowseAllow.Select(rule => rule.Text));
        }

        return settings.Origins.GetValueOrDefault("DefaultOptions") == origin
            ? settings.DefaultOptions
            : settings.BrowseFilters.FirstOrDefault(filter => filter.Origin == origin)?.ToString();
    }

    private static IEnumerable<IneffectiveLine> OfClusters(QueuePlan plan, IReadOnlyList<PrinterProfile> printers)
    {
        if (plan.Settings.Clusters.IsEmpty)
        {
            return [];
        }

        var idsByAlias = printers
            .SelectMany(printer => AliasesOf(printer, plan), (printer, alias) => (printer.Id, Alias: alias))
            .ToLookup(entry => entry.Alias, entry => entry.Id, StringComparer.OrdinalIgnoreCase);
        var lines =
            from cluster in plan.Settings.Clusters
            from member in cluster.Members
            let cause = WhyNoMember(member, cluster, idsByAlias, plan)
            where cause is not null
            select new IneffectiveLine(cluster.Origin, "Cluster", $"the member {member} of {cluster.Name} {cause}");
        return lines;
    }

    /// <summary>A server's queue also goes by the description that it had at first.</summary>
    private static string[] AliasesOf(PrinterProfile printer, QueuePlan plan) =>
        plan.Labels.TryGetValue(printer.Id, out var label)
            ? [.. QueueNames.AliasesOf(printer.Best), NameRules.Plain(label)]
            : QueueNames.AliasesOf(printer.Best);

    private static string? WhyNoMember(
        string member,
        ClusterLine cluster,
        ILookup<string, string> idsByAlias,
        QueuePlan plan
    )
    {
        if (!idsByAlias.Contains(member))
        {
            var others = idsByAlias.Select(ids => ids.Key).Except(cluster.Members);
            return Spelling.Nearest(member, others) is { } near
                ? $"matches no printer (is \"{near}\" meant?)"
                : "matches no printer";
        }

        var queues = idsByAlias[member]
            .Where(plan.QueueOf.ContainsKey)
            .Select(id => plan.Queues[plan.QueueOf[id]])
            .ToList();
        if (queues.Count == 0 || queues.Exists(queue => queue.PlannedName == cluster.Name))
        {
            return null;
        }

        var isInEarlierCluster = plan
            .Settings.Clusters.TakeWhile(line => line.Origin != cluster.Origin)
            .Any(line => line.Name == queues[0].PlannedName);
        return isInEarlierCluster && queues[0].IsNamedCluster
            ? $"is in the cluster {queues[0].Name} already, and can be in only one"
            : $"is left out, as the name {cluster.Name} belongs to another queue";
    }

    private static IEnumerable<IneffectiveLine> OfRulesThatAdmitNone(Settings settings, IEnumerable<string> refusals)
    {
        const string Directive = "BrowseAllow";
        var citation = settings.Cite(Directive);
        return
            settings.Origins.TryGetValue(Directive, out var origin)
            && refusals.Any(reason => reason.EndsWith(citation, StringComparison.Ordinal))
            ? [new IneffectiveLine(origin, Directive, "it admits none of the printers that are announced")]
            : [];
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

        // Standing in for a member that is away is what the line is for.
        var isOneAway = plan
            .Settings.Clusters.Where(line => StandbyRules.IsAbout(line, queue))
            .SelectMany(line => line.Members)
            .Any(name => !queue.Members.Any(one => StandbyRules.Means(name, queue, one)));
        if (!isOneAway && queue.Members.All(member => StandbyRules.IsStandby(queue, member, plan.Settings)))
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
            if (printers.Count > 0 && !OptionOffer.Exists(printers, key, value))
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
