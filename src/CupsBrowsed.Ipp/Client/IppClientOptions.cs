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
}

/// <summary>What a TLS server proved.</summary>
/// <param name="Fingerprint">The SHA-256 of its public key, which outlasts the renewal of a certificate.</param>
/// <param name="TrustedBySystem">Whether the system trusts its certificate for the endpoint's host name.</param>
public sealed record ServerKey(string Fingerprint, bool TrustedBySystem)
{
    public static string FingerprintOf(X509Certificate2 certificate) =>
        "sha256:" + Convert.ToHexStringLower(SHA256.HashData(certificate.PublicKey.ExportSubjectPublicKeyInfo()));
}
