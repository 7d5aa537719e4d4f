using System.Collections.Concurrent;
using System.Net.Security;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Health;

/// <summary>
/// Asks the system's certificate authorities about a key, when that is needed. The runtime would parse all of them for
/// every handshake, which takes longer than the rest of a job, although the pin nearly always decides.
/// </summary>
internal sealed partial class SystemTrust(TimeProvider clock)
{
    private const string Nowhere = "/dev/null";

    private static readonly string[] Variables = ["SSL_CERT_FILE", "SSL_CERT_DIR"];
    private static readonly string[] Bundles =
    [
        "/etc/ssl/certs/ca-certificates.crt",
        "/etc/pki/tls/certs/ca-bundle.crt",
        "/etc/ssl/ca-bundle.pem",
        "/etc/ssl/cert.pem",
    ];

    /// <summary>An administrator may install the authority while a job waits.</summary>
    private static readonly TimeSpan RefusalLifetime = TimeSpan.FromSeconds(30);

    private static string? bundle;

    private readonly ConcurrentDictionary<string, (string Fingerprint, bool Trusted, long Time)> verdicts = [];

    /// <summary>Hides the authorities from the runtime, unless in an unusual place. Call it before any thread starts.</summary>
    public static void TakeOver()
    {
        if (
            Variables.All(name => Environment.GetEnvironmentVariable(name) is null or Nowhere)
            && (bundle = Array.Find(Bundles, File.Exists)) is not null
        )
        {
            Array.ForEach(Variables, name => _ = SetVariable(name, Nowhere, overwrite: 1));
        }
    }

    public bool Covers(IppEndpoint endpoint, ServerKey key) =>
        key.TrustedBySystem
        || (
            verdicts.TryGetValue(endpoint.Authority, out var verdict)
            && verdict.Trusted
            && verdict.Fingerprint == key.Fingerprint
        );

    /// <summary>Shakes hands once more, this time demanding a valid certificate for the host's name.</summary>
    /// <returns>Whether <see cref="Covers"/> has come to hold for the key.</returns>
    public async Task<bool> VerifyAsync(IppEndpoint endpoint, ServerKey key, TimeSpan limit, CancellationToken cancel)
    {
        if (
            bundle is null
            || (
                verdicts.TryGetValue(endpoint.Authority, out var last)
                && !last.Trusted
                && last.Fingerprint == key.Fingerprint
                && clock.GetElapsedTime(last.Time) < RefusalLifetime
            )
        )
        {
            return false;
        }

        var trusted = await ShowsValidKeyAsync(endpoint, key, limit, cancel);
        if (trusted is { } verdict)
        {
            verdicts[endpoint.Authority] = (key.Fingerprint, verdict, clock.GetTimestamp());
        }

        return trusted == true;
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);

    /// <returns>Null when the printer showed no certificate.</returns>
    private async Task<bool?> ShowsValidKeyAsync(
        IppEndpoint endpoint,
        ServerKey key,
        TimeSpan limit,
        CancellationToken cancel
    )
    {
        bool? trusted = null;
#pragma warning disable CA5398 // Some firmware drops any hello that offers TLS 1.3.
        foreach (var versions in new[] { SslProtocols.None, SslProtocols.Tls12 }.TakeWhile(_ => trusted is null))
#pragma warning restore CA5398
        {
            try
            {
                var policy = new X509ChainPolicy
                {
                    TrustMode = X509ChainTrustMode.CustomRootTrust,
                    DisableCertificateDownloads = true,
                    RevocationMode = X509RevocationMode.NoCheck,
                };
                policy.CustomTrustStore.ImportFromPemFile(bundle!);
                using var timeout = new CancellationTokenSource(limit, clock);
                using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
                await using var tls = new SslStream(
                    new NetworkStream(await endpoint.ConnectAsync(either.Token), ownsSocket: true)
                );
                await tls.AuthenticateAsClientAsync(
                    new SslClientAuthenticationOptions
                    {
                        TargetHost = endpoint.Host.Split('%')[0].TrimEnd('.'),
                        EnabledSslProtocols = versions,
                        CertificateChainPolicy = policy,
                        AllowTlsResume = false,
                        RemoteCertificateValidationCallback = (_, certificate, _, errors) =>
                            (
                                trusted =
                                    errors == SslPolicyErrors.None
                                    && certificate is X509Certificate2 shown
                                    && ServerKey.FingerprintOf(shown) == key.Fingerprint
                            ).Value,
                    },
                    either.Token
                );
            }
            catch (Exception error)
                when (error
                        is IOException
                            or UnauthorizedAccessException
                            or SocketException
                            or AuthenticationException
                            or CryptographicException
                            or OperationCanceledException
                )
            {
                cancel.ThrowIfCancellationRequested();
            }
        }

        return trusted;
    }
}
