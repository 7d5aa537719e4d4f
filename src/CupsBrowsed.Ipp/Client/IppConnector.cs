using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace CupsBrowsed.Ipp;

/// <summary>Opens the byte stream under HTTP: a Unix socket, TCP, or TLS.</summary>
internal sealed class IppConnector(IppEndpoint endpoint, IppClientOptions options)
{
    private volatile bool onlyTls12;

    public ServerKey? ServerKey { get; private set; }

    public IPAddress? Address { get; private set; }

    public async Task<Stream> ConnectAsync(IppOperation operation, CancellationToken cancel)
    {
        if (Address is not null && options.BeforeReconnect is { } check)
        {
            await check(operation, cancel);
        }

        try
        {
            return await ConnectOnceAsync(cancel);
        }
        catch (IppException error) when (error.Failure == IppFailure.Tls && !onlyTls12)
        {
            // Some firmware drops or ignores any hello that offers TLS 1.3.
            onlyTls12 = true;
            return await ConnectOnceAsync(cancel);
        }
    }

    private async Task<Stream> ConnectOnceAsync(CancellationToken cancel)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        deadline.CancelAfter(options.ConnectTimeout);
        NetworkStream? stream = null;
        try
        {
            var target = options.KeepAddress && Address is { } kept ? endpoint with { Addresses = [kept] } : endpoint;
            var socket = await target.ConnectAsync(deadline.Token);
            stream = endpoint.SocketPath is null
                ? new NetworkStream(socket, ownsSocket: true)
                : new EarlyReplyStream(socket);
            Address = (stream.Socket.RemoteEndPoint as IPEndPoint)?.Address;
            options.OnConnected?.Invoke(stream.Socket);
            return endpoint.Tls ? await SecureAsync(stream, deadline.Token) : stream;
        }
        catch (Exception error)
        {
            stream?.Dispose();
            if (error is IppException || cancel.IsCancellationRequested)
            {
                throw;
            }

            var cause = error switch
            {
                OperationCanceledException => "no answer",
                SocketException { SocketErrorCode: SocketError.AddressNotAvailable }
                    when endpoint.SocketPath is not null => "no such socket",
                _ => error.GetBaseException().Message,
            };
            throw stream is null
                ? new IppException(IppFailure.Unreachable, $"cannot connect: {cause}", error)
                : new IppException(IppFailure.Tls, $"the TLS handshake failed: {cause}", error);
        }
    }

    private async Task<Stream> SecureAsync(Stream stream, CancellationToken cancel)
    {
        ServerKey? refused = null;
        var tls = new SslStream(stream);
        try
        {
            await tls.AuthenticateAsClientAsync(
                new SslClientAuthenticationOptions
                {
                    TargetHost = endpoint.Host.Split('%')[0].TrimEnd('.'),
#pragma warning disable CA5398 // The fallback exists to name this one version.
                    EnabledSslProtocols = onlyTls12 ? SslProtocols.Tls12 : SslProtocols.None,
#pragma warning restore CA5398
                    // A certificate must not send us to the URLs in it, and a resumed session shows no key to check.
                    CertificateChainPolicy = new X509ChainPolicy
                    {
                        DisableCertificateDownloads = true,
                        RevocationMode = X509RevocationMode.NoCheck,
                    },
                    AllowTlsResume = false,
                    RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
                    {
                        if (certificate is not X509Certificate2 presented)
                        {
                            return false;
                        }

                        var key = new ServerKey(ServerKey.FingerprintOf(presented), errors == SslPolicyErrors.None)
                        {
                            IsForOneAddress = ServerKey.IsMadeOutTo(presented, Address),
                            LaterCheck = SystemAuthorities.CheckLater(presented, chain, errors),
                        };
                        ServerKey = key;
                        refused = options.AcceptKey(key) ? null : key;
                        return refused is null;
                    },
                },
                cancel
            );
            return tls;
        }
        catch (Exception error)
        {
            await tls.DisposeAsync();
            if (refused is not null)
            {
                throw new IppException(
                    IppFailure.UntrustedKey,
                    $"the certificate's key {refused.Fingerprint} is not trusted",
                    error
                );
            }

            throw;
        }
    }
}
