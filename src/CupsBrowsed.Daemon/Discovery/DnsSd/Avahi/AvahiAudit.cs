using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.Services;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Avahi;

/// <summary>
/// Avahi misses what is announced during sleep, in a burst that overruns its socket, or once its cache is full, and its next
/// query may be an hour away. So after a wake-up, and once a crowd has settled, this asks the link itself. Avahi hears the
/// answers too, which is usually all that it needs.
/// </summary>
internal sealed class AvahiAudit : IRecordListener, IDisposable
{
    /// <summary>Fewer services than this on one path cannot overrun Avahi, so a small network pays nothing.</summary>
    private const int Crowd = 50;

    private const int RoundsAfterWaking = 2;
    private const int MaxFruitlessRounds = 3;
    private const int MaxMissing = 4096;
    private const uint ClaimedTtl = 4500;

    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(2);

    private readonly ServiceTable table;
    private readonly INetwork network;
    private readonly EventLoop loop;
    private readonly Action failed;
    private readonly List<MdnsSocket> sockets = [];
    private readonly HashSet<Question> missing = [];
    private NetworkView view;
    private TimeSpan? due;
    private int wakingRounds;
    private int fruitlessRounds;

    /// <param name="table">What Avahi has given us.</param>
    /// <param name="network">Tells of wake-ups.</param>
    /// <param name="loop">The loop that feeds the table.</param>
    /// <param name="failed">Is called when printers keep answering and Avahi still does not report them.</param>
    public AvahiAudit(ServiceTable table, INetwork network, EventLoop loop, Action failed)
    {
        (this.table, this.network, this.loop, this.failed) = (table, network, loop, failed);
        view = network.Current;
        network.Changed += NetworkChanged;
    }

    public void Apply(RecordChange change)
    {
        table.Apply(change);
        if (change.IsPresent && (due is not null || (change.Question.Type == DnsType.Ptr && table.Count >= Crowd)))
        {
            due = loop.Now + Quiet;
        }
    }

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        var tableDue = table.Settle(source, now);
        if (due <= now)
        {
            due = EndRound() && StartRound() ? now + Quiet : null;
        }

        return Backoff.Earliest(tableDue, due);
    }

    public void Dispose()
    {
        network.Changed -= NetworkChanged;
        CloseSockets();
    }

    private void NetworkChanged() =>
        loop.Post(() =>
        {
            var before = view;
            view = network.Current;
            if (
                view.Links.Any(link =>
                    table.Services.Any(service => service.Link == link.Index) && view.MayHaveMoved(link, before)
                )
            )
            {
                missing.Clear();
                (wakingRounds, due) = (RoundsAfterWaking, loop.Now);
            }
        });

    /// <returns>Whether to ask (again).</returns>
    private bool EndRound()
    {
        var isComplete = sockets.Count > 0 && missing.Count == 0 && wakingRounds == 0;
        fruitlessRounds = missing.Count == 0 || missing.Any(table.IsResolved) ? 0 : fruitlessRounds + 1;
        missing.Clear();
        CloseSockets();
        if (fruitlessRounds == MaxFruitlessRounds)
        {
            failed();
        }

        return !isComplete && fruitlessRounds < MaxFruitlessRounds;
    }

    private bool StartRound()
    {
        // After a wake-up nothing counts as known, since any address may have changed.
        var isWaking = wakingRounds > 0;
        wakingRounds = Math.Max(0, wakingRounds - 1);
        var resolved = table
            .Services.Where(service => service.Lack is null)
            .SelectMany(service => service.Pointers.All);
        foreach (
            var known in resolved
                .GroupBy(pointer => new LinkPath(pointer.Question.Interface, pointer.Family))
                .Where(path => isWaking || path.Count() >= Crowd)
        )
        {
            try
            {
                Ask(known.Key, known.Where(_ => !isWaking).ToLookup(pointer => pointer.Question.Name));
            }
            catch (SocketException)
            {
                // Avahi holds the port alone, or runs in another network namespace: its word has to do.
            }
        }

        return sockets.Count > 0;
    }

    private void Ask(LinkPath path, ILookup<DnsName, RecordChange> known)
    {
        var socket = new MdnsSocket(path);
        sockets.Add(socket);
        loop.After(
            socket.ReceiveAsync((sender, packet) => loop.PostAsync(() => Receive(socket, path, sender, packet))),
            () => { }
        );
        QueryWriter
            .Write(table.BrowsedNames.Select(type => new Question(path.Interface, type, DnsType.Ptr)), question =>
                known[question.Name]
                    .Select(pointer => new DnsRecord(
                        question.Name,
                        DnsType.Ptr,
                        pointer.Data,
                        ClaimedTtl,
                        FlushesCache: false
                    ))
            )
            .ForEach(packet => socket.Send(packet));
    }

    private void Receive(MdnsSocket socket, LinkPath path, IPEndPoint sender, byte[] packet)
    {
        if (sender.Port != MdnsSocket.Port || missing.Count >= MaxMissing || !sockets.Contains(socket))
        {
            return;
        }

        // A printer that does not say where it is stays unresolved through no fault of Avahi's.
        var records = DnsReader.ReadResponse(packet).FindAll(record => record.Ttl > 0);
        var hosts = records
            .Where(record => record.Type is DnsType.A or DnsType.Aaaa)
            .Select(record => record.Name)
            .ToHashSet();
        var located = records
            .Where(record => record.Type == DnsType.Srv && hosts.Contains(record.Data.Target))
            .Select(record => record.Name)
            .ToHashSet();
        missing.UnionWith(
            from record in records
            where
                record.Type == DnsType.Ptr
                && table.BrowsedNames.Contains(record.Name)
                && record.Data.Target.Parent.Equals(record.Name)
            let service = new Question(path.Interface, record.Data.Target, DnsType.Srv)
            where located.Contains(service.Name) ? !table.IsResolved(service) : !table.Contains(service)
            select service
        );
    }

    private void CloseSockets()
    {
        sockets.ForEach(socket => socket.Dispose());
        sockets.Clear();
    }
}
