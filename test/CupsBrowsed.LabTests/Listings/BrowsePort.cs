using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace CupsBrowsed.LabTests.Listings;

/// <summary>UDP port 631 of a lab host, as an old CUPS would use it.</summary>
internal static class BrowsePort
{
    private const int Port = 631;

    public static bool HasBrowseSocket(this LabHost host) => host.Run("ss", "-Huln", $"sport = {Port}").Length > 0;

    /// <summary>Sends one packet to a host, from one of the sender's addresses.</summary>
    public static void SendBrowsePacket(this LabHost sender, IPAddress from, LabHost receiver, string packet)
    {
        using var socket = sender.CreateSocket(AddressFamily.InterNetwork, SocketType.Dgram);
        socket.Bind(new IPEndPoint(from, 0));
        socket.SendTo(Encoding.UTF8.GetBytes(packet), new IPEndPoint(receiver.Address, Port));
    }

    /// <summary>Collects the packets that reach the host from now on.</summary>
    public static ConcurrentQueue<string> OverhearBrowsePackets(this LabHost host)
    {
        var packets = new ConcurrentQueue<string>();
        var socket = host.CreateSocket(AddressFamily.InterNetwork, SocketType.Dgram);
        socket.Bind(new IPEndPoint(IPAddress.Any, Port));
        _ = Task.Run(async () =>
        {
            var buffer = new byte[4096];
            while (true)
            {
                packets.Enqueue(Encoding.UTF8.GetString(buffer, 0, await socket.ReceiveAsync(buffer)));
            }
        });
        return packets;
    }

    public static bool IsDeletion(string packet) => (Convert.ToInt32(packet.Split(' ')[0], 16) & 0x100000) != 0;
}
