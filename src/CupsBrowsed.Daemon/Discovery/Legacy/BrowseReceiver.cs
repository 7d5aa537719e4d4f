using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>
/// The daemon's only socket on UDP port 631. It is created only when the configuration names <c>cups</c>, and never
/// answers.
/// </summary>
internal sealed class BrowseReceiver(SourceContext context) : ISource
{
    private const int BufferBytes = 2 << 20;

    private readonly BrowseListener listener = new(context);

    public Task RunAsync(CancellationToken stop) => context.RunRoundsAsync(ListenAsync, stop);

    /// <summary>Returns only on a failure, to be tried again.</summary>
    private async Task<bool> ListenAsync(CancellationToken stop)
    {
        try
        {
            // Servers send all their queues at once, faster than they can be taken in.
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
            {
                ReceiveBufferSize = BufferBytes,
            };
            var anybody = new IPEndPoint(IPAddress.Any, BrowsePacket.Port);
            socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.PacketInformation, true);
            socket.Bind(anybody);
            Report(SourceState.Working, $"listening on UDP port {BrowsePacket.Port}");

            var buffer = new byte[BrowsePacket.MaxReceivedBytes + 1];
            while (true)
            {
                var received = await socket.ReceiveMessageFromAsync(buffer, anybody, stop);
                listener.Receive(
                    buffer.AsSpan(0, received.ReceivedBytes),
                    ((IPEndPoint)received.RemoteEndPoint).Address,
                    received.PacketInformation.Interface,
                    stop
                );
            }
        }
        catch (SocketException error)
        {
            Report(
                SourceState.Failing,
                error.SocketErrorCode switch
                {
                    SocketError.AccessDenied =>
                        $"UDP port {BrowsePacket.Port} needs root or the capability CAP_NET_BIND_SERVICE",
                    SocketError.AddressAlreadyInUse =>
                        $"UDP port {BrowsePacket.Port} is in use, probably by a cups-browsed that is already running",
                    _ => $"UDP port {BrowsePacket.Port}: {error.Message}",
                }
            );
            return false;
        }
    }

    private void Report(SourceState state, string detail) =>
        context.Sink.Report(new SourceHealth(SourceKind.LegacyBrowsing, "Legacy browsing", state, detail));
}
