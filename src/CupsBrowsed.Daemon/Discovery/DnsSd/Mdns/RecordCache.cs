using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;

/// <summary>The records heard on all links, with their lifetimes (RFC 6762, sections 5.2 and 10).</summary>
/// <param name="isWatched">Only the answers to watched questions are refreshed.</param>
/// <param name="changed">Is told of each record that comes or goes.</param>
/// <param name="phase">From 0 to 1, at random, so that the machines of a network do not all refresh at once.</param>
internal sealed class RecordCache(Func<Question, bool> isWatched, Action<RecordChange> changed, double phase)
{
    /// <summary>Room for a server with 1,500 queues, each announced with and without TLS.</summary>
    public const int MaxBytesPerSender = 8 << 20;

    public const int MaxBytes = 24 << 20;

    /// <summary>For the SRV, TXT or address records of one name.</summary>
    public const int MaxRecordsPerName = 32;

    /// <summary>The longest that the standard recommends. It limits how long a flood can occupy the cache.</summary>
    public const uint MaxTtl = 4500;

    private const int Refreshes = 4;

    private static readonly TimeSpan OneSecond = TimeSpan.FromSeconds(1);

    private readonly Dictionary<Question, RecordSet> sets = [];
    private readonly Dictionary<IPAddress, int> bytesBySender = [];
    private readonly Deadlines<CachedRecord> deadlines = new();

    public int Bytes { get; private set; }

    public TimeSpan? NextDue => deadlines.Next;

    public IEnumerable<CachedRecord> AnswersTo(Question question) =>
        sets.TryGetValue(question, out var set) ? set.Values : [];

    /// <returns>False if there was no room for it.</returns>
    public bool Put(LinkPath path, DnsRecord record, IPAddress sender, TimeSpan now)
    {
        var question = new Question(path.Interface, record.Name, record.Type);
        var known = sets.GetValueOrDefault(question)?.GetValueOrDefault(new Key(path.Family, record.Data));
        if (record.Ttl == 0)
        {
            LetLeave(known, now + OneSecond);
            return true;
        }

        // PTR records are shared between printers, so one that claims to replace the others is mistaken.
        if (record.FlushesCache && record.Type != DnsType.Ptr)
        {
            foreach (
                var older in AnswersTo(question)
                    .Where(other => other.Family == path.Family && now - other.Received > OneSecond)
            )
            {
                LetLeave(older, now + OneSecond);
            }
        }

        if ((known ?? Add(new CachedRecord(question, path.Family, record.Data, sender))) is not { } cached)
        {
            return false;
        }

        (cached.Received, cached.Lifetime) = (now, TimeSpan.FromSeconds(Math.Min(record.Ttl, MaxTtl)));
        (cached.RefreshesAsked, cached.IsLeaving) = (0, false);
        Schedule(cached, now);
        return true;
    }

    /// <summary>Reports the answers that are here already to a question that has just come to be watched.</summary>
    public void Replay(Question question)
    {
        foreach (var record in AnswersTo(question).OrderBy(record => record.Received))
        {
            if (!record.IsLeaving)
            {
                Schedule(record, record.Received);
            }

            changed(record.ToChange(isPresent: true));
        }
    }

    /// <summary>Removes what has expired, and returns the questions whose answers are about to.</summary>
    public List<Question> Advance(TimeSpan now)
    {
        var stale = new List<Question>();
        while (deadlines.TryTakeDue(now, out var record))
        {
            if (record.IsLeaving || record.RefreshesAsked == Refreshes || !isWatched(record.Question))
            {
                Remove(record);
                continue;
            }

            stale.Add(record.Question);
            record.RefreshesAsked++;
            Schedule(record, now);
        }

        return stale;
    }

    /// <summary>The interface may now lead elsewhere: its records go at the deadline unless they are heard again.</summary>
    public void ExpireUnlessSeen(int link, TimeSpan deadline)
    {
        foreach (var record in RecordsOn(link).Where(record => !record.IsLeaving))
        {
            if (isWatched(record.Question))
            {
                record.IsLeaving = true;
                deadlines.Set(record, deadline);
            }
            else
            {
                Remove(record);
            }
        }
    }

    public void Forget(LinkPath path) =>
        RecordsOn(path.Interface).FindAll(record => record.Family == path.Family).ForEach(Remove);

    private List<CachedRecord> RecordsOn(int link) =>
        [.. sets.Where(set => set.Key.Interface == link).SelectMany(set => set.Value.Values)];

    private void LetLeave(CachedRecord? record, TimeSpan deadline)
    {
        if (record is not null && (!record.IsLeaving || deadline < deadlines.Of(record)))
        {
            record.IsLeaving = true;
            deadlines.Set(record, deadline);
        }
    }

    private void Schedule(CachedRecord record, TimeSpan now)
    {
        var due = record.Received + record.Lifetime;
        if (isWatched(record.Question) && record.RefreshesAsked < Refreshes)
        {
            // At 80, 85, 90 and 95%, each put off by up to 2% to a common beat, so that many records share one query.
            var beat = record.Lifetime.Ticks / 50;
            var earliest = record.Received + (record.Lifetime * (0.80 + (0.05 * record.RefreshesAsked)));
            due = earliest + TimeSpan.FromTicks(beat - ((earliest.Ticks + (long)(phase * beat)) % beat));
        }

        // A process that was frozen finds everything overdue, and must still leave printers the time to answer.
        var soonest = now + (record.Lifetime / 40 < OneSecond ? record.Lifetime / 40 : OneSecond);
        deadlines.Set(record, due > soonest ? due : soonest);
    }

    private CachedRecord? Add(CachedRecord record)
    {
        // What nobody has asked for must leave room for what somebody has.
        var room = isWatched(record.Question) ? MaxBytes : MaxBytes * 2 / 3;
        if (
            Bytes + record.Cost > room
            || bytesBySender.GetValueOrDefault(record.Sender) + record.Cost > MaxBytesPerSender
        )
        {
            return null;
        }

        if (!sets.TryGetValue(record.Question, out var set))
        {
            sets[record.Question] = set = [];
        }
        else if (record.Question.Type != DnsType.Ptr && set.Count == MaxRecordsPerName)
        {
            Remove(set.Values.MinBy(other => other.Received)!);
        }

        set[new Key(record.Family, record.Data)] = record;
        Charge(record.Sender, record.Cost);
        changed(record.ToChange(isPresent: true));
        return record;
    }

    private void Remove(CachedRecord record)
    {
        var set = sets[record.Question];
        set.Remove(new Key(record.Family, record.Data));
        if (set.Count == 0)
        {
            sets.Remove(record.Question);
        }

        deadlines.Cancel(record);
        Charge(record.Sender, -record.Cost);
        changed(record.ToChange(isPresent: false));
    }

    private void Charge(IPAddress sender, int bytes)
    {
        Bytes += bytes;
        if ((bytesBySender[sender] = bytesBySender.GetValueOrDefault(sender) + bytes) == 0)
        {
            bytesBySender.Remove(sender);
        }
    }

    private sealed record Key(AddressFamily Family, RecordData Data);

    private sealed class RecordSet : Dictionary<Key, CachedRecord>;
}
