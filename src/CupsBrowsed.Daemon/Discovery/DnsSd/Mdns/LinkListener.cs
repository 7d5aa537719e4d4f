using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;

/// <summary>
/// Hears what is multicast on the links where a browser has found printers, and asks single questions there. It belongs
/// to one event loop.
/// </summary>
internal sealed class LinkListener : IDisposable
{
    private readonly INetwork network;
    private readonly EventLoop loop;
    private readonly HashSet<int> links = [];
    private readonly Dictionary<LinkPath, MdnsSocket> sockets = [];
    private NetworkView view;

    public LinkListener(INetwork network, EventLoop loop)
    {
        (this.network, this.loop, view) = (network, loop, network.Current);
        network.Changed += OnNetworkChange;
    }

    /// <summary>The records of one response, with its path and sender.</summary>
    public event Action<LinkPath, IPAddress, List<DnsRecord>>? Heard;

    /// <summary>The link may lead to another network now, or was cut off for a while.</summary>
    public event Action<int>? MayHaveMoved;

    /// <summary>Those that are listened to.</summary>
    public IEnumerable<int> Links => sockets.Keys.Select(path => path.Interface).Distinct();

    /// <returns>False if it cannot be heard.</returns>
    public bool Listen(int link)
    {
        if (link != Question.Loopback && links.Add(link))
        {
            OpenSockets(network.Current);
        }

        return Links.Contains(link);
    }

    /// <returns>False if nothing could be sent.</returns>
    public bool Ask(int link, IReadOnlyList<Question> questions, Func<Question, IEnumerable<DnsRecord>> knownPointers)
    {
        var packets = QueryWriter.Write(questions, knownPointers);
        var results = sockets
            .Where(open => open.Key.Interface == link)
            .SelectMany(open => packets.Select(open.Value.Send));
        return results.ToList().Contains(SocketError.Success);
    }

    public void Dispose()
    {
        network.Changed -= OnNetworkChange;
        foreach (var socket in sockets.Values)
        {
            socket.Dispose();
        }
    }

    private void OnNetworkChange() =>
        loop.Post(() =>
        {
            var before = view;
            view = network.Current;
            OpenSockets(view);
            foreach (
                var link in view.Links.Where(link => links.Contains(link.Index) && view.MayHaveMoved(link, before))
            )
            {
                MayHaveMoved?.Invoke(link.Index);
            }
        });

    private void OpenSockets(NetworkView current)
    {
        var wanted = current.MulticastPaths.Where(path => links.Contains(path.Interface)).ToList();
        foreach (var path in sockets.Keys.Except(wanted).ToList())
        {
            sockets.Remove(path, out var socket);
            socket!.Dispose();
        }

        foreach (var path in wanted.Except(sockets.Keys).ToList())
        {
            try
            {
                var socket = sockets[path] = new MdnsSocket(path);
                loop.After(
                    socket.ReceiveAsync((sender, packet) => loop.PostAsync(() => Hear(path, sender, packet))),
                    () => { }
                );
            }
            catch (SocketException)
            {
                // Avahi holds the port alone, so it has to keep asking for us.
            }
        }
    }

    private void Hear(LinkPath path, IPEndPoint sender, byte[] packet)
    {
        if (sender.Port == MdnsSocket.Port)
        {
            Heard?.Invoke(path, sender.Address, DnsReader.ReadResponse(packet));
        }
    }
}
