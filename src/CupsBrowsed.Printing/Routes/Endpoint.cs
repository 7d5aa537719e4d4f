using System.Net;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>One way to reach a printer.</summary>
/// <param name="Protocol">What to speak.</param>
/// <param name="Host">The name to present in requests and to TLS. It is never resolved.</param>
/// <param name="Port">The TCP port.</param>
/// <param name="Resource">The IPP path without its leading slash, or the LPD queue; not percent-encoded.</param>
/// <param name="Addresses">
/// The vetted addresses, best first; a link-local one carries its zone. Nothing else may be contacted.
/// </param>
public sealed record Endpoint(
    Protocol Protocol,
    string Host,
    int Port,
    string Resource,
    ImmutableArray<string> Addresses
)
{
    /// <summary>The IPP version that the administrator set or that the printer was found to need.</summary>
    public string? IppVersion { get; init; }

    public ImmutableArray<IPAddress> ParseAddresses() =>
        [.. Addresses.Select(text => IPAddress.TryParse(text, out var address) ? address : null).OfType<IPAddress>()];

    /// <exception cref="IppException">
    /// There is no usable address; the client would otherwise resolve the host by itself.
    /// </exception>
    public IppEndpoint ToIpp() =>
        ParseAddresses() is { IsEmpty: false } addresses
            ? new IppEndpoint(Host, Port, Resource, Protocol == Protocol.Ipps) { Addresses = addresses }
            : throw new IppException(IppFailure.Unreachable, "no address is known");
}

public enum Protocol
{
    Ipp,
    Ipps,
    Lpd,
    AppSocket,
}
