using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

/// <summary>The queues that an LDAP directory lists. While the directory is away they stay until their leases end.</summary>
internal sealed class DirectoryPoller(SourceContext context, SearchDirectory search) : ISource
{
    private const int ConcurrentLookups = 16;

    private readonly LastListing lastListing = new(context.Sink);

    public Task RunAsync(CancellationToken stop) => context.RunRoundsAsync(SearchAsync, stop);

    private async Task<bool> SearchAsync(CancellationToken stop)
    {
        DirectoryListing listing;
        try
        {
            listing = await search(context.Settings.Ldap, context.Settings.HttpRemoteTimeout, stop);
        }
        catch (LdapException error)
        {
            Report(SourceState.Failing, error.Message);
            return false;
        }

        var sightings = listing
            .Entries.Select(ToSighting)
            .OfType<Sighting>()
            .DistinctBy(sighting => sighting.Id)
            .ToList();
        if (listing.IsComplete)
        {
            lastListing.KeepOnly(sightings.Select(sighting => sighting.Id));
        }

        var options = new ParallelOptions { MaxDegreeOfParallelism = ConcurrentLookups, CancellationToken = stop };
        await Parallel.ForEachAsync(
            sightings.GroupBy(sighting => sighting.Host, StringComparer.OrdinalIgnoreCase),
            options,
            LocateAsync
        );
        Report(
            listing.IsComplete ? SourceState.Working : SourceState.Failing,
            listing.IsComplete
                ? "searching the directory"
                : "the server's size limit hides some printers; raise it, or narrow the search with BrowseLDAPFilter"
        );
        return true;
    }

    private Sighting? ToSighting(DirectoryEntry entry)
    {
        if (QueueUri.Parse(entry.Uri) is { } uri)
        {
            return ListedQueues.ToSighting(
                new SightingId(SourceKind.Ldap, uri.ToString()),
                uri,
                entry.Queue,
                context.Settings.Lease()
            );
        }

        // The URI is left out of the message, since it may hold a password.
        context.Sink.Skipped(
            SourceKind.Ldap,
            entry.Queue.Info.Length > 0 ? entry.Queue.Info : "a directory entry",
            "its printerURI is not of the form ipp://host/printers/name"
        );
        return null;
    }

    private async ValueTask LocateAsync(IGrouping<string, Sighting> server, CancellationToken stop)
    {
        var addresses = await context.Resolve.WithinDeadlineAsync(server.Key, context.Time, stop);
        foreach (var sighting in server)
        {
            if (addresses.IsEmpty)
            {
                context.Sink.Skipped(
                    SourceKind.Ldap,
                    sighting.ServiceName,
                    $"no address is known for {SafeText.Line(server.Key)}"
                );
            }
            else
            {
                context.Sink.Seen(sighting with { Addresses = addresses });
            }
        }
    }

    private void Report(SourceState state, string detail) =>
        context.Sink.Report(new SourceHealth(SourceKind.Ldap, $"LDAP {context.Settings.Ldap.Server}", state, detail));
}
