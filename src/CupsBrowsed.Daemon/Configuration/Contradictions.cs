using CupsBrowsed.Daemon.Configuration.Rules;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>Lines that are each valid, but that together do not do what they seem to.</summary>
internal static class Contradictions
{
    public static IEnumerable<ConfigurationWarning> In(Settings settings) =>
        AmongDirectives(settings).Concat(FiltersBesideTheirSources(settings)).Concat(StandbyOutsideClusters(settings));

    private static IEnumerable<ConfigurationWarning> AmongDirectives(Settings settings)
    {
        var ldap = settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Ldap);
        if (ldap && settings.Ldap.BaseDn is null)
        {
            yield return At(settings, "BrowseRemoteProtocols", "ldap needs BrowseLDAPDN, and stays off without it");
        }

        if (!ldap && settings.Ldap.BaseDn is not null)
        {
            yield return At(
                settings,
                "BrowseLDAPDN",
                "no directory is searched until BrowseRemoteProtocols names ldap"
            ) with
            {
                IsNote = true,
            };
        }

        if (
            ldap
            && settings.Ldap is { Password: not null, CaCertFile: null }
            && settings.Ldap.Server.Contains("ldap://", StringComparison.Ordinal)
        )
        {
            yield return At(
                settings,
                "BrowseLDAPPassword",
                "it is sent unencrypted; use an ldaps:// server, or set BrowseLDAPCACertFile for StartTLS"
            ) with
            {
                IsNote = true,
            };
        }

        if (settings is { NewBrowsePollQueuesShared: true, AllowResharingRemoteCupsPrinters: false })
        {
            yield return At(
                settings,
                "NewBrowsePollQueuesShared",
                "nothing is shared without AllowResharingRemoteCUPSPrinters Yes"
            ) with
            {
                IsNote = true,
            };
        }

        if (settings is { UseServerDefaultPrinter: true, BrowsePoll.IsEmpty: true })
        {
            yield return At(settings, "UseServerDefaultPrinter", "it has no effect without BrowsePoll") with
            {
                IsNote = true,
            };
        }

        if (settings is { BrowseOrder: BrowseOrder.AllowDeny, BrowseAllow.IsEmpty: true })
        {
            yield return At(settings, "BrowseOrder", "Allow,Deny without a BrowseAllow line admits nobody") with
            {
                IsNote = true,
            };
        }

        if (
            settings is { BrowseOrder: null, BrowseAllow.IsEmpty: false, BrowseDeny.IsEmpty: false }
            && !settings.BrowseDeny.Any(rule => rule.IsBlanket)
        )
        {
            yield return At(
                settings,
                "BrowseDeny",
                "with both kinds of rule and no BrowseOrder, hosts that no rule names are admitted; "
                    + "BrowseOrder Allow,Deny refuses them"
            ) with
            {
                IsNote = true,
            };
        }
    }

    /// <summary>Equal names can make a cluster without a line, and a printer has several names. Those cases get a note.</summary>
    private static IEnumerable<ConfigurationWarning> StandbyOutsideClusters(Settings settings)
    {
        var names = StringComparer.OrdinalIgnoreCase;
        foreach (var line in settings.StandbyMembers)
        {
            if (settings.Clusters.FirstOrDefault(one => names.Equals(one.Name, line.Name)) is not { } cluster)
            {
                yield return ConfigurationWarning.At(
                    line.Origin,
                    $"StandbyMembers: no Cluster line defines {line.Name}"
                ) with
                {
                    Suggestion = Spelling.Nearest(line.Name, settings.Clusters.Select(one => one.Name)),
                    IsNote = settings is { AutoClustering: true, LocalQueueNamingRemoteCups: not QueueNaming.DnsSd },
                };
                continue;
            }

            foreach (var member in line.Members.Except(cluster.Members, names))
            {
                var cause =
                    $"StandbyMembers: the Cluster line of {cluster.Name} does not list {member}, and this one adds no member";
                yield return ConfigurationWarning.At(line.Origin, cause) with
                {
                    Suggestion = Spelling.Nearest(member, cluster.Members),
                    IsNote = true,
                };
            }
        }
    }

    /// <summary>Only DNS-SD has TXT keys and a domain.</summary>
    private static IEnumerable<ConfigurationWarning> FiltersBesideTheirSources(Settings settings)
    {
        var protocols = settings.BrowseRemoteProtocols;
        string?[] inUse =
        [
            settings.BrowsePoll.IsEmpty ? null : "BrowsePoll",
            protocols.HasFlag(BrowseProtocols.Cups) ? "legacy browsing" : null,
            protocols.HasFlag(BrowseProtocols.Ldap) ? "LDAP" : null,
        ];
        var sources = string.Join(" or ", inUse.OfType<string>());
        return settings
            .BrowseFilters.Where(filter => sources.Length > 0 && filter.Field is FilterField.None or FilterField.Domain)
            .Select(filter =>
                ConfigurationWarning.At(filter.Origin, WhyNotFor(filter, sources)) with
                {
                    Suggestion = FieldInsteadOf(filter.Key),
                    IsNote = protocols.HasFlag(BrowseProtocols.DnsSd),
                }
            );
    }

    private static string WhyNotFor(BrowseFilter filter, string sources)
    {
        var (kind, result) =
            filter.Field == FilterField.Domain
                ? ("is known only by DNS-SD", "for which it is empty")
                : ("is a TXT key of DNS-SD", "which all pass");
        return $"BrowseFilter: {DirectiveLine.Quote(filter.Key)} {kind}, so it cannot apply to printers from {sources}, {result}";
    }

    private static string? FieldInsteadOf(string key) =>
        key.ToUpperInvariant() switch
        {
            "NOTE" => "location",
            "TY" or "PRODUCT" or "USB_MDL" => "model",
            "DESCRIPTION" => "info",
            _ => Array.Find(["location", "model", "service"], field => Spelling.IsSlipFor(key, field)),
        };

    private static ConfigurationWarning At(Settings settings, string directive, string cause) =>
        ConfigurationWarning.At(settings.Origins[directive], $"{directive}: {cause}");
}
