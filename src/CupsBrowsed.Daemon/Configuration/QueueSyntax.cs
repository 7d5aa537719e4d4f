using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The values of the directives that shape queues.</summary>
internal static class QueueSyntax
{
    private const int MaxQueueNameLength = 127;

    public static Settings? SetDefaultOptions(Settings settings, DirectiveLine line)
    {
        if (!line.IsOverride && settings.Origins.TryGetValue("DefaultOptions", out var first))
        {
            line.Warn($"only the first such line counts, so this one is ignored; add its options to {first}");
            return null;
        }

        var options = TypedOptions.ToCupsSyntax(line.Value);
        if (options.Length > CupsOptions.MaxLength)
        {
            line.Warn(
                $"the options are longer than {CupsOptions.MaxLength >> 10} KiB, the limit, so the line is ignored"
            );
            return null;
        }

        return settings with
        {
            DefaultOptions = options,
        };
    }

    public static Settings? AddCluster(Settings settings, DirectiveLine line)
    {
        var (written, rest) = SplitClusterName(line.Value);
        var name = NameRules.Dotted(written);
        if (name.Length is 0 or > MaxQueueNameLength)
        {
            line.Reject($"a queue name of 1 to {MaxQueueNameLength} letters and digits, followed by the members");
            return null;
        }

        var earlier = settings.Clusters.FirstOrDefault(cluster =>
            cluster.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
        );
        if (earlier is not null && !line.IsOverride)
        {
            line.Warn($"{name} is already defined at {earlier.Origin}, so the line is ignored");
            return null;
        }

        var members = ReadMembers(rest, name, line);
        var added = new ClusterLine(name, [.. members.DefaultIfEmpty(NameRules.Plain(name))], line.Origin);
        return settings with
        {
            Clusters = earlier is null ? settings.Clusters.Add(added) : settings.Clusters.Replace(earlier, added),
        };
    }

    public static Settings? AddStandbyMembers(Settings settings, DirectiveLine line)
    {
        var (written, rest) = SplitClusterName(line.Value);
        var name = NameRules.Dotted(written);
        if (name.Length is 0 or > MaxQueueNameLength || ReadMembers(rest, name, line) is not [_, ..] members)
        {
            line.Reject("a cluster's name, a colon, and one or more of its members");
            return null;
        }

        return settings with
        {
            StandbyMembers = settings.StandbyMembers.Add(new ClusterLine(name, [.. members], line.Origin)),
        };
    }

    /// <summary>A number is always seconds here, so 1 is not Yes.</summary>
    public static TimeSpan? Retention(DirectiveLine line) =>
        line.Value is [(>= '0' and <= '9') or '-', ..]
            ? line.Seconds(0)
            : line.Flag() switch
            {
                true => TimeSpan.MaxValue,
                false => TimeSpan.Zero,
                null => null,
            };

    public static string ShowRetention(TimeSpan time) =>
        time == TimeSpan.Zero ? "No"
        : time == TimeSpan.MaxValue ? "Yes"
        : Directive.ShowSeconds(time);

    private static List<string> ReadMembers(string text, string cluster, DirectiveLine line)
    {
        var items = QuotedText.Items(text, " ,;");
        if (items is [var only] && only.AsSpan().ContainsAny(' ', ','))
        {
            line.Note($"{DirectiveLine.Quote(only)} is one member; for several, quote each by itself");
        }

        if (items.Exists(item => item.Length > 1 && item.EndsWith(':')))
        {
            line.Warn(
                $"a name ends at the first space, so this cluster is {cluster}; put a name with spaces in quotes"
            );
        }

        return [.. items.Select(NameRules.Plain).Where(member => member.Length > 0)];
    }

    private static (string Name, string Members) SplitClusterName(string value)
    {
        var afterQuotation = QuotedText.EndOfQuotation(value, 0) + 1;
        var end = value.IndexOfAny([' ', ':', '=', ','], afterQuotation);
        return end < 0 ? (value, "") : (value[..end], value[end..].TrimStart(' ', ':', '=', ','));
    }
}
