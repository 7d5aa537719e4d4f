using System.Text;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Listings;

/// <summary>The URI of a queue on a CUPS server.</summary>
/// <param name="Host">A name, or an address without brackets.</param>
/// <param name="Port">631 when the URI gives none.</param>
/// <param name="Resource"><c>printers/name</c> or <c>classes/name</c>, not percent-encoded.</param>
/// <param name="Tls">Whether the scheme asks for TLS.</param>
internal sealed record QueueUri(string Host, int Port, string Resource, bool Tls = false)
{
    public const int DefaultPort = 631;

    private const int MaxNameBytes = 127;

    public string Name => Resource[(Resource.IndexOf('/', StringComparison.Ordinal) + 1)..];

    /// <summary>Null for anything else, so a listing can lead only to a queue and never to, say, <c>/admin</c>.</summary>
    public static QueueUri? Parse(string? text) =>
        text?.Split("://", 2) is [var scheme, var rest]
        && scheme.ToUpperInvariant() is ("IPP" or "IPPS" or "HTTP" or "HTTPS") and var known
        && HostAndPort.Parse(rest.Split('/')[0], DefaultPort) is { } server
        && ResourceOf(text) is { } resource
            ? new QueueUri(server.Host, server.Port, resource, known.EndsWith('S') || AsksForTls(text))
            : null;

    /// <summary>Whether options for CUPS's own backend, as they stand after a URI's <c>?</c>, insist on encryption.</summary>
    public static bool AsksForTls(string? options) =>
        (options ?? "")
            .Split('?', '+', '&')
            .Any(option => option.ToUpperInvariant() is "ENCRYPTION=REQUIRED" or "ENCRYPTION=ALWAYS");

    /// <summary>The resource alone, whatever the scheme and the host are.</summary>
    public static string? ResourceOf(string? text) =>
        text?.Split('?')[0].TrimEnd('/').Split('/') is [_, "", _, var kind, var encoded]
        && kind.ToUpperInvariant() is "PRINTERS" or "CLASSES"
        && Uri.UnescapeDataString(encoded) is var name
        && IsQueueName(name)
            ? $"{kind.ToLowerInvariant()}/{name}"
            : null;

    public override string ToString() => new IppEndpoint(Host, Port, Resource, Tls).PrinterUri;

    private static bool IsQueueName(string name) =>
        name.Trim('.').Length > 0
        && Encoding.UTF8.GetByteCount(name) <= MaxNameBytes
        && SafeText.Printable(name) == name
        && !name.Any(character => character is ' ' or '/' or '\\' or '#' or '?');
}
