using System.Net;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;

/// <summary>
/// A continuous multicast DNS querier (RFC 6762) without sockets or a clock: packets and times go in, packets come out.
/// </summary>
internal sealed class MdnsQuerier : IRecordSource
{
    /// <summary>Long enough for four queries.</summary>
    public static readonly TimeSpan ReconfirmTime = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan FirstInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestInterval = TimeSpan.FromHours(1);

    private readonly IRecordListener listener;
    private readonly Random random;
    private readonly RecordCache cache;
    private readonly HashSet<LinkPath> paths = [];
    private readonly HashSet<Question> askedEverywhere = [];
    private readonly Dictionary<Question, OpenQuestion> asked = [];
    private readonly Deadlines<OpenQuestion> deadlines = new();
    private readonly Queue<RecordChange> changes = [];
    private TimeSpan? listenerDue;

    public MdnsQuerier(IRecordListener listener, Random random)
    {
        (this.listener, this.random) = (listener, random);
        cache = new RecordCache(asked.ContainsKey, Notice, random.NextDouble());
    }

    public DnsName Domain => DnsName.Local;

    public int CachedBytes => cache.Bytes;

    /// <summary>When <see cref="Step"/> must next be called, if nothing else happens first.</summary>
    public TimeSpan? NextDue => Backoff.Earliest(listenerDue, cache.NextDue, deadlines.Next);

    private IEnumerable<int> Links => paths.Select(path => path.Interface).Distinct();

    public void Watch(Question question)
    {
        foreach (var one in OnEachLink(question))
        {
            if (asked.TryAdd(one, new OpenQuestion(one)))
            {
                Restart(asked[one]);
                cache.Replay(one);
            }
        }

        if (question.Interface == Question.Everywhere)
        {
            askedEverywhere.Add(question);
        }
    }

    public void Unwatch(Question question)
    {
        askedEverywhere.Remove(question);
        foreach (var one in OnEachLink(question))
        {
            if (asked.Remove(one, out var open))
            {
                deadlines.Cancel(open);
            }
        }
    }

    public void Add(LinkPath path)
    {
        paths.Add(path);
        AskAgain(path.Interface);
        foreach (var question in askedEverywhere)
        {
            Watch(question with { Interface = path.Interface });
        }
    }

    public void Remove(LinkPath path)
    {
        cache.Forget(path);
        paths.Remove(path);
        if (!Links.Contains(path.Interface))
        {
            foreach (var question in askedEverywhere)
            {
                Unwatch(question with { Interface = path.Interface });
            }
        }
    }

    /// <summary>Starts the back-off of an interface's questions afresh, because answers may have been missed.</summary>
    public void AskAgain(int link)
    {
        foreach (var open in asked.Values.Where(open => open.Question.Interface == link))
        {
            Restart(open);
        }
    }

    /// <summary>The interface may lead to another network now: what does not answer again is dropped (section 10.3).</summary>
    public void Reconfirm(int link, TimeSpan now)
    {
        cache.ExpireUnlessSeen(link, now + ReconfirmTime);
        AskAgain(link);
    }

    /// <summary>Takes a packet that was sent to the multicast group, which no router forwards (section 11).</summary>
    /// <returns>False if a record was refused for lack of room.</returns>
    public bool Receive(LinkPath path, IPEndPoint sender, ReadOnlySpan<byte> packet, TimeSpan now)
    {
        var fits = true;
        if (sender.Port == MdnsSocket.Port && paths.Contains(path))
        {
            foreach (var record in DnsReader.ReadResponse(packet).Where(record => IsOfUse(path.Interface, record)))
            {
                fits &= cache.Put(path, record, sender.Address, now);
            }
        }

        return fits;
    }

