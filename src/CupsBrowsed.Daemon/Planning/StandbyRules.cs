using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Printers;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>Which members the <c>StandbyMembers</c> lines mean. They go by the same names as in a <c>Cluster</c> line.</summary>
internal static class StandbyRules
{
    private static readonly StringComparer Names = StringComparer.OrdinalIgnoreCase;

    public static bool IsStandby(PlannedQueue queue, PrinterProfile member, Settings settings) =>
        settings.StandbyMembers.Any(line =>
            IsAbout(line, queue) && line.Members.Any(name => Means(name, queue, member))
        );

    public static bool IsAbout(ClusterLine line, PlannedQueue queue) =>
        Names.Equals(line.Name, queue.PlannedName) || Names.Equals(line.Name, queue.Name);

    public static bool Means(string name, PlannedQueue queue, PrinterProfile member) =>
        QueueNames.AliasesOf(member.Best).Contains(name, Names)
        || (queue.Labels.TryGetValue(member.Id, out var label) && Names.Equals(NameRules.Plain(label), name));
}
