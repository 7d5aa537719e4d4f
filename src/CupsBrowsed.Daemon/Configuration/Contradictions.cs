using System.Globalization;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>Lines that are each valid, but that together do not do what they seem to.</summary>
internal static class Contradictions
{
    public static IEnumerable<ConfigurationWarning> In(Settings settings)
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

    private static ConfigurationWarning At(Settings settings, string directive, string cause)
    {
        var origin = settings.Origins[directive];
        var colon = origin.LastIndexOf(':');
        return new(
            origin[..colon],
            int.Parse(origin.AsSpan(colon + 1), CultureInfo.InvariantCulture),
            $"{directive}: {cause}"
        );
    }
}
