using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Printers;

internal delegate Task<QueryResult> AskPrinter(PrinterProfile printer, Settings settings, CancellationToken cancel);

/// <summary>
/// Starts the queries that are due, a few at a time. One that takes long gives up its turn and runs on, so silent
/// printers cannot hold up the rest. It belongs to the registry's thread.
/// </summary>
/// <param name="registry">Says who is due, and gets the answers.</param>
/// <param name="ask">Does one query.</param>
/// <param name="post">Runs an action on the registry's thread.</param>
/// <param name="time">The clock.</param>
internal sealed class QueryRunner(PrinterRegistry registry, AskPrinter ask, Action<Action> post, TimeProvider time)
{
    public const int MaxRunning = 128;

    /// <summary>A stock cupsd takes 100 clients.</summary>
    public const int MaxRunningPerServer = 64;

    private const int Turns = 8;

    private static readonly TimeSpan TurnLength = TimeSpan.FromMilliseconds(150);

    private readonly Dictionary<string, (CancellationTokenSource Cancel, long StartedAt, IPEndPoint Server)> running =
    [];
    private readonly Queue<string> fresh = new();
    private readonly Queue<string> failing = new();
    private readonly HashSet<string> waiting = [];
    private readonly HashSet<string> parked = [];

    public event Action<RemotePrinter, RemotePrinter>? Answered;

    /// <summary>The plan changed, so those that were not wanted may be now.</summary>
    public void Unpark()
    {
        foreach (var id in parked)
        {
            Enqueue(id);
        }

        parked.Clear();
    }

    public void Abandon(string id)
    {
        parked.Remove(id);
        if (running.Remove(id, out var query))
        {
            query.Cancel.Cancel();
        }
    }

    /// <summary>Starts what may start, and tells when to call again.</summary>
    /// <param name="isWanted">A printer that a rule keeps out is never contacted.</param>
    /// <param name="settings">The configuration.</param>
    /// <param name="stop">Ends all queries.</param>
    public TimeSpan? Step(Func<RemotePrinter, bool> isWanted, Settings settings, CancellationToken stop)
    {
        registry.Queries.TakeDue().ForEach(Enqueue);
        var crowded = new List<string>();
        var inTurn = running.Values.Count(query => time.GetElapsedTime(query.StartedAt) < TurnLength);
        while (
            inTurn < Turns && running.Count < MaxRunning && (fresh.TryDequeue(out var id) || failing.TryDequeue(out id))
        )
        {
            waiting.Remove(id);
            if (registry.Find(id) is not { Profile.Announced: true } printer || running.ContainsKey(id))
            {
                continue;
            }

            var server = new IPEndPoint(
                printer.Profile.Best.Addresses.FirstOrDefault(IPAddress.Any),
                printer.Profile.Best.Port
            );
            if (!isWanted(printer))
            {
                parked.Add(id);
            }
            else if (
                running.Count >= MaxRunningPerServer
                && running.Values.Count(query => query.Server.Equals(server)) >= MaxRunningPerServer
            )
            {
                crowded.Add(id);
            }
            else
            {
                inTurn++;
                _ = RunAsync(printer.Profile, server, settings, stop);
            }
        }

        crowded.ForEach(Enqueue);
        return Backoff.Earliest(
            registry.Queries.UntilNext,
            waiting.Count > 0 && inTurn >= Turns ? TurnLength / 3 : null
        );
    }

    private void Enqueue(string id)
    {
        if (waiting.Add(id))
        {
            (registry.Queries.IsFailing(id) ? failing : fresh).Enqueue(id);
        }
    }

    private async Task RunAsync(PrinterProfile printer, IPEndPoint server, Settings settings, CancellationToken stop)
    {
        var cancel = CancellationTokenSource.CreateLinkedTokenSource(stop);
        running[printer.Id] = (cancel, time.GetTimestamp(), server);
        registry.Queries.Started(printer.Id);
        QueryResult? result = null;
        try
        {
            result = await ask(printer, settings, cancel.Token);
        }
        catch (Exception) when (cancel.IsCancellationRequested)
        {
            // The printer is gone, or the daemon is stopping.
        }

        post(() =>
        {
            if (result is not null && !cancel.IsCancellationRequested)
            {
                running.Remove(printer.Id);
                var before = registry.Find(printer.Id)!;
                registry.Answered(printer.Id, result);
                Answered?.Invoke(before, registry.Find(printer.Id)!);
            }

            cancel.Dispose();
        });
    }
}
