using System.Net;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>Requests about this queue to the cupsd that started us. It connects at the first.</summary>
internal sealed class LocalScheduler(Invocation job) : IDisposable
{
    private IppClient? client;

    public IppMessage Request(IppOperation operation, string user, params IppAttribute[] attributes) =>
        IppMessage.Request(
            operation,
            $"ipp://localhost{IppEndpoint.PathOf($"printers/{job.Environment("PRINTER") ?? job.Queue}")}",
            [.. attributes, IppAttribute.Named("requesting-user-name", user)]
        );

    /// <returns>Null when cupsd refuses or does not answer.</returns>
    public async Task<IppMessage?> TryAsync(IppMessage request, CancellationToken cancel = default)
    {
        client ??= new IppClient(Address(), new IppClientOptions { Limits = IppLimits.Listing });
        return await IppLink.Quietly(client.SendAsync(request, cancel)) is { IsSuccess: true } reply ? reply : null;
    }

    public void Dispose() => client?.Dispose();

    private IppEndpoint Address() =>
        job.Environment("CUPS_SERVER") is ['/', ..] socket
            ? IppEndpoint.Unix(socket)
            : new IppEndpoint("localhost", int.TryParse(job.Environment("IPP_PORT"), out var port) ? port : 631)
            {
                Addresses = [IPAddress.Loopback, IPAddress.IPv6Loopback],
            };
}
