using System.Text;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>The names that a printer's queue may have.</summary>
internal static class QueueNames
{
    /// <summary>CUPS's limit. Cleaned names are ASCII, so characters are bytes.</summary>
    private const int MaxLength = 127;

    /// <summary>The <c>Cluster</c> lines that name the printer, in file order.</summary>
    public static IEnumerable<ClusterLine> ClustersOf(Sighting sighting, Settings settings)
    {
        if (settings.Clusters.IsEmpty)
        {
            return [];
        }

        var aliases = AliasesOf(sighting);
        return settings.Clusters.Where(cluster =>
            (cluster.Members.IsEmpty ? [NameRules.Plain(cluster.Name)] : cluster.Members).Any(member =>
                member.Length > 0 && aliases.Contains(member, StringComparer.OrdinalIgnoreCase)
            )
        );
    }

    /// <summary>What a line of the configuration may call the printer.</summary>
    public static string[] AliasesOf(Sighting sighting) =>
        [NameRules.Plain(sighting.RemoteQueue), NameRules.Plain(sighting.Model), NameRules.Plain(sighting.ServiceName)];

    /// <summary>The names outside a <c>Cluster</c> line, best first.</summary>
    public static IEnumerable<string> Candidates(Sighting sighting, Settings settings)
    {
        var naming = NamingOf(sighting, settings);
        var name = BaseName(sighting, naming);
        if (!sighting.IsCupsQueue || settings.AutoClustering || naming == QueueNaming.DnsSd)
        {
            yield return Fit(name);
        }

        if (!sighting.IsCupsQueue || naming != QueueNaming.DnsSd)
        {
            var host = NameRules.Host(sighting.OnLoopback ? "localhost" : sighting.Host);
            yield return Fit($"{name[..Math.Min(name.Length, MaxLength / 2)]}@{host}");
        }
        else if (!sighting.IsDnsSd)
        {
            // Two queues of one server may share a description, of which such a sighting's service name is made.
            yield return Fit(NameRules.Plain($"{sighting.RemoteQueue} @ {sighting.Host}"));
        }

        // Cleaning may leave nothing of what tells the printers of one host apart.
        if (!Ascii.IsValid(sighting.ServiceName) || !Ascii.IsValid(sighting.Resource))
        {
            yield return WithDigest(name, $"{sighting.Host}/{sighting.Resource}");
        }
    }

    /// <summary>For a printer whose every other name is kept for the jobs of a namesake.</summary>
    public static string Spare(Sighting sighting, Settings settings) =>
        WithDigest(BaseName(sighting, NamingOf(sighting, settings)), $"{sighting.Host} {sighting.Uuid}");

    /// <summary>FNV-1a, folded to four digits. It only has to be the same on every machine.</summary>
    public static string Digest(string text)
    {
        var hash = text.ToLowerInvariant().Aggregate(0x811C9DC5, (sum, character) => (sum ^ character) * 0x01000193);
        return $"{(hash >> 16) ^ (hash & 0xFFFF):x4}";
    }

    public static QueueNaming NamingOf(Sighting sighting, Settings settings) =>
        sighting.IsCupsQueue ? settings.LocalQueueNamingRemoteCups : settings.LocalQueueNamingIppPrinter;

    public static string Fit(string name) => name.Length > MaxLength ? name[..MaxLength] : name;

    private static string BaseName(Sighting sighting, QueueNaming naming)
    {
        var name = naming switch
        {
            QueueNaming.MakeModel => NameRules.Dotted(sighting.Model),
            QueueNaming.RemoteName => NameRules.Dotted(sighting.RemoteQueue),
            _ => "",
        };

        // A name in another script cleans down to nothing, and one of dots alone would read as a path.
        return IsUsable(name) ? name
            : NameRules.Plain(sighting.ServiceName) is { Length: > 0 } service ? service
            : NameRules.Plain($"{sighting.Model} {sighting.Host}") is { Length: > 0 } device ? device
            : "Printer";
    }

    private static string WithDigest(string name, string text) =>
        $"{name[..Math.Min(name.Length, MaxLength / 2)]}_{Digest(text)}";

    private static bool IsUsable(string name) => name.AsSpan().ContainsAnyExcept('.');
}
