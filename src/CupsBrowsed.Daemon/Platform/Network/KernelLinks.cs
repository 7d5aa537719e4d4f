using System.Buffers;
using System.ComponentModel;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;

namespace CupsBrowsed.Daemon.Platform.Network;

/// <summary>
/// Reads links and addresses by rtnetlink(7). .NET's own list needs /sys, and does not tell
/// which IPv6 addresses are still being checked for duplicates.
/// </summary>
internal static class KernelLinks
{
    /// <summary>The netlink groups that report changes to links, IPv4 addresses and IPv6 addresses.</summary>
    public const uint ChangeGroups = 0x1 | 0x10 | 0x100;

    private const ushort GetLinks = 18,
        GetAddresses = 22;
    private const int HeaderLength = 16,
        LinkHeaderLength = 16,
        AddressHeaderLength = 8;

    public static ImmutableArray<Link> Read()
    {
        using var socket = SystemCalls.OpenNetlink(groups: 0);
        return Parse(Dump(socket, GetLinks, LinkHeaderLength), Dump(socket, GetAddresses, AddressHeaderLength));
    }

    /// <summary>The links that are up and have a carrier, from the bodies of the kernel's messages.</summary>
    public static ImmutableArray<Link> Parse(IEnumerable<byte[]> links, IEnumerable<byte[]> addresses)
    {
        const uint Up = 0x1,
            Broadcast = 0x2,
            Loopback = 0x8,
            PointToPoint = 0x10,
            Running = 0x40,
            Multicast = 0x1000;
        const int Name = 3,
            CarrierChanges = 35;
        var addressesByLink = addresses.ToLookup(body => BitConverter.ToInt32(body, 4));
        var result = new List<Link>();
        foreach (var body in links)
        {
            var index = BitConverter.ToInt32(body, 4);
            var flags = BitConverter.ToUInt32(body, 8);
            if ((flags & (Up | Running)) == (Up | Running))
            {
                var attributes = body.AsSpan(LinkHeaderLength);
                var name = Encoding.UTF8.GetString(Attribute(attributes, Name).TrimEnd((byte)0));
                var own = addressesByLink[index]
                    .Select(address => ParseAddress(address, (flags & Broadcast) != 0))
                    .OfType<LinkAddress>();
                result.Add(
                    new Link(index, name, (flags & Loopback) != 0, (flags & Multicast) != 0, [.. own.Distinct()])
                    {
                        IsPointToPoint = (flags & PointToPoint) != 0,
                        CarrierChanges = Attribute(attributes, CarrierChanges) is { Length: 4 } count
                            ? BitConverter.ToUInt32(count)
                            : 0,
                    }
                );
            }
        }

        result.Sort((one, other) => one.Index - other.Index);
        return [.. result];
    }

    private static LinkAddress? ParseAddress(byte[] body, bool canBroadcast)
    {
        const int Peer = 1,
            Local = 2,
            Broadcast = 4,
            Duplicate = 0x08,
            Tentative = 0x40;
        var attributes = body.AsSpan(AddressHeaderLength);
        var prefix = body[1];

        // The two differ only on a point-to-point link, where the prefix belongs to the peer.
        var peer = Attribute(attributes, Peer);
        var local = Attribute(attributes, Local) is { IsEmpty: false } given ? given : peer;
        if (local.Length is not (4 or 16) || (body[2] & (Duplicate | Tentative)) != 0)
        {
            return null;
        }

        var network = (peer.IsEmpty ? local : peer).ToArray();
        IPAddress? broadcast = null;
        if (local.Length == 4 && canBroadcast)
        {
            broadcast =
                Attribute(attributes, Broadcast) is { Length: 4 } set ? new IPAddress(set)
                : prefix < 31 ? new IPAddress([.. network.Select((octet, at) => (byte)(octet | HostBits(prefix, at)))])
                : null;
        }

        var first = new IPAddress([.. network.Select((octet, at) => (byte)(octet & ~HostBits(prefix, at)))]);
        return new LinkAddress(new IPAddress(local), new IPNetwork(first, prefix), broadcast);
    }

    private static int HostBits(int prefix, int octet) => 0xFF >> Math.Clamp(prefix - (8 * octet), 0, 8);

    private static ReadOnlySpan<byte> Attribute(ReadOnlySpan<byte> attributes, int type)
    {
        while (
            attributes.Length >= 4
            && BitConverter.ToUInt16(attributes) is >= 4 and var length
            && length <= attributes.Length
        )
        {
            if (BitConverter.ToUInt16(attributes[2..]) == type)
            {
                return attributes[4..length];
            }

            attributes = attributes[Math.Min(Aligned(length), attributes.Length)..];
        }

        return [];
    }

    private static List<byte[]> Dump(Socket socket, ushort kind, int bodyLength)
    {
        const ushort Error = 2,
            Done = 3,
            DumpRequest = 0x301;
        Span<byte> request = stackalloc byte[HeaderLength + bodyLength];
        MemoryMarshal.Write(request, request.Length);
        MemoryMarshal.Write(request[4..], kind);
        MemoryMarshal.Write(request[6..], DumpRequest);
        socket.Send(request);

        var bodies = new List<byte[]>();
        using var buffer = MemoryPool<byte>.Shared.Rent(32 * 1024);
        while (true)
        {
            var messages = buffer.Memory.Span[..socket.Receive(buffer.Memory.Span)];
            while (messages.Length >= HeaderLength)
            {
                var length = BitConverter.ToInt32(messages);
                switch (BitConverter.ToUInt16(messages[4..]))
                {
                    case Done:
                        return bodies;
                    case Error:
                        throw new Win32Exception(-BitConverter.ToInt32(messages[HeaderLength..]));
                    default:
                        bodies.Add(messages[HeaderLength..length].ToArray());
                        break;
                }

                messages = messages[Math.Min(Aligned(length), messages.Length)..];
            }
        }
    }

    private static int Aligned(int length) => (length + 3) & ~3;
}
