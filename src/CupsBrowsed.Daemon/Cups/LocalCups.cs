using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>The connection to cupsd. It is the only client that ever holds cupsd's credentials.</summary>
internal sealed class LocalCups(Func<Settings> settings) : IDisposable
{
    private readonly Lock gate = new();
    private Clients? open;

    /// <summary>A queue was added, changed or removed, or cupsd came back. Raised on any thread.</summary>
    public event Action? QueuesChanged;

    public static IppAttribute RequestingUser { get; } =
        IppAttribute.Named("requesting-user-name", Environment.UserName);

    public IppEndpoint Endpoint => CupsdAddress.Choose(settings().DomainSocket);

    public void AnnounceChange() => QueuesChanged?.Invoke();

    /// <exception cref="IppException">There was no reply.</exception>
    public async Task<IppMessage> SendAsync(IppMessage request, CancellationToken cancel)
    {
        if (request.Operation is IppOperation.CupsGetPrinters or IppOperation.CupsGetClasses)
        {
            try
            {
                return await UseAsync(clients => clients.Anonymous.SendAsync(request, null, "", cancel));
            }
            catch (IppException error) when (error.Failure == IppFailure.Unauthorized)
            {
                // Its policy shows the list only to a user with a name.
            }
        }

        return await SendAsync(request, null, "", cancel);
    }

    public Task<IppMessage> SendAsync(
        IppMessage request,
        IppDocument? document,
        string resource,
        CancellationToken cancel
    ) => UseAsync(clients => clients.Authenticated.SendAsync(request, document, resource, cancel));

    public Task<(IppMessage Reply, ReadOnlyMemory<byte> Document)> FetchAsync(
        IppMessage request,
        CancellationToken cancel
    ) => UseAsync(clients => clients.Authenticated.FetchAsync(request, cancel));

    public Task<ReadOnlyMemory<byte>> FetchFileAsync(string resource, CancellationToken cancel) =>
        UseAsync(clients => clients.Authenticated.FetchFileAsync(resource, cancel));

    /// <summary>One of the files that cupsd serves to administrators.</summary>
    public Task<ReadOnlyMemory<byte>> ReadFileAsync(string resource, CancellationToken cancel) =>
        UseAsync(clients => clients.Authenticated.ExchangeFileAsync(resource, replacement: null, cancel));

    public Task WriteFileAsync(string resource, byte[] content, CancellationToken cancel) =>
        UseAsync(clients => clients.Authenticated.ExchangeFileAsync(resource, content, cancel));

    public void Dispose() => open?.Dispose();

    private async Task<T> UseAsync<T>(Func<Clients, Task<T>> exchange)
    {
        var clients = CurrentClients();
        try
        {
            return await exchange(clients);
        }
        catch (IppException error) when (error.Failure == IppFailure.Unreachable)
        {
            // Its socket may exist by the next try.
            lock (gate)
            {
                if (open == clients)
                {
                    clients.Dispose();
                    open = null;
                }
            }

            throw;
        }
    }

    private Clients CurrentClients()
    {
        var now = settings();
        lock (gate)
        {
            if (open is null || open.Socket != now.DomainSocket || open.Timeout != now.HttpLocalTimeout)
            {
                open?.Dispose();
                open = new Clients(Endpoint, now);
            }

            return open;
        }
    }

    private sealed class Clients : IDisposable
    {
        public Clients(IppEndpoint endpoint, Settings settings)
        {
            Socket = settings.DomainSocket;
            Timeout = settings.HttpLocalTimeout;
            var options = new IppClientOptions
            {
                ReplyTimeout = Timeout,
                StallTimeout = Timeout,
                Limits = IppLimits.Listing,
            };
            var credentials = new LocalCupsCredentials(endpoint, CupsdAddress.StateDirectory);
            Anonymous = new IppClient(endpoint, options);
            Authenticated = new IppClient(endpoint, options with { Credentials = credentials });
        }

        public string? Socket { get; }

        public TimeSpan Timeout { get; }

        /// <summary>For lists, from which cupsd drops each queue on which an authenticated user may not print.</summary>
        public IppClient Anonymous { get; }

        public IppClient Authenticated { get; }

        public void Dispose()
        {
            Anonymous.Dispose();
            Authenticated.Dispose();
        }
    }
}
