using System.Globalization;
using System.Net;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>Finds the cupsd to serve. client.conf plays no part: our queues need our backend, which is on this machine.</summary>
internal static class CupsdAddress
{
    public const string DefaultSocket = "/run/cups/cups.sock";

    public static string ServerRoot => Environment.GetEnvironmentVariable("CUPS_SERVERROOT") ?? "/etc/cups";

    public static string StateDirectory => Environment.GetEnvironmentVariable("CUPS_STATEDIR") ?? "/run/cups";

    public static IppEndpoint Choose(string? domainSocket) =>
        Choose(domainSocket, Environment.GetEnvironmentVariable, Path.Exists);

    public static IppEndpoint Choose(string? domainSocket, Func<string, string?> environment, Func<string, bool> exists)
    {
        var port = PortOf(environment("IPP_PORT"));
        if (environment("CUPS_SERVER") is { Length: > 0 } server)
        {
            return server.StartsWith('/') ? IppEndpoint.Unix(server) : OverTcp(server.Split('/')[0], port ?? 631);
        }

        if (domainSocket is not null && exists(domainSocket))
        {
            return IppEndpoint.Unix(domainSocket);
        }

        return port is null && exists(DefaultSocket)
            ? IppEndpoint.Unix(DefaultSocket)
            : OverTcp("localhost", port ?? 631);
    }

    private static IppEndpoint OverTcp(string server, int port)
    {
        var colon = server.LastIndexOf(':');
        if (colon > server.LastIndexOf(']') && PortOf(server[(colon + 1)..]) is { } given)
        {
            (server, port) = (server[..colon], given);
        }

        return new IppEndpoint(server.Trim('[', ']'), port)
        {
            Addresses = server == "localhost" ? [IPAddress.Loopback, IPAddress.IPv6Loopback] : [],
        };
    }

    private static int? PortOf(string? text) =>
        ushort.TryParse(text, CultureInfo.InvariantCulture, out var port) && port > 0 ? port : null;
}
