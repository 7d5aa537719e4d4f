using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The values of the directives that say where to look for printers.</summary>
internal static class SourceSyntax
{
    private static readonly (BrowseProtocols Protocol, string Word)[] ProtocolWords =
    [
        (BrowseProtocols.DnsSd, "dnssd"),
        (BrowseProtocols.Cups, "cups"),
        (BrowseProtocols.Ldap, "ldap"),
    ];

    public static BrowseProtocols? Protocols(DirectiveLine line)
    {
        var protocols = BrowseProtocols.None;
        foreach (var word in line.Words)
        {
            switch (word.ToUpperInvariant())
            {
                case "DNSSD" or "DNS-SD":
                    protocols |= BrowseProtocols.DnsSd;
                    break;
                case "CUPS":
                    protocols |= BrowseProtocols.Cups;
                    break;
                case "LDAP":
                    protocols |= BrowseProtocols.Ldap;
                    break;
                case "ALL":
                    protocols |= BrowseProtocols.DnsSd;
                    line.Note(
                        "\"all\" means dnssd alone; legacy browsing uses UDP port 631, so it must be named as \"cups\""
                    );
                    break;
                case not "NONE":
                    line.WarnOfWord(word, "dnssd", "cups", "ldap", "none");
                    break;
            }
        }

        return protocols;
    }

    public static BrowseProtocols? LocalProtocols(DirectiveLine line)
    {
        var protocols = Protocols(line);
        if ((protocols & ~BrowseProtocols.Cups) != BrowseProtocols.None)
        {
            line.Note("only \"cups\" has an effect here; cupsd itself announces shared queues by DNS-SD");
        }

        return protocols & BrowseProtocols.Cups;
    }

    public static string Show(BrowseProtocols protocols) =>
        string.Join(
            ' ',
            ProtocolWords
                .Where(known => protocols.HasFlag(known.Protocol))
                .Select(known => known.Word)
                .DefaultIfEmpty("none")
        );

    /// <summary>The original takes 0 and then spins.</summary>
    public static TimeSpan? Period(DirectiveLine line)
    {
        var period = line.Seconds(0);
        if (period != TimeSpan.Zero)
        {
            return period;
        }

        line.Note("0 is taken as 1 second");
        return TimeSpan.FromSeconds(1);
    }

    public static Settings? AddPolledServers(Settings settings, DirectiveLine line)
    {
        var servers = line.Words.Select(word => PolledServer(word, line)).OfType<PolledServer>().ToList();
        return servers.Count == 0
            ? null
            : settings with
            {
                BrowsePoll =
                [
                    .. settings
                        .BrowsePoll.Concat(servers)
                        .GroupBy(server => server.Authority.ToUpperInvariant(), (_, same) => same.Last()),
                ],
            };
    }

    public static string Show(PolledServer server) =>
        HostAndPort.Join(server.Host, server.Port) + (server.Version is { } version ? $"/version={version}" : "");

    public static string Password(DirectiveLine line)
    {
        if (QuotedText.Unquote(line.Text) != line.Text)
        {
            line.Note("the quotation marks are part of the password");
        }

        if (line.Text.StartsWith('='))
        {
            line.Note("the equals sign is part of the password, since no space follows it");
        }

        return line.Text;
    }

    public static string? LdapServers(DirectiveLine line)
    {
        // A URI may end in a base, whose commas separate no servers.
        var uris = line
            .Words.Where(word =>
                word.Contains("://", StringComparison.Ordinal) || !word.Contains('=', StringComparison.Ordinal)
            )
            .Select(LdapUri)
            .DefaultIfEmpty()
            .ToList();
        if (uris.Contains(null))
        {
            // The value is left out, since it may be a URI with a password in it.
            line.Warn(
                "the value is not a host, or an ldap://, ldaps:// or ldapi:// URI without a user, so the line is ignored"
            );
            return null;
        }

        return string.Join(' ', uris);
    }

    /// <summary>
    /// A broken filter is kept, so that the search fails: dropping it would admit the printers that it was to keep out.
    /// </summary>
    public static string LdapFilter(DirectiveLine line)
    {
        var enclosed = line.Value.StartsWith('(') ? line.Value : $"({line.Value})";
        var filter = string.Join('(', enclosed.Split('(').Select(PlainComparison));
        if (filter.AsSpan().Count('(') != filter.AsSpan().Count(')') || !filter.Contains('=', StringComparison.Ordinal))
        {
            line.Warn(
                $"{DirectiveLine.Quote(line.Value)} is not an LDAP filter such as (printerLocation=Lab*), "
                    + "so the directory will give no printers"
            );
        }

        return filter;
    }

    /// <summary>LDAP would take spaces around the sign, and quotation marks around the value, as text to look for.</summary>
    private static string PlainComparison(string item)
    {
        if (
            item.Split(')', 2) is not [var comparison, var rest]
            || comparison.Split('=', 2) is not [var name, var value]
        )
        {
            return item;
        }

        return $"{name.Trim()}={QuotedText.Unquote(value.Trim())}){rest}";
    }

    private static PolledServer? PolledServer(string word, DirectiveLine line)
    {
        var scheme = word.Split("://", 2);
        var parts = (scheme.Length == 2 && scheme[0].ToUpperInvariant() is "IPP" or "HTTP" ? scheme[1] : word).Split(
            '/',
            2
        );
        if (HostAndPort.Parse(parts[0], 631) is not { } server)
        {
            line.Warn($"{DirectiveLine.Quote(word)} is not host[:port][/version=V], so it is ignored");
            return null;
        }

        var suffix = parts.Length == 2 ? parts[1] : "";
        var version = suffix.StartsWith("version=", StringComparison.OrdinalIgnoreCase)
            ? IppVersion.Parse(suffix["version=".Length..])
            : null;
        if (version is null && suffix.Length > 0)
        {
            line.WarnOfWord(suffix, "version=1.0", "version=1.1", "version=2.0", "version=2.1", "version=2.2");
        }

        return new PolledServer(server.Host, server.Port, version);
    }

    private static string? LdapUri(string word)
    {
        var parts = word.Split("://", 2);
        var scheme = parts.Length == 2 ? parts[0].ToLowerInvariant() : "ldap";
        var authority = parts[^1].Split('/')[0];
        return scheme switch
        {
            _ when word.Equals("localhost", StringComparison.OrdinalIgnoreCase) => LdapSettings.LocalServer,
            "ldapi" => $"ldapi://{authority}/",
            "ldap"
            or "ldaps"
                when HostAndPort.Parse(authority.Length > 0 ? authority : "localhost", scheme == "ldap" ? 389 : 636)
                    is { } server => $"{scheme}://{HostAndPort.Join(server.Host, server.Port)}/",
            _ => null,
        };
    }
}
