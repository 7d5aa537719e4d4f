using System.Net;
using System.Net.Sockets;

namespace CupsBrowsed.Ipp;

/// <summary>Where an IPP server listens.</summary>
/// <param name="Host">The name for the Host header, for TLS and for <c>printer-uri</c>; an IPv6 literal has no brackets.</param>
/// <param name="Port">The TCP port.</param>
/// <param name="Resource">The path, not percent-encoded, without the leading slash.</param>
/// <param name="Tls">Whether to speak TLS.</param>
public sealed record IppEndpoint(string Host, int Port = 631, string Resource = "", bool Tls = false)
{
    /// <summary>The only addresses to connect to, best first. When empty, the system resolves <see cref="Host"/>.</summary>
    public ImmutableArray<IPAddress> Addresses { get; init; } = [];

    /// <summary>A Unix socket to use instead of TCP.</summary>
    public string? SocketPath { get; init; }

    /// <summary>Host and port as they stand in a URI. A zone means nothing to the other side, so it is left out.</summary>
    public string Authority =>
        Host.Contains(':', StringComparison.Ordinal) && IPAddress.TryParse(Host.Split('%')[0], out var address)
            ? $"[{address}]:{Port}"
            : $"{Uri.EscapeDataString(Host)}:{Port}";

    public string PrinterUri => $"{(Tls ? "ipps" : "ipp")}://{Authority}{PathOf(Resource)}";

    public static IppEndpoint Unix(string socketPath) => new("localhost") { SocketPath = socketPath };

    /// <summary>The absolute, percent-encoded form of a resource.</summary>
    public static string PathOf(string resource) =>
        "/" + string.Join('/', resource.TrimStart('/').Split('/').Select(Uri.EscapeDataString));

    /// <summary>A bare connection, without TLS.</summary>
    /// <exception cref="SocketException">Nobody took it.</exception>
    public async Task<Socket> ConnectAsync(CancellationToken cancel)
    {
        if (SocketPath is null)
        {
            IReadOnlyList<IPAddress> addresses = Addresses.IsEmpty
                ? await Dns.GetHostAddressesAsync(Host, cancel)
                : Addresses;
            return await TcpRace.ConnectAsync(addresses, Port, prepare: null, cancel);
        }

        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            await socket.ConnectAsync(new UnixDomainSocketEndPoint(SocketPath), cancel);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
