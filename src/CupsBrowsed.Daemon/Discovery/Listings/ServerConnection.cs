using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Discovery.Listings;

/// <summary>Requests to one CUPS server. It learns, and remembers, that a server wants TLS or is too old for IPP 2.0.</summary>
internal sealed class ServerConnection(PolledServer server, TimeSpan timeout)
{
    private static readonly TimeSpan NoTimeout = TimeSpan.FromDays(1);

    private readonly IppClientOptions options = new()
    {
        ReplyTimeout = timeout == Timeout.InfiniteTimeSpan ? NoTimeout : timeout,
        Limits = IppLimits.Listing,

        // The list is public and would otherwise come unencrypted. Keys are pinned for each printer, before a job is sent.
        AcceptKey = _ => true,
    };

    public ImmutableArray<IPAddress> Addresses { get; set; } = [];

    public bool Tls { get; set; }

    /// <summary>The version that was configured or found necessary.</summary>
    public IppVersion? Version { get; private set; } = server.Version;

    /// <summary>cupsd refuses any other name on a loopback connection, as when a server's own name leads to 127.0.1.1.</summary>
    public string Host =>
        Addresses.All(IPAddress.IsLoopback) && server.Host is not ("127.0.0.1" or "::1") ? "localhost" : server.Host;

    private IppEndpoint Endpoint => new(Host, server.Port, Tls: Tls) { Addresses = Addresses };

    /// <summary>It names no user, since cupsd would leave out each queue on which that user may not print.</summary>
    public static IppMessage ListRequest(IEnumerable<string> wanted) =>
        IppMessage.Request(
            IppOperation.CupsGetPrinters,
            null,
            IppAttribute.Keyword("requested-attributes", wanted),
            IppAttribute.Enum("printer-type", 0),
            IppAttribute.Enum("printer-type-mask", PrinterTypeBits.NotOffered)
        );

    public IppMessage Request(IppOperation operation, params IEnumerable<IppAttribute> attributes) =>
        IppMessage.Request(
            operation,
            Endpoint.PrinterUri,
            attributes.Prepend(IppAttribute.Named("requesting-user-name", "cups-browsed"))
        );

    public async Task<IppMessage> SendAsync(IppMessage request, CancellationToken cancel)
    {
        var reply = await SendAsync(request, Version ?? IppVersion.V20, cancel);
        if (Version is null && reply.Status is IppStatus.VersionNotSupported or IppStatus.BadRequest)
        {
            reply = await SendAsync(request, IppVersion.V11, cancel);
            Version = reply.Status is IppStatus.VersionNotSupported or IppStatus.BadRequest ? null : IppVersion.V11;
        }

        return reply;
    }

    private async Task<IppMessage> SendAsync(IppMessage request, IppVersion version, CancellationToken cancel)
    {
        request.Version = version;
        try
        {
            // No connection is kept: a server has few to spare, and the next round is a minute away.
            using var client = new IppClient(Endpoint, options);
            return await client.SendAsync(request, cancel);
        }
        catch (IppException error) when (error.Failure == IppFailure.TlsRequired && !Tls)
        {
            Tls = true;
            return await SendAsync(request, version, cancel);
        }
    }
}
