using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace CupsBrowsed.Ipp;

public sealed record IppClientOptions
{
    /// <summary>For the connection and the TLS handshake together.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>From the last byte of a request to the last byte of its reply, so a trickle cannot hold a caller.</summary>
    public TimeSpan ReplyTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How long the server may leave a document unread. Printers stop reading while they print or lack paper.</summary>
    public TimeSpan StallTimeout { get; init; } = Timeout.InfiniteTimeSpan;

    public IppLimits Limits { get; init; } = IppLimits.Printer;

    /// <summary>Decides on a TLS server. By default only the system's trust counts.</summary>
    public Func<ServerKey, bool> AcceptKey { get; init; } = key => key.TrustedBySystem;

    public IIppCredentials? Credentials { get; init; }

    /// <summary>Sees each new connection, for instance to watch its progress. The client keeps owning it.</summary>
    public Action<Socket>? OnConnected { get; init; }

    /// <summary>Whether later connections go only to the address that took the first. Another may be another device's.</summary>
    public bool KeepAddress { get; init; }

    /// <summary>
    /// Runs before each connection but the first, with the operation that needs it, so that the caller can check who
    /// has the address by now. An <see cref="IppException"/> from it ends the exchange with nothing sent.
    /// </summary>
    public Func<IppOperation, CancellationToken, Task>? BeforeReconnect { get; init; }
}

/// <summary>What a TLS server proved.</summary>
/// <param name="Fingerprint">The SHA-256 of its public key, which outlasts the renewal of a certificate.</param>
/// <param name="TrustedBySystem">Whether the system trusts its certificate for the endpoint's host name.</param>
public sealed record ServerKey(string Fingerprint, bool TrustedBySystem)
{
    public bool TrustedBySystem
    {
        get => field || LaterCheck?.Value == true;
        init => (field, LaterCheck) = (value, null);
    } = TrustedBySystem;

    /// <summary>Where the authorities are hidden from the runtime.</summary>
    internal Lazy<bool>? LaterCheck { get; init; }

    /// <summary>Whether its certificate is made out to the IPv6 address that showed it, as libcups does.</summary>
    public bool IsForOneAddress { get; init; }

    public static string FingerprintOf(X509Certificate2 certificate) =>
        "sha256:" + Convert.ToHexStringLower(SHA256.HashData(certificate.PublicKey.ExportSubjectPublicKeyInfo()));

    internal static bool IsMadeOutTo(X509Certificate2 certificate, IPAddress? address) =>
        address is { AddressFamily: AddressFamily.InterNetworkV6 }
        && IPAddress.TryParse(certificate.GetNameInfo(X509NameType.SimpleName, false).Split('%')[0], out var named)
        && named.GetAddressBytes().AsSpan().SequenceEqual(address.GetAddressBytes());
}
