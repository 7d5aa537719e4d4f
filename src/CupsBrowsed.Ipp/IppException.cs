namespace CupsBrowsed.Ipp;

/// <summary>Why an exchange gave no IPP reply. A reply with an error status is not a failure.</summary>
public enum IppFailure
{
    /// <summary>No connection came about, so nothing was sent.</summary>
    Unreachable,

    /// <summary>The TLS handshake failed, so nothing was sent.</summary>
    Tls,

    /// <summary>The caller refused the server's certificate, so nothing was sent.</summary>
    UntrustedKey,

    /// <summary>The server stopped reading or answering.</summary>
    TimedOut,

    /// <summary>The connection broke during the exchange.</summary>
    ConnectionLost,

    /// <summary>HTTP 401.</summary>
    Unauthorized,

    /// <summary>HTTP 403.</summary>
    Forbidden,

    /// <summary>HTTP 426: the server takes this request over TLS only.</summary>
    TlsRequired,

    /// <summary>Any other HTTP status but 200, redirects included.</summary>
    Http,

    Malformed,

    /// <summary>The message is past one of the <see cref="IppLimits"/>.</summary>
    TooLarge,
}

public sealed class IppException(IppFailure failure, string message, Exception? cause = null)
    : Exception(message, cause)
{
    public IppFailure Failure { get; } = failure;

    public int? HttpStatus { get; init; }

    /// <summary>The authentication schemes that an HTTP 401 offered, such as <c>Basic</c> or <c>Negotiate</c>.</summary>
    public ImmutableArray<string> AuthSchemes { get; init; } = [];
}
