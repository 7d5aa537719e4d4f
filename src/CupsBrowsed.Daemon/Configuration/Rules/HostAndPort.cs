using System.Globalization;
using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Platform.Network;

namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>A host, strictly read, so that what is checked is what is later contacted.</summary>
/// <param name="Host">A DNS name without a final dot, or an address in its usual form without brackets.</param>
/// <param name="Port">From 1 to 65535.</param>
internal readonly record struct HostAndPort(string Host, int Port)
{
    private const int MaxNameLength = 253;

    /// <summary>Reads <c>host</c>, <c>host:port</c>, <c>[IPv6]</c>, <c>[IPv6]:port</c> or a bare IPv6 address.</summary>
    public static HostAndPort? Parse(string text, int defaultPort)
    {
        var colon = text.LastIndexOf(':');
        var hasPort = colon > 0 && (text[colon - 1] == ']' || text.IndexOf(':', StringComparison.Ordinal) == colon);
        var host = hasPort ? text[..colon] : text;
        var port = defaultPort;
        if (
            hasPort
            && !(
                int.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out port)
                && port is > 0 and <= ushort.MaxValue
            )
        )
        {
            return null;
        }

        return ParseAddress(host) is { } address ? new(address + Zone(host, address), port)
            : IsName(host) ? new(host.TrimEnd('.'), port)
            : null;
    }

    public static string Join(string host, int port) =>
        host.Contains(':', StringComparison.Ordinal) ? $"[{host}]:{port}" : $"{host}:{port}";

    /// <summary>
    /// Four decimal numbers, or IPv6, without its zone. The system would also take <c>127.1</c>, <c>0x7f000001</c> and
    /// octal.
    /// </summary>
    public static IPAddress? ParseAddress(string text)
    {
        if (!text.Contains(':', StringComparison.Ordinal))
        {
            var parts = text.Split('.');
            return
                parts.Length == 4
                && parts.All(part =>
                    byte.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out _)
                    && part.All(char.IsAsciiDigit)
                )
                ? new IPAddress(Array.ConvertAll(parts, part => byte.Parse(part, CultureInfo.InvariantCulture)))
                : null;
        }

        // CUPS writes a link-local address as [v1.fe80::1+eth0].
        var bare = (text is ['[', .. var inner, ']'] ? inner : text).Split('%', '+')[0];
        bare = bare.StartsWith("v1.", StringComparison.Ordinal) ? bare[3..] : bare;
        return
            bare.All(character => char.IsAsciiHexDigit(character) || character is ':' or '.')
            && IPAddress.TryParse(bare, out var address)
            && address.AddressFamily == AddressFamily.InterNetworkV6
            ? AddressKinds.Canonical(address)
            : null;
    }

    /// <summary>
    /// Refuses what a resolver could take for a number, and what is plainly a mistyped address, such as
    /// <c>10.0.0.x</c>.
    /// </summary>
    public static bool IsName(string text)
    {
        var labels = (text.EndsWith('.') ? text[..^1] : text).Split('.');
        return text.Length <= MaxNameLength
            && labels.All(label =>
                label.Length is > 0 and <= 63
                && label[0] != '-'
                && label.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_')
            )
            && !labels[^1].All(char.IsAsciiDigit)
            && !labels[^1].StartsWith("0x", StringComparison.OrdinalIgnoreCase)
            && !(labels.Length == 4 && labels[..3].All(label => label.All(char.IsAsciiDigit)));
    }

    private static string Zone(string host, IPAddress address) =>
        address.IsIPv6LinkLocal
        && host.TrimEnd(']').Split('%', '+') is [_, { Length: > 0 and < 16 } zone]
        && zone.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_' or '.')
            ? "%" + zone
            : "";
}
