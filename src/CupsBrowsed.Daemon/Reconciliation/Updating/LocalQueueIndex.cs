using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

internal enum ListingChange
{
    Appeared,
    Left,
    MaybeModified,
}

/// <summary>Which of cupsd's queues are ours and which the user's, as last seen.</summary>
internal sealed class LocalQueueIndex
{
    private readonly Dictionary<string, Entry> entries = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, ForeignQueue> foreign = new(StringComparer.OrdinalIgnoreCase);
    private bool listed;

    /// <summary>Raised first once cupsd has answered. No queue can be named before that.</summary>
    public event Action<ImmutableArray<ForeignQueue>>? ForeignChanged;

    public event Action<string, QueueReport>? Reported;

    public IEnumerable<string> Ours => entries.Where(entry => entry.Value.Report.Exists).Select(entry => entry.Key);

    public bool IsOurs(string queue) => entries.GetValueOrDefault(queue)?.Report.Exists == true;

    /// <summary>Whether one of our queues was paused, resumed, closed or opened since the last look.</summary>
    public bool WasSwitched(CupsdEvent eventLog) =>
        entries.GetValueOrDefault(eventLog.Queue) is { } entry
        && entry.Switches != (eventLog.Stopped, eventLog.Accepting);

    /// <summary>Takes in a full listing, and tells which of our queues need a look.</summary>
    public List<(string Queue, ListingChange Change)> Replace(List<LocalQueue> queues, Func<LocalQueue, bool> isOurs)
    {
        var ours = queues
            .Where(isOurs)
            .DistinctBy(queue => queue.Name, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(queue => queue.Name, StringComparer.OrdinalIgnoreCase);
        var changes = Ours.Where(name => !ours.ContainsKey(name)).Select(name => (name, ListingChange.Left)).ToList();
        foreach (var queue in ours.Values)
        {
            if (entries.GetValueOrDefault(queue.Name) is not { Report.Exists: true } entry)
            {
                changes.Add((queue.Name, ListingChange.Appeared));
                Set(
                    queue.Name,
                    new Entry(
                        new QueueReport(QueueCondition.AwaitsPrinter),
                        DateTimeOffset.MinValue,
                        queue.ConfiguredAt,
                        SwitchesOf(queue)
                    )
                );
            }
            else if (entry.MayDifferFrom(queue))
            {
                changes.Add((queue.Name, ListingChange.MaybeModified));
            }
        }

        var others = queues
            .Where(queue => !queue.Temporary && !ours.ContainsKey(queue.Name))
            .Select(queue => new ForeignQueue(queue.Name, queue.DeviceUri))
            .ToList();
        if (
            !listed
            || others.Count != foreign.Count
            || others.Exists(queue => foreign.GetValueOrDefault(queue.Name) != queue)
        )
        {
            listed = true;
            foreign.Clear();
            others.ForEach(queue => foreign[queue.Name] = queue);
            ForeignChanged?.Invoke([.. foreign.Values]);
        }

        return changes;
    }

    /// <summary>Takes in a look at one queue, and tells whether its condition is a new one.</summary>
    public bool Note(string queue, QueueOutcome outcome, DateTimeOffset lookedAt)
    {
        var other = outcome is { Condition: QueueCondition.Foreign, Queue: { } actual }
            ? new ForeignQueue(actual.Name, actual.DeviceUri)
            : null;
        if (other != foreign.GetValueOrDefault(queue))
        {
            foreign.Remove(queue);
            if (other is not null)
            {
                foreign[queue] = other;
            }

            ForeignChanged?.Invoke([.. foreign.Values]);
        }

        var rejects = outcome is { Queue.Accepting: false, Condition: not QueueCondition.Foreign };
        var rejectingSince = entries.GetValueOrDefault(queue)?.Report.RejectingSince ?? lookedAt;
        return Set(
            queue,
            new Entry(
                new QueueReport(outcome.Condition)
                {
                    RejectingSince = rejects ? rejectingSince : null,
                    Awaited = outcome.Awaited,
                },
                lookedAt,
                outcome.Queue?.ConfiguredAt ?? default,
                outcome.Queue is null ? default : SwitchesOf(outcome.Queue)
            )
        );
    }

    /// <summary>Tells whether the problem is a new one.</summary>
    public bool NoteProblem(string queue, string problem)
    {
        var entry = entries.GetValueOrDefault(queue)
            ?? new Entry(new QueueReport(QueueCondition.Absent), default, default, default);
        return Set(queue, entry with { Report = entry.Report with { Problem = problem } });
    }

    /// <summary>What can change without a new configuration time.</summary>
    private static (bool Stopped, bool Accepting) SwitchesOf(LocalQueue queue) =>
        (queue.State == IppPrinterState.Stopped, queue.Accepting);

    private bool Set(string queue, Entry entry)
    {
        var before = entries.GetValueOrDefault(queue)?.Report;
        if (entry.Report is { Exists: false, Problem: null })
        {
            entries.Remove(queue);
            if (before is null)
            {
                return false;
            }
        }
        else
        {
            entries[queue] = entry;
        }

        if (before != entry.Report)
        {
            Reported?.Invoke(queue, entry.Report);
        }

        return before != entry.Report;
    }

    private sealed record Entry(
        QueueReport Report,
        DateTimeOffset LookedAt,
        DateTimeOffset ConfiguredAt,
        (bool Stopped, bool Accepting) Switches
    )
    {
        /// <summary>cupsd's time counts whole seconds, so it does not show a change in the second of the last look.</summary>
        public bool MayDifferFrom(LocalQueue queue) =>
            queue.ConfiguredAt != ConfiguredAt
            || LookedAt - ConfiguredAt < TimeSpan.FromSeconds(1)
            || SwitchesOf(queue) != Switches;
    }
}
