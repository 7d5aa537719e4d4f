using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>
/// DNS-SD and a directory do not tell that a server's queue is paused or rejecting, so each server that has given us a
/// queue in those ways is asked: once for all its queues, each <c>BrowseInterval</c>. A printer is never asked.
/// </summary>
/// <param name="list">Asks one server.</param>
/// <param name="report">Told of each printer's state, by its id.</param>
/// <param name="time">The clock.</param>
internal sealed class ServerStateWatch(ListServer list, Action<string, ServerState?> report, TimeProvider time)
{
    private const int ConcurrentServers = 16;

    /// <summary>A burst of new queues costs their server one listing in this time.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(1);

    private readonly Rounds rounds = new(time);
    private volatile Watched watched = new([], Timeout.InfiniteTimeSpan);

    public void UsePlan(QueuePlan plan)
    {
        var printers = plan
            .Queues.Values.SelectMany(queue => queue.Ready)
            .Where(printer => printer is { Announced: true, Best: { IsCupsQueue: true, SpeaksIpp: true } })
            .Where(printer => !ServerHints.IsStateListed(printer))
            .ToDictionary(printer => printer.Id);
        var before = watched;
        watched = new(printers, printers.Count == 0 ? Timeout.InfiniteTimeSpan : plan.Settings.BrowseInterval);
        if (watched.Interval != before.Interval || !printers.Keys.All(before.Printers.ContainsKey))
        {
            rounds.Wake();
        }
    }

    public Task RunAsync(CancellationToken stop) => rounds.RunAsync(AskAllAsync, () => watched.Interval, stop);

    private async Task<bool> AskAllAsync(CancellationToken stop)
    {
        var servers = watched.Printers.Values.ToLookup(printer => (printer.Best.Host, printer.Best.Port));
        if (servers.Count > 0)
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = ConcurrentServers, CancellationToken = stop };
            await Parallel.ForEachAsync(servers, options, AskAsync);
            await Task.Delay(Rest, time, stop);
        }

        return true;
    }

    private async ValueTask AskAsync(IEnumerable<PrinterProfile> ofOneServer, CancellationToken stop)
    {
        var listed = await list(ofOneServer.First().Best, stop);
        foreach (var printer in ofOneServer)
        {
            var state = listed.GetValueOrDefault(printer.Best.Resource)?.State;
            if (state != printer.ServerState)
            {
                report(printer.Id, state);
            }
        }
    }

    private sealed record Watched(Dictionary<string, PrinterProfile> Printers, TimeSpan Interval);
}
