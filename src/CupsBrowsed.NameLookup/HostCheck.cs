using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;
using CupsBrowsed.Printing;

namespace CupsBrowsed.NameLookup;

/// <summary>
/// Finds out whether a device's host name has an address at this moment, for a device that cannot show who it is.
/// It asks the link itself: a cache, such as Avahi's, may still hold what was true on the last network.
/// </summary>
/// <param name="paths">Where to ask.</param>
/// <param name="time">The clock.</param>
internal sealed class HostCheck(Func<IEnumerable<LinkPath>> paths, TimeProvider time)
{
    /// <summary>A host does not repeat a multicast answer within a second, so one that is missed takes that long.</summary>
    private static readonly TimeSpan[] Rounds =
    [
        TimeSpan.FromSeconds(0.25),
        TimeSpan.FromSeconds(1),
        TimeSpan.FromSeconds(1.25),
    ];

    /// <summary>The wired and wireless links, for a program that keeps no view of the network.</summary>
    public static IEnumerable<LinkPath> LocalLinks() =>
        from link in NetworkInterface.GetAllNetworkInterfaces()
        where link.NetworkInterfaceType is NetworkInterfaceType.Ethernet or NetworkInterfaceType.Wireless80211
        where link.OperationalStatus != OperationalStatus.Down
        let index = IPAddress.TryParse($"fe80::%{link.Name}", out var zoned) ? (int)zoned.ScopeId : 0
        where index > 0
        from family in (AddressFamily[])[AddressFamily.InterNetwork, AddressFamily.InterNetworkV6]
        select new LinkPath(index, family);

    /// <summary>The DNS-SD service of a printer; null if that cannot be its name.</summary>
    public static DnsName? ServiceOf(string name, Protocol protocol)
    {
        var type = protocol switch
        {
            Protocol.Lpd => "_printer",
            Protocol.AppSocket => "_pdl-datastream",
            Protocol.Ipps => "_ipps",
            _ => "_ipp",
        };
        return DnsName.Parse($"{type}._tcp.local")!.Prepend(Encoding.UTF8.GetBytes(name));
    }

    /// <param name="device">Whom we are looking for.</param>
    /// <param name="addresses">Where it may be.</param>
    /// <param name="service">Its DNS-SD service, whose TXT record must not tell of another device; or null.</param>
    /// <param name="cancel">Ends the check.</param>
    /// <returns>Those of the addresses that are its own, in their order. Null if no link said a word of its host.</returns>
    public async Task<ImmutableArray<IPAddress>?> ConfirmAsync(
        DeviceIdentity device,
        ImmutableArray<IPAddress> addresses,
        DnsName? service,
        CancellationToken cancel
    )
    {
        if (device.HostOrigin == HostOrigin.ThisMachine && addresses.Any(IPAddress.IsLoopback))
        {
            return addresses.RemoveAll(address => !IPAddress.IsLoopback(address));
        }

        if (device.Host is not { } host || IPAddress.TryParse(host, out _))
        {
            return addresses;
        }

        if (DnsName.Parse(host) is { } name && name.IsBelow(DnsName.Local))
        {
            var answers = await AskLinksAsync(new HostAnswers(device, name, service, addresses), Rounds.Length, cancel);

            // A configured name may stand in /etc/hosts, or in a site's own DNS.
            if (answers.HasHeardHost || device.HostOrigin != HostOrigin.Configured)
            {
                return answers.HasHeardHost ? answers.Confirmed : null;
            }
        }

        var resolved = await AskSystemAsync(host, cancel);
        return addresses.RemoveAll(address => !resolved.Contains(address));
    }

    /// <summary>Whether a host answers when it is asked. One packet could be an announcement that came just then.</summary>
    public async Task<bool> AnswersQuestionsAsync(
        DeviceIdentity device,
        ImmutableArray<IPAddress> addresses,
        CancellationToken cancel
    )
    {
        const int Questions = 3;
        const int Needed = 2;
        if (DnsName.Parse(device.Host ?? "") is not { } name || !name.IsBelow(DnsName.Local))
        {
            return true;
        }

        var answered = 0;
        for (var asked = 0; asked < Questions && answered < Needed; asked++)
        {
            var answers = await AskLinksAsync(new HostAnswers(device, name, null, addresses), rounds: 1, cancel);
            answered += answers.HasHeardHost ? 1 : 0;
        }

        return answered == Needed;
    }

    private static async Task<IPAddress[]> AskSystemAsync(string host, CancellationToken cancel)
    {
        try
        {
            return await Dns.GetHostAddressesAsync(host, cancel).WaitAsync(cancel);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return [];
        }
    }

    private async Task<HostAnswers> AskLinksAsync(HostAnswers answers, int rounds, CancellationToken cancel)
    {
        var heard = Channel.CreateBounded<(int Link, byte[] Packet)>(
            new BoundedChannelOptions(256) { FullMode = BoundedChannelFullMode.DropOldest }
        );

        // A one-shot question is answered at once and to us alone (RFC 6762, section 6.7), but firewalls drop such answers.
        var links = paths().ToList();
        var oneShot = Open(links, oneShot: true, heard.Writer);
        var group = Open(links, oneShot: false, heard.Writer);
        try
        {
            for (var round = 0; round < rounds && !answers.IsComplete(round); round++)
            {
                var packet = QueryWriter.Write(answers.Questions, _ => [])[0];
                var sockets = round == 0 || group.Count == 0 ? oneShot : group;
                sockets.ForEach(socket => socket.Send(packet));
                await ListenAsync(heard.Reader, answers, round, cancel);
            }

            return answers;
        }
        finally
        {
            oneShot.ForEach(socket => socket.Dispose());
            group.ForEach(socket => socket.Dispose());
        }
    }

    private async Task ListenAsync(
        ChannelReader<(int Link, byte[] Packet)> heard,
        HostAnswers answers,
        int round,
        CancellationToken cancel
    )
    {
        using var timeout = new CancellationTokenSource(Rounds[round], time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            while (!answers.IsComplete(round))
            {
                var (link, packet) = await heard.ReadAsync(either.Token);
                answers.Take(link, DnsReader.ReadResponse(packet));
            }
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            // The round is over.
        }
    }

    private static List<MdnsSocket> Open(
        List<LinkPath> links,
        bool oneShot,
        ChannelWriter<(int Link, byte[] Packet)> heard
    )
    {
        var sockets = new List<MdnsSocket>();
        foreach (var path in links)
        {
            try
            {
                sockets.Add(new MdnsSocket(path, oneShot));
            }
            catch (SocketException)
            {
                // The interface has gone, or Avahi holds the port alone.
                continue;
            }

            _ = sockets[^1]
                .ReceiveAsync(
                    (sender, packet) =>
                        sender.Port == MdnsSocket.Port
                            ? heard.WriteAsync((path.Interface, packet)).AsTask()
                            : Task.CompletedTask
                );
        }

        return sockets;
    }
}
