using System.Net;
using System.Net.Sockets;

namespace CupsBrowsed.Daemon.Discovery.DnsSd;

/// <summary>
/// Avahi silently misses printers in a crowd: a burst overruns its socket, its next query may be an hour away, and its
/// cache holds 4,096 records. So once a crowd has settled, this asks the link for any printer that Avahi has not given us.
/// Avahi hears the answers too, which is usually all that it needs.
/// </summary>
/// <param name="table">What Avahi has given us.</param>
/// <param name="loop">The loop that feeds the table.</param>
/// <param name="failed">Is called when printers keep answering and Avahi still does not report them.</param>
internal sealed class AvahiAudit(ServiceTable table, EventLoop loop, Action failed) : IRecordListener, IDisposable
{
    /// <summary>Fewer services than this on one path cannot overrun Avahi, so a small network pays nothing.</summary>
    private const int Crowd = 50;

    private const int MaxFruitlessRounds = 3;
    private const int MaxMissing = 4096;
    private const uint ClaimedTtl = 4500;

    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(2);

    private readonly List<MdnsSocket> sockets = [];
    private readonly HashSet<Question> missing = [];
    private TimeSpan? due;
    private int fruitlessRounds;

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

        return EventLoop.Earliest(tableDue, due);
    }

    public void Dispose()
    {
        sockets.ForEach(socket => socket.Dispose());
        sockets.Clear();
    }

    /// <returns>Whether to ask (again).</returns>
    private bool EndRound()
    {
        var isComplete = sockets.Count > 0 && missing.Count == 0;
        fruitlessRounds = missing.Count == 0 || missing.Any(table.IsResolved) ? 0 : fruitlessRounds + 1;
        missing.Clear();
        Dispose();
        if (fruitlessRounds == MaxFruitlessRounds)
        {
            failed();
        }

        return !isComplete && fruitlessRounds < MaxFruitlessRounds;
    }

    private bool StartRound()
    {
        var resolved = table.Services.Where(service => service.Lack is null).SelectMany(service => service.Pointers.All);
        foreach (var known in resolved.GroupBy(pointer => new LinkPath(pointer.Question.Interface, pointer.Family)).Where(path => path.Count() >= Crowd))
        {
            try
            {
                Ask(known.Key, known.ToLookup(pointer => pointer.Question.Name));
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
        loop.After(socket.ReceiveAsync((sender, packet) => loop.PostAsync(() => Hear(socket, path, sender, packet))), () => { });
        QueryWriter.Write(
            table.BrowsedNames.Select(type => new Question(path.Interface, type, DnsType.Ptr)),
            question => known[question.Name].Select(pointer => new DnsRecord(question.Name, DnsType.Ptr, pointer.Data, ClaimedTtl, FlushesCache: false)))
            .ForEach(packet => socket.Send(packet));
    }

    private void Hear(MdnsSocket socket, LinkPath path, IPEndPoint sender, byte[] packet)
    {
        if (sender.Port == MdnsQuerier.Port && missing.Count < MaxMissing && sockets.Contains(socket))
        {
            missing.UnionWith(
                from record in DnsReader.ReadResponse(packet)
                where record is { Type: DnsType.Ptr, Ttl: > 0 } && table.BrowsedNames.Contains(record.Name)
                let service = new Question(path.Interface, record.Data.Target, DnsType.Srv)
                where !table.IsResolved(service)
                select service);
        }
    }
}
