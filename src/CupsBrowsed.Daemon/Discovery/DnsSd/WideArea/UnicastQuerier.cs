using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

/// <summary>Keeps the answers to one listener's questions fresh: each is asked again when its lifetime ends.</summary>
internal sealed class UnicastQuerier(DnsName domain, IRecordListener listener, UnicastContext context) : IRecordSource
{
    /// <summary>Stands for the interface, which unicast answers do not have.</summary>
    public const int NoInterface = 0;

    private const int MaxRunning = 8;

    /// <summary>Small servers give every record a lifetime of zero.</summary>
    private static readonly TimeSpan ShortestLifetime = TimeSpan.FromSeconds(5);

    /// <summary>However short the lifetimes, refreshing costs the name server at most 20 queries a second.</summary>
    private static readonly TimeSpan RestPerQuestion = TimeSpan.FromMilliseconds(50);

    private readonly Dictionary<Question, Watched> watched = [];
    private readonly Deadlines<Watched> deadlines = new();
    private int running;

    public DnsName Domain => domain;

    /// <summary>Whether each list (PTR question) has been answered or has failed.</summary>
    public bool HasAsked => Lists.All(list => list.WasAsked);

    /// <summary>Null while any list is answered: a server may refuse the service types that it lacks.</summary>
    public string? Failure => Lists.All(list => list.Failure is not null) ? Lists.FirstOrDefault()?.Failure : null;

    /// <summary>Whether records had to be dropped for want of room.</summary>
    public bool HasOverflowed { get; private set; }

    private List<Watched> Lists { get; } = [];

    public void Watch(Question question)
    {
        var entry = new Watched(question with { Interface = NoInterface });
        if (watched.TryAdd(entry.Question, entry))
        {
            deadlines.Set(entry, context.Loop.Now);
            if (question.Type == DnsType.Ptr)
            {
                Lists.Add(entry);
            }
        }
    }

    public void Unwatch(Question question)
    {
        if (watched.Remove(question with { Interface = NoInterface }, out var entry))
        {
            deadlines.Cancel(entry);
            Lists.Remove(entry);
            context.Bytes -= CostOf(entry.Question, entry.Answers);
        }
    }

    /// <summary>The network changed, and with it perhaps the name servers and all that they say.</summary>
    public void AskAgain()
    {
        foreach (var entry in watched.Values)
        {
            entry.Misses = 0;
            deadlines.Set(entry, context.Loop.Now);
        }
    }

    /// <summary>Takes back all that it reported. It is not stepped afterwards.</summary>
    public void Close()
    {
        Lists.ForEach(list => Replace(list, []));
        listener.Settle(this, context.Loop.Now);
        watched.Keys.ToList().ForEach(Unwatch);
    }

    /// <summary>Does what is due, and tells when to do so again.</summary>
    public TimeSpan? Step(TimeSpan now)
    {
        var listenerDue = listener.Settle(this, now);
        while (running < MaxRunning && deadlines.TryTakeDue(now, out var entry))
        {
            running++;
            var asking = context.Ask(entry.Question, context.Stop);
            context.Loop.After(asking, () => Take(entry, asking.Result));
        }

        return Backoff.Earliest(listenerDue, running < MaxRunning ? deadlines.Next : null);
    }

    private static int CostOf(Question question, IEnumerable<RecordData> answers) =>
        answers.Sum(data => CachedRecord.CostOf(question, data));

    /// <summary>A link-local address means nothing without the link that it was heard on.</summary>
    private static bool IsUsable(Question question, RecordData data) =>
        question.Type != DnsType.Aaaa || data.ToAddress(NoInterface) is { IsIPv6LinkLocal: false };

    private void Take(Watched entry, DnsReply reply)
    {
        running--;
        if (watched.GetValueOrDefault(entry.Question) != entry)
        {
            return;
        }

        var now = context.Loop.Now;
        entry.WasAsked = true;
        entry.Failure = reply.Failure;
        entry.Misses = reply.Lifetime is null ? entry.Misses + 1 : 0;
        var wait = reply.Lifetime ?? Backoff.After(entry.Misses, context.LongestRetryPause);
        var shortest = Math.Max(ShortestLifetime.Ticks, RestPerQuestion.Ticks * watched.Count);
        var due =
            now
            + TimeSpan.FromTicks(
                Math.Max(Math.Min(wait.Ticks, RecordCache.MaxTtl * TimeSpan.TicksPerSecond), shortest)
            );

        // A change of the network during the query has set an earlier time.
        deadlines.Set(entry, Backoff.Earliest(due, deadlines.Of(entry)));
        if (reply.Failure is null)
        {
            entry.ExpiresAt = due;
            Replace(entry, reply.Answers.Where(data => IsUsable(entry.Question, data)));
        }
        else if (now - entry.ExpiresAt >= context.OutageTime)
        {
            Replace(entry, []);
        }
    }

    private void Replace(Watched entry, IEnumerable<RecordData> answers)
    {
        var question = entry.Question;
        var before = entry.Answers;
        context.Bytes -= CostOf(question, before);
        entry.Answers = [];

        // Servers rotate their answers, so where not all fit, the known ones come first.
        var most = question.Type == DnsType.Ptr ? int.MaxValue : RecordCache.MaxRecordsPerName;
        foreach (var data in answers.OrderByDescending(before.Contains).Take(most))
        {
            var cost = CachedRecord.CostOf(question, data);
            if (context.Bytes + cost > RecordCache.MaxBytesPerSender)
            {
                HasOverflowed = true;
                break;
            }

            context.Bytes += cost;
            entry.Answers.Add(data);
        }

        Report(question, entry.Answers.Except(before), isPresent: true);
        Report(question, before.Except(entry.Answers), isPresent: false);
    }

    private void Report(Question question, IEnumerable<RecordData> records, bool isPresent)
    {
        foreach (var data in records)
        {
            listener.Apply(new RecordChange(question, AddressFamily.InterNetwork, data, isPresent));
        }
    }

    private sealed class Watched(Question question)
    {
        public Question Question => question;

        public HashSet<RecordData> Answers { get; set; } = [];

        public TimeSpan ExpiresAt { get; set; }

        public bool WasAsked { get; set; }

        public string? Failure { get; set; }

        /// <summary>Replies in a row that named no lifetime.</summary>
        public int Misses { get; set; }
    }
}
