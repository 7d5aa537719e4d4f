using System.Net;
using System.Net.Sockets;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>Sends browse packets and remembers them, so that they can be taken back without asking cupsd.</summary>
internal sealed class Broadcasts(TimeProvider time)
{
    /// <summary>A receiver's socket holds only about a hundred packets by default, so it gets a pause after this many.</summary>
    private const int BurstLength = 40;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(10);

    private readonly Dictionary<string, Announcement> announced = [];

    /// <summary>Another sender takes over after the coming stop.</summary>
    public bool WillContinue { get; set; }

    /// <summary>
    /// Deletes what is no longer among <paramref name="current"/>, and sends what is new or changed, or all of it.
    /// </summary>
    /// <returns>The last error, if a network could not be sent to.</returns>
    public async Task<string?> UpdateAsync(
        IReadOnlyList<Announcement> current,
        bool repeatAll,
        CancellationToken cancel
    )
    {
        var keys = current.Select(announcement => announcement.Key).ToHashSet();
        var gone = announced
            .Values.Where(announcement => !keys.Contains(announcement.Key))
            .Select(announcement => announcement.AsDeletion());
        var due = current.Where(next =>
            repeatAll
            || !announced.TryGetValue(next.Key, out var last)
            || !last.Packet.ToBytes().SequenceEqual(next.Packet.ToBytes())
        );
        var errors = await Task.WhenAll(
            gone.Concat(due)
                .GroupBy(announcement => announcement.From)
                .ToList()
                .Select(network => SendAsync(network, cancel))
        );
        return errors.LastOrDefault(error => error is not null);
    }

    private async Task<string?> SendAsync(IGrouping<IPAddress, Announcement> network, CancellationToken cancel)
    {
        try
        {
            // Any port will do. The address must be the one in the URI, or careful receivers take us for a relay.
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
            {
                EnableBroadcast = true,
            };
            socket.Bind(new IPEndPoint(network.Key, 0));
            foreach (var (index, announcement) in network.Index())
            {
                if (index > 0 && index % BurstLength == 0)
                {
                    await Task.Delay(Pause, time, cancel);
                }

                await socket.SendToAsync(
                    announcement.Packet.ToBytes(),
                    new IPEndPoint(announcement.To, BrowsePacket.Port),
                    cancel
                );
                Remember(announcement);
            }

            return null;
        }
        catch (SocketException error)
        {
            // A network that is gone cannot be told; its clients' leases will end.
            network.Where(announcement => announcement.Packet.IsDeletion).ToList().ForEach(Remember);
            return network.All(announcement => announcement.Packet.IsDeletion)
                ? null
                : $"cannot send from {network.Key}: {error.Message}";
        }
    }

    private void Remember(Announcement sent)
    {
        lock (announced)
        {
            if (sent.Packet.IsDeletion)
            {
                announced.Remove(sent.Key);
            }
            else
            {
                announced[sent.Key] = sent;
            }
        }
    }
}
