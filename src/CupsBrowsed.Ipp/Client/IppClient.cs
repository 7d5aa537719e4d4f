using System.Buffers;
using System.Buffers.Binary;
using System.Net;
using System.Runtime.ExceptionServices;

namespace CupsBrowsed.Ipp;

/// <summary>
/// Talks to one IPP server over kept connections. It uses no proxy and follows no redirect, so it reaches only the
/// endpoint that it was given. Every failure of an exchange is an <see cref="IppException"/>.
/// </summary>
public sealed class IppClient : IDisposable
{
    private const int MaxAuthenticationAttempts = 3;

    private static readonly HttpRequestOptionsKey<IppOperation> Operation = new(nameof(Operation));

    private readonly IppClientOptions options;
    private readonly IppConnector connector;
    private readonly HttpMessageInvoker http;

    /// <summary>The last challenge, answered in advance from then on to save a round trip.</summary>
    private volatile string? knownChallenge;

    public IppClient(IppEndpoint endpoint, IppClientOptions? options = null)
    {
        Endpoint = endpoint;
        this.options = options ?? new IppClientOptions();
        connector = new IppConnector(endpoint, this.options);
        http = new HttpMessageInvoker(
            new SocketsHttpHandler
            {
                ConnectCallback = ConnectAsync,
                AllowAutoRedirect = false,
                UseProxy = false,
                UseCookies = false,
                ActivityHeadersPropagator = null,
                MaxResponseDrainSize = 16 * 1024,
                PooledConnectionIdleTimeout = TimeSpan.FromSeconds(20),
            }
        );
    }

    public IppEndpoint Endpoint { get; }

    /// <summary>The key of the latest TLS handshake, accepted or not.</summary>
    public ServerKey? ServerKey => connector.ServerKey;

    /// <summary>The address that took the latest connection. Null before the first, and for a Unix socket.</summary>
    public IPAddress? Address => connector.Address;

    public Task<IppMessage> SendAsync(IppMessage request, CancellationToken cancel) =>
        SendAsync(request, null, null, cancel);

    /// <param name="request">The message.</param>
    /// <param name="document">
    /// Data to follow it. An exception from its stream aborts the request and is passed on as it is.
    /// </param>
    /// <param name="resource">A path other than the endpoint's.</param>
    /// <param name="cancel">Aborts the connection.</param>
    public async Task<IppMessage> SendAsync(
        IppMessage request,
        IppDocument? document,
        string? resource,
        CancellationToken cancel
    )
    {
        using var body = await ExchangeAsync(
            IppEndpoint.PathOf(resource ?? Endpoint.Resource),
            IppWriter.Write(request),
            document,
            cancel
        );
        return IppReader.Read(body.GetBuffer().AsSpan(0, (int)body.Length), options.Limits);
    }

    /// <summary>For an operation whose reply is followed by a document. Both together are bounded by the limits.</summary>
    public async Task<(IppMessage Reply, ReadOnlyMemory<byte> Document)> FetchAsync(
        IppMessage request,
        CancellationToken cancel
    )
    {
        using var body = await ExchangeAsync(
            IppEndpoint.PathOf(Endpoint.Resource),
            IppWriter.Write(request),
            null,
            cancel
        );
        var bytes = body.GetBuffer().AsMemory(0, (int)body.Length);
        return (IppReader.Read(bytes.Span, out var length, options.Limits), bytes[length..]);
    }

    /// <summary>Fetches a file from the same server, answering its challenges. It is bounded by the limits.</summary>
    /// <param name="resource">Its path.</param>
    /// <param name="cancel">Aborts the connection.</param>
    public async Task<ReadOnlyMemory<byte>> FetchFileAsync(string resource, CancellationToken cancel)
    {
        using var body = await ExchangeAsync(IppEndpoint.PathOf(resource), null, null, cancel);
        return body.GetBuffer().AsMemory(0, (int)body.Length);
    }

    /// <summary>Fetches a file from the same server, without credentials.</summary>
    /// <param name="pathAndQuery">Absolute and percent-encoded.</param>
    /// <param name="maxBytes">A longer file is a failure.</param>
    /// <param name="cancel">Aborts the connection. There is no other deadline for the reply.</param>
    internal async Task<ReadOnlyMemory<byte>> GetFileAsync(string pathAndQuery, int maxBytes, CancellationToken cancel)
    {
        try
        {
            using var request = NewRequest(HttpMethod.Get, pathAndQuery);
            using var response = await http.SendAsync(request, cancel);
            using var body =
                response.StatusCode == HttpStatusCode.OK
                    ? await ReadBodyAsync(response.Content, maxBytes, cancel)
                    : throw Refusal(response);
            return body.GetBuffer().AsMemory(0, (int)body.Length);
        }
        catch (Exception error) when (error is not IppException)
        {
            cancel.ThrowIfCancellationRequested();
            throw Explain(error, timedOut: false);
        }
    }

