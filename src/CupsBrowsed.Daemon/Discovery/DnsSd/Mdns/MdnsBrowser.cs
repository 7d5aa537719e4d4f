using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;

/// <summary>Connects the built-in querier to the network's interfaces as they come and go.</summary>
internal sealed class MdnsBrowser(IRecordListener listener, INetwork network, EventLoop loop, ILogger log) : IDisposable
{
    private static readonly TimeSpan ReopenTime = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan OverflowCheckTime = TimeSpan.FromSeconds(1);

    private readonly MdnsQuerier querier = new(listener, Random.Shared);
    private readonly Dictionary<LinkPath, MdnsSocket> sockets = [];
    private readonly HashSet<int> overflowed = [];
    private NetworkView view = NetworkView.Empty;
    private TimeSpan? reopen;
    private TimeSpan? askAgain;

    /// <summary>Is told the state and a few words on it, whenever the interfaces have been looked at.</summary>
    public Action<SourceState, string>? Health { get; init; }

    /// <summary>Is told of a sender for whose records there is no more room.</summary>
    public Action<IPAddress>? Refused { get; init; }

    public async Task RunAsync(CancellationToken stop)
    {
        void Changed() => loop.Post(FollowNetwork);
        network.Changed += Changed;
        try
        {
            FollowNetwork();
            await loop.RunAsync(Step, stop);
        }
        finally
        {
            network.Changed -= Changed;
        }
    }

    public void Dispose()
    {
        foreach (var socket in sockets.Values)
        {
            socket.Dispose();
        }
    }

    private TimeSpan? Step(TimeSpan now)
    {
        if (reopen <= now)
        {
            FollowNetwork();
        }

        if (askAgain <= now)
        {
            overflowed.ToList().ForEach(querier.AskAgain);
            overflowed.Clear();
            askAgain = null;
        }

        foreach (var (path, packet) in querier.Step(now))
        {
            if (sockets[path].Send(packet) is not SocketError.Success and var error)
            {
                log.LogDebug(
                    "Cannot send a multicast DNS query on interface {Interface}: {Error}",
                    path.Interface,
                    error
                );
            }
        }

        return Backoff.Earliest(querier.NextDue, reopen, askAgain);
    }

    private void FollowNetwork()
    {
        var before = view;
        view = network.Current;
        var wanted = view.MulticastPaths.ToList();
        foreach (var path in sockets.Keys.Except(wanted).ToList())
        {
            sockets.Remove(path, out var socket);
            socket!.Dispose();
            querier.Remove(path);
        }

        foreach (var link in view.Links)
        {
            if (view.MayHaveMoved(link, before))
            {
                querier.Reconfirm(link.Index, loop.Now);
            }
            else if (!before.Links.Any(link.IsSameAs))
            {
                querier.AskAgain(link.Index);
            }
        }

        var problem = wanted
            .Except(sockets.Keys)
            .ToList()
            .Select(TryOpen)
            .ToList()
            .Find(problem => problem is not null);
        reopen = problem is null ? null : loop.Now + ReopenTime;
        var listening = view
            .Links.Where(link => sockets.Keys.Any(path => path.Interface == link.Index))
            .Select(link => link.Name)
            .ToList();
        Health?.Invoke(
            problem is null ? SourceState.Working : SourceState.Failing,
            problem ?? (listening.Count == 0 ? "no interface is up" : $"browsing on {string.Join(", ", listening)}")
        );
    }

    /// <returns>What went wrong, or null.</returns>
    private string? TryOpen(LinkPath path)
    {
        try
        {
            var socket = sockets[path] = new MdnsSocket(path);
            querier.Add(path);
            loop.After(
                socket.ReceiveAsync((sender, packet) => loop.PostAsync(() => Receive(path, sender, packet))),
                () => { }
            );
            return null;
        }
        catch (SocketException error)
        {
            var name = view.Links.First(link => link.Index == path.Interface).Name;
            return $"cannot use UDP port {MdnsSocket.Port} on {name}: {error.Message}";
        }
    }

    private void Receive(LinkPath path, IPEndPoint sender, byte[] packet)
    {
        if (!querier.Receive(path, sender, packet, loop.Now))
        {
            Refused?.Invoke(sender.Address);
        }

        // The next regular query may be an hour away, too long to wait for a printer whose announcement was dropped.
        if (sockets.TryGetValue(path, out var socket) && socket.HasOverflowed())
        {
            overflowed.Add(path.Interface);
            askAgain ??= loop.Now + OverflowCheckTime;
        }
    }
}
