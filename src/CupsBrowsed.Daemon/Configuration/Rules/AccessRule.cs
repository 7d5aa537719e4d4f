using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Numerics;

namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>One value of <c>BrowseAllow</c> or <c>BrowseDeny</c>.</summary>
internal abstract record AccessRule
{
    /// <summary>As written.</summary>
    public string Text { get; private init; } = "";

    public string Origin { get; private init; } = "";

    /// <summary>Whether it speaks of everybody, or of a whole address family, and so of no host in particular.</summary>
    public bool IsBlanket => this is Everybody or Malformed or Subnet { Network.PrefixLength: 0 };

    public static AccessRule Parse(string text, string origin) => Recognize(text) with { Text = text, Origin = origin };

    public static AccessRule Garbled(string text, string origin) => new Malformed { Text = text, Origin = origin };

    private static AccessRule Recognize(string text) =>
        text.ToUpperInvariant() switch
        {
            "ALL" or "*" => new Everybody(),
            "NONE" => new Nobody(),
            "@LOCAL" or "@IF(*)" => new Local(),
            ['@', 'I', 'F', '(', _, .., ')'] => new OnInterface(text[4..^1]),
            _ when ParseNetwork(text) is { } network => new Subnet(network),
            ['*', '.', ..] or ['.', ..] when text.TrimStart('*')[1..] is var domain && HostAndPort.IsName(domain) =>
                new Domain("." + domain.TrimEnd('.')),
            _ when HostAndPort.IsName(text) => new Host(text.TrimEnd('.')),
            _ => new Malformed(),
        };

    private static IPNetwork? ParseNetwork(string text)
    {
        var parts = WithoutWildcards(text).Split('/');
        if (parts.Length > 2 || HostAndPort.ParseAddress(parts[0]) is not { } address)
        {
            return null;
        }

        var bytes = address.GetAddressBytes();
        var width = bytes.Length * 8;
        var isMapped = width == 32 && parts[0].Contains(':', StringComparison.Ordinal);
        var length = parts.Length == 1 ? width : PrefixLength(parts[1], width) - (isMapped ? 96 : 0);
        if (length is not >= 0 || length > width)
        {
            return null;
        }

        // People write their own address with its prefix, and mean the network.
        for (var bit = length.Value; bit < width; bit++)
        {
            bytes[bit / 8] &= (byte)~(0x80 >> (bit % 8));
        }

        return new IPNetwork(new IPAddress(bytes), length.Value);
    }

    /// <summary>Turns cupsd's <c>192.168.*</c> into <c>192.168.0.0/16</c>.</summary>
    private static string WithoutWildcards(string text)
    {
        var parts = text.Split('.');
        var known = parts.TakeWhile(part => part != "*").ToList();
        return parts.Length <= 4 && known.Count < parts.Length && parts.Skip(known.Count).All(part => part == "*")
            ? $"{string.Join('.', known.Concat(Enumerable.Repeat("0", 4 - known.Count)))}/{known.Count * 8}"
            : text;
    }

    private static int? PrefixLength(string text, int width)
    {
        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var length))
        {
            return length;
        }

        if (width != 32 || HostAndPort.ParseAddress(text)?.GetAddressBytes() is not { Length: 4 } bytes)
        {
            return null;
        }

        var mask = BinaryPrimitives.ReadUInt32BigEndian(bytes);
        return BitOperations.LeadingZeroCount(~mask) == BitOperations.PopCount(mask)
            ? BitOperations.PopCount(mask)
            : null;
    }

    public sealed record Everybody : AccessRule;

    public sealed record Nobody : AccessRule;

    /// <summary>This machine and the networks that it is attached to.</summary>
    public sealed record Local : AccessRule;

    public sealed record OnInterface(string Name) : AccessRule;

    public sealed record Subnet(IPNetwork Network) : AccessRule;

    public sealed record Host(string Name) : AccessRule;

    /// <param name="Suffix">With its leading dot.</param>
    public sealed record Domain(string Suffix) : AccessRule;

    /// <summary>It allows nobody and denies everybody.</summary>
    public sealed record Malformed : AccessRule;
}
