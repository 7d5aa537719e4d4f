using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>The connection to cupsd. It is the only client that ever holds cupsd's credentials.</summary>
internal sealed class LocalCups(Func<Settings> settings) : IDisposable
{
    private readonly Lock gate = new();
    private (IppClient Client, string? Socket, TimeSpan Timeout)? open;

    /// <summary>A queue was added, changed or removed, or cupsd came back. Raised on any thread.</summary>
    public event Action? QueuesChanged;

    public static IppAttribute RequestingUser { get; } =
        IppAttribute.Named("requesting-user-name", Environment.UserName);

    public IppEndpoint Endpoint => CupsdAddress.Choose(settings().DomainSocket);

    public void AnnounceChange() => QueuesChanged?.Invoke();

    /// <exception cref="IppException">There was no reply.</exception>
    public Task<IppMessage> SendAsync(IppMessage request, CancellationToken cancel) =>
        SendAsync(request, null, "", cancel);

    public Task<IppMessage> SendAsync(
        IppMessage request,
        IppDocument? document,
        string resource,
        CancellationToken cancel
    ) => UseAsync(client => client.SendAsync(request, document, resource, cancel));

    public Task<(IppMessage Reply, ReadOnlyMemory<byte> Document)> FetchAsync(
        IppMessage request,
        CancellationToken cancel
    ) => UseAsync(client => client.FetchAsync(request, cancel));

    public void Dispose() => open?.Client.Dispose();

    private async Task<T> UseAsync<T>(Func<IppClient, Task<T>> exchange)
    {
        var client = CurrentClient();
        try
        {
            return await exchange(client);
        }
        catch (IppException error) when (error.Failure == IppFailure.Unreachable)
        {
            // Its socket may exist by the next try.
            lock (gate)
            {
                if (open?.Client == client)
                {
                    client.Dispose();
                    open = null;
                }
            }

            throw;
        }
    }

    private IppClient CurrentClient()
    {
        var now = settings();
        lock (gate)
        {
            if (open is not { } kept || kept.Socket != now.DomainSocket || kept.Timeout != now.HttpLocalTimeout)
            {
                open?.Client.Dispose();
                var endpoint = Endpoint;
                var options = new IppClientOptions
                {
                    ReplyTimeout = now.HttpLocalTimeout,
                    StallTimeout = now.HttpLocalTimeout,
                    Limits = IppLimits.Listing,
                    Credentials = new LocalCupsCredentials(endpoint, CupsdAddress.StateDirectory),
                };
                open = kept = (new IppClient(endpoint, options), now.DomainSocket, now.HttpLocalTimeout);
            }

            return kept.Client;
        }
    }
}