    /// <summary>Reads or replaces a file of the server with the credentials, such as cupsd.conf.</summary>
    /// <param name="resource">Its path.</param>
    /// <param name="replacement">Its new content, or null to read it.</param>
    /// <param name="cancel">Aborts the connection.</param>
    /// <returns>The body of the reply.</returns>
    public Task<ReadOnlyMemory<byte>> ExchangeFileAsync(string resource, byte[]? replacement, CancellationToken cancel)
    {
        var target = new ChallengedRequest(Endpoint, replacement is null ? "GET" : "PUT", IppEndpoint.PathOf(resource));
        return AuthorizeAsync(target, mayRepeat: () => true, AttemptFileAsync);

        async Task<ReadOnlyMemory<byte>> AttemptFileAsync(string? authorization)
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
            deadline.CancelAfter(options.ReplyTimeout);
            using var request = NewRequest(replacement is null ? HttpMethod.Get : HttpMethod.Put, target.Path);
            request.Content = replacement is null ? null : new ByteArrayContent(replacement);
            if (authorization is not null)
            {
                request.Headers.TryAddWithoutValidation("Authorization", authorization);
            }

            try
            {
                using var response = await http.SendAsync(request, deadline.Token);
                using var body = response.StatusCode is HttpStatusCode.OK or HttpStatusCode.Created
                    ? await ReadBodyAsync(response.Content, options.Limits.Bytes, deadline.Token)
                    : throw Refusal(response);
                return body.ToArray();
            }
            catch (Exception error) when (error is not IppException)
            {
                cancel.ThrowIfCancellationRequested();
                throw Explain(error, deadline.IsCancellationRequested);
            }
        }
    }

    public void Dispose() => http.Dispose();

    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancel)
    {
        context.InitialRequestMessage.Options.TryGetValue(Operation, out var operation);
        return await connector.ConnectAsync(operation, cancel);
    }

    private Task<MemoryStream> ExchangeAsync(
        string path,
        byte[]? message,
        IppDocument? document,
        CancellationToken cancel
    )
    {
        var target = new ChallengedRequest(Endpoint, message is null ? "GET" : "POST", path);
        return AuthorizeAsync(
            target,
            mayRepeat: () => document is not { CanRestart: false },
            authorization => AttemptAsync(target, authorization, message, document, cancel)
        );
    }

    /// <summary>Repeats an attempt with each answer to the server's challenge.</summary>
    private async Task<T> AuthorizeAsync<T>(
        ChallengedRequest target,
        Func<bool> mayRepeat,
        Func<string?, Task<T>> attempt
    )
    {
        var tried = new List<string?>();
        var authorization = Answers(knownChallenge, target).FirstOrDefault();
        while (true)
        {
            try
            {
                return await attempt(authorization);
            }
            catch (IppException error) when (error.Failure == IppFailure.Unauthorized)
            {
                tried.Add(authorization);
                authorization = Answers(knownChallenge, target).FirstOrDefault(answer => !tried.Contains(answer));
                if (authorization is null || tried.Count > MaxAuthenticationAttempts || !mayRepeat())
                {
                    throw;
                }
            }
        }
    }

    private IEnumerable<string> Answers(string? challenge, ChallengedRequest target) =>
        challenge is null || options.Credentials is null ? [] : options.Credentials.Answer(challenge, target);

    private async Task<MemoryStream> AttemptAsync(
        ChallengedRequest target,
        string? authorization,
        byte[]? message,
        IppDocument? document,
        CancellationToken cancel
    )
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var connecting = options.ConnectTimeout * 2;
        deadline.CancelAfter(
            connecting < TimeSpan.Zero || options.ReplyTimeout < TimeSpan.Zero
                ? Timeout.InfiniteTimeSpan
                : connecting + options.ReplyTimeout
        );
        document?.Restart();

        using var request = NewRequest(message is null ? HttpMethod.Get : HttpMethod.Post, target.Path);
        if (message is not null)
        {
            request.Content = new IppContent(message, document, options, deadline);
            request.Options.Set(Operation, (IppOperation)BinaryPrimitives.ReadUInt16BigEndian(message.AsSpan(2)));
        }

        if (authorization is not null)
        {
            request.Headers.TryAddWithoutValidation("Authorization", authorization);
        }

        try
        {
            using var response = await http.SendAsync(request, deadline.Token);
            return response.StatusCode == HttpStatusCode.OK
                ? await ReadBodyAsync(response.Content, options.Limits.Bytes, deadline.Token)
                : throw Refusal(response);
        }
        catch (Exception error) when (error is not IppException)
        {
            cancel.ThrowIfCancellationRequested();
            if (document?.ReadError is { } readError)
            {
                ExceptionDispatchInfo.Throw(readError);
            }

            throw Explain(error, deadline.IsCancellationRequested);
        }
    }

    private HttpRequestMessage NewRequest(HttpMethod method, string path)
    {
        // The connector decides where to connect and whether with TLS; this URI only carries the path.
        var request = new HttpRequestMessage(method, new Uri("http://printer" + path));

        // cupsd repeats this port in its URIs, and gives its own where there is none.
        request.Headers.TryAddWithoutValidation(
            "Host",
            Endpoint.SocketPath is null ? Endpoint.Authority : Endpoint.Host
        );
        request.Headers.TryAddWithoutValidation("User-Agent", "cups-browsed IPP/2.0");
        return request;
    }

    private static async Task<MemoryStream> ReadBodyAsync(HttpContent content, int limit, CancellationToken cancel)
    {
        var body = new MemoryStream((int)Math.Min(content.Headers.ContentLength ?? 0, 64 * 1024));
        var buffer = ArrayPool<byte>.Shared.Rent(16 * 1024);
        try
        {
            await using var stream = await content.ReadAsStreamAsync(cancel);
            while (!(content.Headers.ContentLength > limit) && body.Length <= limit)
            {
                var count = await stream.ReadAsync(buffer, cancel);
                if (count == 0)
                {
                    return body;
                }

                body.Write(buffer, 0, count);
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }

        throw new IppException(IppFailure.TooLarge, $"the reply is larger than {limit} bytes, the limit");
    }

    private IppException Refusal(HttpResponseMessage response)
    {
        var status = (int)response.StatusCode;
        switch (response.StatusCode)
        {
            case HttpStatusCode.Unauthorized:
                var challenge = response.Headers.NonValidated.TryGetValues("WWW-Authenticate", out var values)
                    ? values.ToString()
                    : "";
                knownChallenge = challenge;
                return new IppException(IppFailure.Unauthorized, "authentication is required")
                {
                    HttpStatus = status,
                    AuthSchemes = AuthChallenge.Schemes(challenge),
                };
            case HttpStatusCode.Forbidden:
                return new IppException(IppFailure.Forbidden, "access is forbidden") { HttpStatus = status };
            case HttpStatusCode.UpgradeRequired:
                return new IppException(IppFailure.TlsRequired, "the server insists on TLS") { HttpStatus = status };
            case HttpStatusCode.BadRequest when MayRefuseTheName(response):
                var remedy =
                    $"if it does not know itself as {Endpoint.Host}, add \"ServerAlias {Endpoint.Host}\" to its cupsd.conf";
                return new IppException(IppFailure.Http, $"the server answered HTTP {status}; {remedy}")
                {
                    HttpStatus = status,
                };
            default:
                var note = status is >= 300 and < 400 ? ", a redirect, which is never followed" : "";
                return new IppException(IppFailure.Http, $"the server answered HTTP {status}{note}")
                {
                    HttpStatus = status,
                };
        }
    }

    /// <summary>cupsd answers only to its addresses and to names that it knows, and gives no reason for the others.</summary>
    private bool MayRefuseTheName(HttpResponseMessage response) =>
        Endpoint.Host != "localhost"
        && !IPAddress.TryParse(Endpoint.Host, out _)
        && response.Headers.NonValidated.TryGetValues("Server", out var server)
        && server.ToString().StartsWith("CUPS", StringComparison.Ordinal);

    private static IppException Explain(Exception error, bool timedOut)
    {
        for (var cause = error; cause is not null; cause = cause.InnerException)
        {
            if (cause is IppException known)
            {
                return known;
            }
        }

        return error switch
        {
            _ when timedOut => new IppException(IppFailure.TimedOut, "no answer in time", error),
            HttpRequestException
            {
                HttpRequestError: HttpRequestError.InvalidResponse or HttpRequestError.ConfigurationLimitExceeded
            }
            or HttpIOException { HttpRequestError: HttpRequestError.InvalidResponse } => new IppException(
                IppFailure.Malformed,
                "the reply is not valid HTTP",
                error
            ),
            _ => new IppException(
                IppFailure.ConnectionLost,
                $"the connection broke: {error.GetBaseException().Message}",
                error
            ),
        };
    }
}
