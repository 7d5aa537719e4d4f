using System.Net;

namespace CupsBrowsed.Ipp;

/// <summary>cupsd's two schemes for its own machine. They are offered to <paramref name="cupsd"/> and to nobody else.</summary>
/// <param name="cupsd">The local scheduler.</param>
/// <param name="stateDirectory">Its <c>StateDir</c>, which holds the certificates.</param>
public sealed class LocalCupsCredentials(IppEndpoint cupsd, string stateDirectory = "/run/cups") : IIppCredentials
{
    private const int CertificateLength = 32;

    private bool IsOnThisMachine =>
        cupsd.SocketPath is not null
        || cupsd.Host == "localhost"
        || (IPAddress.TryParse(cupsd.Host, out var address) && IPAddress.IsLoopback(address));

    public IEnumerable<string> Answer(string challenge, ChallengedRequest target)
    {
        if (!IsOnThisMachine || target.Endpoint != cupsd)
        {
            yield break;
        }

        if (cupsd.SocketPath is not null && AuthChallenge.Offers(challenge, "PeerCred"))
        {
            yield return $"PeerCred {Environment.UserName}";
        }

        if (
            AuthChallenge.Offers(challenge, "Local")
            && (ReadCertificate($"{Environment.ProcessId}") ?? ReadCertificate("0")) is { } certificate
        )
        {
            yield return $"Local {certificate}";
        }
    }

    // cupsd replaces the certificate every five minutes, so it is read each time.
    private string? ReadCertificate(string name)
    {
        try
        {
            var text = File.ReadAllText(Path.Combine(stateDirectory, "certs", name)).Trim();
            return text.Length == CertificateLength && text.All(char.IsAsciiHexDigit) ? text : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
