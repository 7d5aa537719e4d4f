using System.Text;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>
/// Adds to a new queue's first answer whether its server has another whose description gives the same name. Broadcasts
/// come one by one and a directory may be filtered, so the sightings alone do not show that in time.
/// </summary>
internal sealed class SharedNameQuery(AskPrinter ask, ListServer list, TimeProvider time)
{
    /// <summary>One listing serves a burst of new queues.</summary>
    private static readonly TimeSpan Freshness = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, (Task<ILookup<string, string>> Resources, long AskedAt)> servers = [];
    private readonly Lock gate = new();

    /// <inheritdoc cref="AskPrinter"/>
    public async Task<QueryResult> AskAsync(PrinterProfile printer, Settings settings, CancellationToken cancel)
    {
        var result = await ask(printer, settings, cancel);
        var queue = printer.Best;
        if (
            printer.Description is not null
            || result.Description is not { Refusal: null } told
            || !MayShareName(queue, settings)
        )
        {
            return result;
        }

        var resources = await ResourcesByNameAsync(queue).WaitAsync(cancel);
        var isShared = resources[NameRules.Plain(queue.Info)]
            .Any(other => !other.Equals(queue.Resource, StringComparison.OrdinalIgnoreCase));
        return result with { Description = told with { SharesName = isShared } };
    }

    /// <summary>A poll shows all. DNS-SD names are unique, and only lose that when they are cleaned down to ASCII.</summary>
    private static bool MayShareName(Sighting queue, Settings settings) =>
        queue.IsCupsQueue
        && settings.LocalQueueNamingRemoteCups == QueueNaming.DnsSd
        && queue.Id.Source != SourceKind.BrowsePoll
        && !(queue.IsDnsSd && Ascii.IsValid(queue.ServiceName));

    private Task<ILookup<string, string>> ResourcesByNameAsync(Sighting queue)
    {
        lock (gate)
        {
            var stale = servers.Where(server => time.GetElapsedTime(server.Value.AskedAt) > Freshness).ToList();
            stale.ForEach(server => servers.Remove(server.Key));
            var key = $"{queue.Host}:{queue.Port}";
            if (!servers.TryGetValue(key, out var known))
            {
                known = servers[key] = (FetchAsync(queue), time.GetTimestamp());
            }

            return known.Resources;
        }
    }

    /// <summary>Several queries wait for it, so only its own deadline ends it.</summary>
    private async Task<ILookup<string, string>> FetchAsync(Sighting queue) =>
        (await list(queue, CancellationToken.None)).ToLookup(
            listed => NameRules.Plain(listed.Value.Info.Length > 0 ? listed.Value.Info : listed.Key.Split('/')[^1]),
            listed => listed.Key,
            StringComparer.OrdinalIgnoreCase
        );
}
