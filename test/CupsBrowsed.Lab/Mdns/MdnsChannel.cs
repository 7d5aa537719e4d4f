using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;

namespace CupsBrowsed.Lab;

/// <summary>Multicast DNS on one interface, in one family.</summary>
internal sealed class MdnsChannel : IDisposable
{
    private const int Port = 5353;
    private const int SocketLevel = 1;
    private const int ReuseAddress = 2;
    private const int BindToDevice = 25;
    private const int PacketsInABurst = 8;

    private readonly Socket socket;
    private readonly IPEndPoint group;
    private readonly Channel<byte[]> outgoing = Channel.CreateUnbounded<byte[]>();

    public MdnsChannel(LabHost host, LabInterface face, Families family, Action<MdnsChannel, DnsQuery> heard)
    {
        Interface = face;
        Family = family;
        group = new IPEndPoint(IPAddress.Parse(family == Families.IPv4 ? "224.0.0.251" : "ff02::fb"), Port);
        socket = host.CreateSocket(group.AddressFamily, SocketType.Dgram);
        socket.ReceiveBufferSize = 4 << 20;

        // .NET's own option adds SO_REUSEPORT, under which a packet may reach only one of the sockets.
        socket.SetRawSocketOption(SocketLevel, ReuseAddress, BitConverter.GetBytes(1));
        socket.SetRawSocketOption(SocketLevel, BindToDevice, Encoding.ASCII.GetBytes(face.Name));
        var level = family == Families.IPv4 ? SocketOptionLevel.IP : SocketOptionLevel.IPv6;
        socket.Bind(new IPEndPoint(family == Families.IPv4 ? IPAddress.Any : IPAddress.IPv6Any, Port));
        socket.SetSocketOption(level, SocketOptionName.MulticastTimeToLive, 255);
        socket.SetSocketOption(
            level,
            SocketOptionName.AddMembership,
            family == Families.IPv4
                ? new MulticastOption(group.Address, face.Index)
                : new IPv6MulticastOption(group.Address, face.Index)
        );
        _ = Task.Run(() => ReceiveAsync(heard));
        _ = Task.Run(SendAsync);
    }

    public LabInterface Interface { get; }

    public Families Family { get; }

    public bool Carries(DnsSdService service) =>
        service.Families.HasFlag(Family) && (service.Link ?? Interface.Link) == Interface.Link;

    public void Send(IEnumerable<byte[]> packets)
    {
        foreach (var packet in packets)
        {
            outgoing.Writer.TryWrite(packet);
        }
    }

    public void Dispose()
    {
        outgoing.Writer.TryComplete();
        socket.Dispose();
    }

    private async Task SendAsync()
    {
        var sent = 0;
        await foreach (var packet in outgoing.Reader.ReadAllAsync())
        {
            try
            {
                await socket.SendToAsync(packet, group);
            }
            catch (SocketException)
            {
                // The link is down.
            }

            // Real responders spread their answers; one flood would overrun every listener's buffer.
            if (++sent % PacketsInABurst == 0 && outgoing.Reader.Count > 0)
            {
                await Task.Delay(4);
            }
        }
    }

    private async Task ReceiveAsync(Action<MdnsChannel, DnsQuery> heard)
    {
        var buffer = new byte[9000];
        while (true)
        {
            var received = await socket.ReceiveFromAsync(buffer, group);
            if (
                DnsQuery.Parse(buffer.AsSpan(0, received.ReceivedBytes), (IPEndPoint)received.RemoteEndPoint) is
                { } query
            )
            {
                heard(this, query);
            }
        }
    }
}
