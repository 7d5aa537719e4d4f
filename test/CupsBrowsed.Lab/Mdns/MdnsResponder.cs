using System.Collections.Concurrent;
using System.Net;

namespace CupsBrowsed.Lab;

/// <summary>
/// Announces services from a host and answers queries for them. It never probes, so it is quick and takes any name.
/// </summary>
public sealed class MdnsResponder : IDisposable
{
    private readonly LabHost host;
    private readonly Lock gate = new();
    private readonly List<MdnsChannel> channels = [];
    private readonly HashSet<Announcement> active = [];
    private readonly ConcurrentQueue<DnsQuery> queries = [];
    private readonly Dictionary<(MdnsChannel, IPEndPoint), DnsQuery> unfinished = [];
    private readonly Dictionary<MdnsChannel, ILookup<string, (DnsRecord Record, DnsRecord[] All)>> indexes = [];

    internal MdnsResponder(LabHost host)
    {
        this.host = host;
        OpenChannels();
    }

    /// <summary>Every query heard since the responder's first use.</summary>
    public IReadOnlyList<DnsQuery> Queries => [.. queries];

    /// <summary>As behind an access point that passes multicast one way only.</summary>
    public bool HearsNothing { get; set; }

    public Announcement Announce(DnsSdService service) => AnnounceAll([service])[0];

    public Announcement[] AnnounceAll(IEnumerable<DnsSdService> services)
    {
        Announcement[] announcements = [.. services.Select(service => new Announcement(this, service))];
        Publish(announcements);
        return announcements;
    }

    public void Withdraw(IReadOnlyList<Announcement> announcements)
    {
        lock (gate)
        {
            active.ExceptWith(announcements);
            indexes.Clear();

            // The host's addresses may serve other services still.
            Multicast(announcements, records =>
                [.. records.Where(record => !record.IsAddress).Select(record => record with { Ttl = 0 })]
            );
        }
    }

    /// <summary>Multicasts any bytes on every link.</summary>
    public void SendRaw(byte[] packet)
    {
        lock (gate)
        {
            channels.ForEach(channel => channel.Send([packet]));
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            channels.ForEach(channel => channel.Dispose());
            active.Clear();
        }
    }

    internal void Forget(Announcement announcement)
    {
        lock (gate)
        {
            active.Remove(announcement);
            indexes.Clear();
        }
    }

    internal void Publish(IReadOnlyList<Announcement> announcements)
    {
        lock (gate)
        {
            OpenChannels();
            active.UnionWith(announcements);
            indexes.Clear();
            Multicast(announcements, records => records);
        }

        _ = AnnounceAgainAsync(announcements);
    }

    // RFC 6762, section 8.3. Caches also wait for this second announcement before they drop the records that it replaces.
    private async Task AnnounceAgainAsync(IReadOnlyList<Announcement> announcements)
    {
        await Task.Delay(TimeSpan.FromSeconds(1.1));
        lock (gate)
        {
            Multicast([.. announcements.Where(active.Contains)], records => records);
        }
    }

    private void Multicast(IReadOnlyList<Announcement> announcements, Func<DnsRecord[], DnsRecord[]> select) =>
        channels.ForEach(channel =>
            channel.Send(
                DnsRecord.Responses(announcements.Select(announcement => select(announcement.RecordsOn(channel))))
            )
        );

    private void OpenChannels()
    {
        foreach (var face in host.Interfaces.Where(face => channels.All(channel => channel.Interface != face)))
        {
            if (face.Addressing.HasFlag(Addressing.IPv4))
            {
                channels.Add(new MdnsChannel(host, face, Families.IPv4, Hear));
            }

            if (face.Addressing.HasFlag(Addressing.LinkLocal))
            {
                channels.Add(new MdnsChannel(host, face, Families.IPv6, Hear));
            }
        }
    }

    // RFC 6762, section 7.2: a long list of known answers spans packets, and the answer waits for its end.
    private void Hear(MdnsChannel channel, DnsQuery query)
    {
        if (HearsNothing)
        {
            return;
        }

        queries.Enqueue(query);
        lock (gate)
        {
            var whole = unfinished.Remove((channel, query.Sender), out var start) ? start.ContinuedBy(query) : query;
            if (whole.Truncated)
            {
                unfinished[(channel, query.Sender)] = whole;
                _ = AnswerUnlessContinuedAsync(channel, whole);
            }
            else
            {
                Answer(channel, whole);
            }
        }
    }

    private async Task AnswerUnlessContinuedAsync(MdnsChannel channel, DnsQuery query)
    {
        await Task.Delay(400);
        lock (gate)
        {
            if (ReferenceEquals(unfinished.GetValueOrDefault((channel, query.Sender)), query))
            {
                unfinished.Remove((channel, query.Sender));
                Answer(channel, query);
            }
        }
    }

    private void Answer(MdnsChannel channel, DnsQuery query)
    {
        if (!indexes.TryGetValue(channel, out var index))
        {
            indexes[channel] = index = active
                .Select(announcement => announcement.RecordsOn(channel))
                .SelectMany(all => all.Select(record => (Record: record, All: all)))
                .ToLookup(entry => entry.Record.NameText, StringComparer.OrdinalIgnoreCase);
        }

        channel.Send(
            DnsRecord.Responses(
                from question in query.Questions.Distinct()
                from entry in index[question.Name]
                where
                    (question.Type == entry.Record.Type || question.Type == DnsType.Any)
                    && !IsKnown(entry.Record, query)
                select entry.Record.Type == DnsType.Pointer ? entry.All : [entry.Record]
            )
        );
    }

    private static bool IsKnown(DnsRecord record, DnsQuery query) =>
        record.Type == DnsType.Pointer
        && query.KnownAnswers.TryGetValue(DnsQuery.TextOf(record.Data), out var left)
        && left > record.Ttl / 2;
}
