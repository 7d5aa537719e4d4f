using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The values of <c>BrowseDomain</c> and <c>BrowsePrinter</c>.</summary>
internal static class PlaceSyntax
{
    private const string UsualResource = "ipp/print";

    /// <summary>A domain name has at most 253 characters, and this leaves room for a service's type and name.</summary>
    private const int MaxDomainLength = 220;

    public static Settings? AddDomains(Settings settings, DirectiveLine line)
    {
        var domains = line.Words.Select(word => Domain(word, line)).OfType<string>().ToList();
        return domains.Count == 0 ? null : settings with { BrowseDomains = [.. settings.BrowseDomains.Union(domains)] };
    }

    public static Settings? AddPrinters(Settings settings, DirectiveLine line)
    {
        var printers = line.Words.Select(word => Printer(word, line)).OfType<PrinterAddress>().ToList();
        return printers.Count == 0
            ? null
            : settings with
            {
                BrowsePrinters = [.. settings.BrowsePrinters.Union(printers)],
            };
    }

    private static string? Domain(string word, DirectiveLine line)
    {
        var domain = word.Trim('.').ToLowerInvariant();
        var fault = domain switch
        {
            "local" => "is browsed by multicast, with BrowseRemoteProtocols dnssd",
            "yes" or "on" or "true" or "no" or "off" or "false" or "none" => "is neither a domain nor \"auto\"",
            _ when domain.Length > MaxDomainLength || !HostAndPort.IsName(domain) =>
                "is not a domain such as site.example, or \"auto\"",
            _ => null,
        };
        if (fault is not null)
        {
            line.Warn($"{DirectiveLine.Quote(word)} {fault}, so it is ignored");
            return null;
        }

        if (domain != Settings.AutomaticDomains && !domain.Contains('.', StringComparison.Ordinal))
        {
            line.Note($"{DirectiveLine.Quote(word)} has no dot, and is taken as a top-level domain");
        }

        return domain;
    }

    private static PrinterAddress? Printer(string word, DirectiveLine line)
    {
        var parts = word.Split("://", 2);
        var place = parts[^1].Split('/', 2);
        if (place[0].Contains('@', StringComparison.Ordinal))
        {
            // The value is left out, since it may hold a password.
            line.Warn("a URI with a user name is ignored; the printer asks for one with each job");
            return null;
        }

        var scheme = parts.Length == 2 ? parts[0].ToLowerInvariant() : "";
        var resource = place is [_, { Length: > 0 } path] ? Uri.UnescapeDataString(path) : UsualResource;
        var isPlainPath = SafeText.Printable(resource) == resource && !word.Contains('?', StringComparison.Ordinal);
        var server = HostAndPort.Parse(place[0], 631);
        if (scheme is "ipp" or "ipps" && server is { } found && isPlainPath)
        {
            return new PrinterAddress(found.Host.ToLowerInvariant(), found.Port, resource, scheme == "ipps");
        }

        var meant = scheme.Length == 0 && server is not null && isPlainPath ? $"ipp://{place[0]}/{resource}" : null;
        line.Warn($"{DirectiveLine.Quote(word)} is not ipp://host[:port][/path] or ipps://…, so it is ignored", meant);
        return null;
    }
}

/// <summary>One <c>BrowsePrinter</c> value. An IPv6 literal has no brackets, and the path is not percent-encoded.</summary>
internal sealed record PrinterAddress(string Host, int Port, string Resource, bool Tls)
{
    public override string ToString() =>
        $"{(Tls ? "ipps" : "ipp")}://{HostAndPort.Join(Host, Port)}{IppEndpoint.PathOf(Resource)}";
}
