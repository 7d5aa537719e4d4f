using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Reconciliation.Scheduling;

/// <summary>The queues whose files somebody else has touched. Notes may come from any thread.</summary>
internal sealed class RepairSchedule
{
    private const int MaxNotes = 20_000;

    private readonly ConcurrentDictionary<string, bool> fileNames = [];
    private int concernsAll;

    public bool HasWork => concernsAll != 0 || !fileNames.IsEmpty;

    /// <param name="file">Null when it could be any.</param>
    public void Note(StateFile? file)
    {
        if (file is { } known && fileNames.Count < MaxNotes)
        {
            fileNames[known.Name] = true;
        }
        else
        {
            Interlocked.Exchange(ref concernsAll, 1);
        }
    }

    public void Note(string queue) => fileNames[StateDirectory.FileNameFor(queue)] = true;

    /// <summary>Those of the queues that were noted since the last call.</summary>
    public List<string> Take(IEnumerable<string> queues)
    {
        var all = Interlocked.Exchange(ref concernsAll, 0) != 0;
        var noted = fileNames.Keys.Where(name => fileNames.TryRemove(name, out _)).ToHashSet();
        return [.. queues.Where(queue => all || noted.Contains(StateDirectory.FileNameFor(queue)))];
    }
}