    /// <summary>Does what is due, brings the listener up to date, and returns the queries to send.</summary>
    public List<Query> Step(TimeSpan now)
    {
        var stale = cache.Advance(now);
        do
        {
            while (changes.TryDequeue(out var change))
            {
                listener.Apply(change);
            }

            listenerDue = listener.Settle(this, now);
        } while (changes.Count > 0);

        var questions = new List<Question>();
        var pause = TimeSpan.FromMilliseconds(random.Next(20, 121));
        while (deadlines.TryTakeDue(now, out var open))
        {
            Ask(open, now, pause, questions);
        }

        foreach (var question in stale)
        {
            if (asked.TryGetValue(question, out var open) && !(now - open.LastSent < FirstInterval))
            {
                open.LastSent = now;
                questions.Add(question);
            }
        }

        return
        [
            .. from onLink in questions.GroupBy(question => question.Interface)
            from path in paths
            where path.Interface == onLink.Key
            from packet in QueryWriter.Write(onLink, question => KnownAnswers(question, path, now))
            select new Query(path, packet),
        ];
    }

    private void Ask(OpenQuestion open, TimeSpan now, TimeSpan pause, List<Question> questions)
    {
        var isBrowsing = open.Question.Type == DnsType.Ptr;
        if (!isBrowsing && IsAnswered(open.Question))
        {
            // From here on the cache asks, as its answer ages.
            return;
        }

        var isFirstQuery = isBrowsing && open.IsRestarted;
        open.IsRestarted = false;
        if (open.LastSent + FirstInterval is { } soonest && soonest > now)
        {
            deadlines.Set(open, soonest);
        }
        else if (isFirstQuery)
        {
            // Machines that one event wakes together must not all ask together (section 5.2).
            deadlines.Set(open, now + pause);
        }
        else
        {
            questions.Add(open.Question);
            open.LastSent = now;
            deadlines.Set(open, now + open.Interval);
            open.Interval = open.Interval * 2 < LongestInterval ? open.Interval * 2 : LongestInterval;
        }
    }

    private void Restart(OpenQuestion open)
    {
        (open.Interval, open.IsRestarted) = (FirstInterval, true);
        deadlines.Set(open, TimeSpan.Zero);
    }

    private void Notice(RecordChange change)
    {
        if (asked.TryGetValue(change.Question, out var open))
        {
            changes.Enqueue(change);
            if (!change.IsPresent && change.Question.Type != DnsType.Ptr)
            {
                Restart(open);
            }
        }
    }

    /// <summary>A host gives its addresses of both kinds together (section 6.2), so either kind answers both questions.</summary>
    private bool IsAnswered(Question question) =>
        question.Type is DnsType.A or DnsType.Aaaa
            ? HasAnswer(question with { Type = DnsType.A }) || HasAnswer(question with { Type = DnsType.Aaaa })
            : HasAnswer(question);

    private bool HasAnswer(Question question) => cache.AnswersTo(question).Any(record => !record.IsLeaving);

    /// <summary>Any address may turn out to be a printer's, and its host will not repeat it within a second.</summary>
    private bool IsOfUse(int link, DnsRecord record) =>
        record.Type switch
        {
            DnsType.Ptr => asked.ContainsKey(new Question(link, record.Name, DnsType.Ptr)),
            DnsType.Srv or DnsType.Txt => asked.ContainsKey(new Question(link, record.Name.Parent, DnsType.Ptr)),
            _ => true,
        };

    private IEnumerable<DnsRecord> KnownAnswers(Question question, LinkPath path, TimeSpan now) =>
        from record in cache.AnswersTo(question)
        let left = record.Received + record.Lifetime - now
        where record.Family == path.Family && !record.IsLeaving && left > record.Lifetime / 2
        select new DnsRecord(question.Name, question.Type, record.Data, (uint)left.TotalSeconds, FlushesCache: false);

    private IEnumerable<Question> OnEachLink(Question question) =>
        question.Interface == Question.Everywhere
            ? Links.Select(link => question with { Interface = link })
            : [question];

    internal sealed record Query(LinkPath Path, byte[] Packet);

    private sealed class OpenQuestion(Question question)
    {
        public Question Question => question;

        public TimeSpan Interval { get; set; }

        public bool IsRestarted { get; set; }

        public TimeSpan? LastSent { get; set; }
    }
}
