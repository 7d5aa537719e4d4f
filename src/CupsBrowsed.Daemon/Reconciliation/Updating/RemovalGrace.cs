using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Cups;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>
/// Keeps a queue without a printer for its jobs, and a moment longer: a returning printer takes them before it is
/// announced, and the queue would be removed only to be made again.
/// </summary>
internal sealed class RemovalGrace(TimeProvider time)
{
    private static readonly TimeSpan Moment = TimeSpan.FromSeconds(2.5);

    /// <summary>Null while the queue still has jobs.</summary>
    private readonly ConcurrentDictionary<string, long?> emptySince = new(StringComparer.OrdinalIgnoreCase);

    public bool Keeps(LocalQueue queue)
    {
        if (queue.Jobs > 0)
        {
            emptySince[queue.Name] = null;
            return true;
        }

        if (!emptySince.TryGetValue(queue.Name, out var since))
        {
            return false;
        }

        since ??= time.GetTimestamp();
        if (time.GetElapsedTime(since.Value) < Moment)
        {
            emptySince[queue.Name] = since;
            return true;
        }

        Forget(queue.Name);
        return false;
    }

    public void Forget(string queue) => emptySince.TryRemove(queue, out _);
}
