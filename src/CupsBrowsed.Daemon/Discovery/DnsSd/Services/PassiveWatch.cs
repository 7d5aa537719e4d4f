using System.Net;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>
/// Stands between a listener and its source. Once a printer has said where and what it is, the source stops asking,
/// and changes are taken from what the printer announces by itself (RFC 6762, section 8.4). Only the search for
/// printers goes on, which those that are known do not answer.
/// </summary>
internal sealed class PassiveWatch : IRecordListener, IRecordSource
{
    /// <summary>From the first answer, for the rest of a set and for the addresses of the other family.</summary>
    public static readonly TimeSpan Settling = TimeSpan.FromSeconds(2.5);

    private const int MaxAnswersPerQuestion = 32;
    private const int MaxBytes = 24 << 20;
    private const int BytesPerAnswer = 400;

    /// <summary>What is replaced or withdrawn stays this long, as it may be in the next packet (RFC 6762, section 10).</summary>
    private static readonly TimeSpan OneSecond = TimeSpan.FromSeconds(1);

    /// <summary>For a printer that does not mark its new records as replacing the old.</summary>
    private static readonly TimeSpan UsualLifetime = TimeSpan.FromSeconds(120);

    private readonly IRecordListener listener;
    private readonly LinkListener links;
    private readonly Func<TimeSpan> clock;
    private readonly Dictionary<Question, Watched> watched = [];
    private readonly Deadlines<Question> settled = new();
    private readonly Deadlines<Question> departures = new();
    private IRecordSource? source;
    private int bytes;

    public PassiveWatch(IRecordListener listener, LinkListener links, Func<TimeSpan> clock)
    {
        (this.listener, this.links, this.clock) = (listener, links, clock);
        links.Heard += Hear;
    }

    private enum Stage
    {
        Unanswered,
        Answered,
        Passive,
    }

    public DnsName Domain => source!.Domain;

    public void Watch(Question question)
    {
        source!.Watch(question);
        if (
            question.Type != DnsType.Ptr
            && question.Interface != Question.Everywhere
            && links.Listen(question.Interface)
        )
        {
            watched.TryAdd(question, new Watched());
        }
    }

    public void Unwatch(Question question)
    {
        watched.Remove(question, out var state);
        bytes -= state?.Answers.Sum(answer => CostOf(answer.Change.Data)) ?? 0;
        settled.Cancel(question);
        departures.Cancel(question);
        if (state?.Stage != Stage.Passive)
        {
            source!.Unwatch(question);
        }
    }

    public void Apply(RecordChange change)
    {
        if (!watched.TryGetValue(change.Question, out var state))
        {
            listener.Apply(change);
            return;
        }

        Note(state, change);
        if (change.IsPresent)
        {
            NoteAnswered(change.Question);

            // A host gives its addresses of both kinds together, so either kind answers both questions.
            if (change.Question.Type is DnsType.A or DnsType.Aaaa)
            {
                NoteAnswered(
                    change.Question with
                    {
                        Type = change.Question.Type == DnsType.A ? DnsType.Aaaa : DnsType.A,
                    }
                );
            }
        }
    }

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        this.source = source;
        while (settled.TryTakeDue(now, out var question))
        {
            watched[question].Stage = Stage.Passive;
            source.Unwatch(question);
        }

        while (departures.TryTakeDue(now, out var question))
        {
            var state = watched[question];
            foreach (var answer in state.Answers.FindAll(answer => answer.LeavesAt <= now))
            {
                Note(state, answer.Change with { IsPresent = false });
            }

            departures.Set(question, state.Answers.Min(answer => answer.LeavesAt));
        }

        return Backoff.Earliest(listener.Settle(this, now), settled.Next, departures.Next);
    }

    private static int CostOf(RecordData data) => BytesPerAnswer + data.Bytes.Length + data.Target.Wire.Length;

    private void NoteAnswered(Question question)
    {
        if (watched.TryGetValue(question, out var state) && state.Stage == Stage.Unanswered)
        {
            state.Stage = Stage.Answered;
            settled.Set(question, clock() + Settling);
        }
    }

    private void Note(Watched state, RecordChange change)
    {
        var removed = state.Answers.RemoveAll(known =>
            known.Change.Family == change.Family && known.Change.Data.Equals(change.Data)
        );
        bytes -= removed * CostOf(change.Data);
        if (change.IsPresent)
        {
            state.Answers.Add(new Answer(change) { HeardAt = clock() });
            bytes += CostOf(change.Data);
        }

        listener.Apply(change);
        if (state.Answers.Count > MaxAnswersPerQuestion)
        {
            Note(state, state.Answers[0].Change with { IsPresent = false });
        }
    }

    private void Hear(LinkPath path, IPAddress sender, List<DnsRecord> records)
    {
        var now = clock();
        foreach (var record in records)
        {
            var question = new Question(path.Interface, record.Name, record.Type);
            if (!watched.TryGetValue(question, out var state) || state.Stage == Stage.Unanswered)
            {
                continue;
            }

            state.Answers.ForEach(answer => answer.Hear(record, now));
            var isNew = record.Ttl > 0 && !state.Answers.Exists(answer => answer.Change.Data.Equals(record.Data));
            if (isNew && bytes + CostOf(record.Data) <= MaxBytes)
            {
                Note(state, new RecordChange(question, path.Family, record.Data, IsPresent: true, sender));
            }

            departures.Set(question, state.Answers.Min(answer => answer.LeavesAt));
        }
    }

    private sealed class Watched
    {
        public Stage Stage { get; set; }

        public List<Answer> Answers { get; } = new(1);
    }

    private sealed class Answer(RecordChange change)
    {
        public RecordChange Change => change;

        public TimeSpan HeardAt { get; set; }

        public TimeSpan? LeavesAt { get; private set; }

        /// <summary>Takes in a record of the same name and type.</summary>
        public void Hear(DnsRecord record, TimeSpan now)
        {
            var isSame = record.Data.Equals(change.Data);
            var isReplaced = record.Ttl > 0 && now - HeardAt > (record.FlushesCache ? OneSecond : UsualLifetime);
            if (isSame && record.Ttl > 0)
            {
                (HeardAt, LeavesAt) = (now, null);
            }
            else if (isSame || isReplaced)
            {
                LeavesAt ??= now + OneSecond;
            }
        }
    }
}
