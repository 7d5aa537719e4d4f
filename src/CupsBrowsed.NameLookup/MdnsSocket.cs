using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace CupsBrowsed.NameLookup;

/// <summary>
/// The multicast DNS group of one IP version on one interface. It is bound to the group's address, so it hears nothing
/// from beyond the link, and takes no unicast packet away from another program on the same port.
/// </summary>
internal sealed class MdnsSocket : IDisposable
{
    public const int Port = 5353;

    private const int MaxPacket = 9000;
    private const int SocketLevel = 1,
        ReuseAddress = 2,
        MemoryInfo = 55;

    private readonly LinkPath path;
    private readonly IPEndPoint group;
    private readonly Socket socket;
    private uint lostPackets;

    /// <param name="path">Where it listens and asks.</param>
    /// <param name="oneShot">Ask from a port of its own instead, to which hosts answer directly.</param>
    /// <exception cref="SocketException">The port is held exclusively, or the interface has gone.</exception>
    public MdnsSocket(LinkPath path, bool oneShot = false)
    {
        this.path = path;
        var isIPv4 = path.Family == AddressFamily.InterNetwork;
        group = new IPEndPoint(IPAddress.Parse(isIPv4 ? "224.0.0.251" : $"ff02::fb%{path.Interface}"), Port);
        socket = new Socket(path.Family, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            (socket.Blocking, socket.ReceiveBufferSize) = (false, 1 << 20);

            // .NET's own option adds SO_REUSEPORT, with which the kernel may give a packet to another interface's socket instead.
            socket.SetRawSocketOption(SocketLevel, ReuseAddress, BitConverter.GetBytes(1));
            var level = isIPv4 ? SocketOptionLevel.IP : SocketOptionLevel.IPv6;
            socket.SetSocketOption(level, SocketOptionName.PacketInformation, true);
            socket.SetSocketOption(level, SocketOptionName.MulticastTimeToLive, 255);
            if (isIPv4)
            {
                JoinIPv4();
            }
            else
            {
                socket.SetSocketOption(level, SocketOptionName.MulticastInterface, path.Interface);
                socket.SetSocketOption(
                    level,
                    SocketOptionName.AddMembership,
                    new IPv6MulticastOption(group.Address, path.Interface)
                );
            }

            socket.Bind(oneShot ? new IPEndPoint(isIPv4 ? IPAddress.Any : IPAddress.IPv6Any, 0) : group);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Hands on each response until the socket is disposed.</summary>
    public async Task ReceiveAsync(Func<IPEndPoint, byte[], Task> handle)
    {
        var buffer = new byte[MaxPacket];
        try
        {
            while (true)
            {
                var received = await socket.ReceiveMessageFromAsync(buffer.AsMemory(), group);
                if (
                    received.PacketInformation.Interface == path.Interface
                    && DnsReader.IsResponse(buffer.AsSpan(0, received.ReceivedBytes))
                )
                {
                    await handle((IPEndPoint)received.RemoteEndPoint, buffer[..received.ReceivedBytes]);
                }
            }
        }
        catch (Exception error)
            when (error is ObjectDisposedException or SocketException { SocketErrorCode: SocketError.OperationAborted })
        { }
    }

    /// <summary>A query that cannot be sent is as good as lost on the way, and is repeated like one.</summary>
    public SocketError Send(byte[] packet)
    {
        try
        {
            socket.SendTo(packet, group);
            return SocketError.Success;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode;
        }
    }

    /// <summary>Whether the kernel has dropped packets for lack of room since the last call.</summary>
    public bool HasOverflowed()
    {
        const int Drops = 8;
        Span<uint> counters = stackalloc uint[Drops + 1];
        try
        {
            socket.GetRawSocketOption(SocketLevel, MemoryInfo, MemoryMarshal.AsBytes(counters));
        }
        catch (SocketException)
        {
            return false;
        }

        return Interlocked.Exchange(ref lostPackets, counters[Drops]) != counters[Drops];
    }

    public void Dispose() => socket.Dispose();

    private void JoinIPv4()
    {
        const int IPLevel = 0,
            MulticastInterface = 32,
            HearAllGroups = 49;

        // Naming the interface needs no route. On loopback the kernel would borrow another interface's address, or use none.
        var source = path.Interface == Question.Loopback ? IPAddress.Loopback : IPAddress.Any;
        socket.SetRawSocketOption(
            IPLevel,
            MulticastInterface,
            [0, 0, 0, 0, .. source.GetAddressBytes(), .. BitConverter.GetBytes(path.Interface)]
        );
        socket.SetRawSocketOption(IPLevel, HearAllGroups, [0, 0, 0, 0]);
        socket.SetSocketOption(
            SocketOptionLevel.IP,
            SocketOptionName.AddMembership,
            new MulticastOption(group.Address, path.Interface)
        );
    }
}
