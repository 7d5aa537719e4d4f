using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

/// <summary>The printers that an LDAP directory lists. While the directory is away they stay as long as they answer.</summary>
internal sealed class DirectoryPoller(SourceContext context, SourceListing listing, SearchDirectory search) : ISource
{
    private const int ConcurrentHosts = 16;

    public Task RunAsync(CancellationToken stop) => context.RunListingRoundsAsync(listing, SearchAsync, stop);

    /// <summary>Two printers of one name are both called by their hosts, so that neither depends on which came first.</summary>
    private static IEnumerable<Sighting> WithDistinctNames(IEnumerable<Sighting> sightings) =>
        sightings
            .GroupBy(sighting => sighting.ServiceName, StringComparer.OrdinalIgnoreCase)
            .SelectMany(namesakes =>
                namesakes.Count() == 1
                    ? namesakes
                    : namesakes.Select(one =>
                        one.IsCupsQueue ? one : one with { ServiceName = $"{one.ServiceName} @ {one.Host}" }
                    )
            );

    private async Task<bool> SearchAsync(CancellationToken stop)
    {
        DirectoryListing found;
        try
        {
            found = await search(context.Settings.Ldap, context.Settings.HttpRemoteTimeout, stop);
        }
        catch (LdapException error)
        {
            Report(SourceState.Failing, error.Message);
            await KeepWhileAnsweringAsync(listing.Sightings, stop);
            return false;
        }

        NoteWhatIsLeftOut(found);
        var usable = found
            .Entries.Select(entry => entry.Sighting)
            .OfType<Sighting>()
            .DistinctBy(sighting => sighting.Id);
        var sightings = WithDistinctNames(usable).ToList();
        var ids = sightings.Select(sighting => sighting.Id).ToHashSet();
        if (found.CutShortBy is null)
        {
            listing.KeepOnly(ids);
        }

        Report(
            found.CutShortBy is null ? SourceState.Working : SourceState.Failing,
            found.CutShortBy is null
                ? "searching the directory"
                : $"some printers are hidden ({found.CutShortBy}); raise that limit, or narrow the search with BrowseLDAPFilter"
        );
        var options = new ParallelOptions { MaxDegreeOfParallelism = ConcurrentHosts, CancellationToken = stop };
        var hosts = sightings.GroupBy(
            sighting => (sighting.Host.ToLowerInvariant(), sighting.Port),
            (_, host) => host.ToList()
        );
        await Parallel.ForEachAsync(hosts, options, ReportHostAsync);
        await KeepWhileAnsweringAsync(listing.Sightings.Where(sighting => !ids.Contains(sighting.Id)), stop);
        return true;
    }

    private Task KeepWhileAnsweringAsync(IEnumerable<Sighting> unconfirmed, CancellationToken stop) =>
        listing.KeepWhileAnsweringAsync(unconfirmed, context.ProbeAsync, context.Settings.Lease(), stop);

    private void NoteWhatIsLeftOut(DirectoryListing found)
    {
        // The URI is left out of the message, since it may hold a password.
        foreach (var entry in found.Entries.Where(entry => entry.Sighting is null))
        {
            context.Sink.Skipped(
                SourceKind.Ldap,
                entry.Name.Length > 0 ? entry.Name : "a directory entry",
                "its printerURI is no ipp, ipps, socket or lpd address of a printer, or it names a user"
            );
        }

        foreach (var reference in found.References)
        {
            context.Sink.Skipped(
                SourceKind.Ldap,
                reference,
                "the directory refers there for more entries; a reference is not followed, since the password would go along"
            );
        }
    }

    private async ValueTask ReportHostAsync(List<Sighting> sightings, CancellationToken stop)
    {
        var host = sightings[0].Host;
        var found = await context.Resolve.WithinDeadlineAsync(host, context.Time, stop);

        // An outage of the name server removes nothing either.
        var addresses = found.IsEmpty ? listing.LastAddressesOf(host) : found;
        if (addresses.IsEmpty)
        {
            var reason = $"no address is known for {SafeText.Line(host)}";
            sightings.ForEach(sighting => context.Sink.Skipped(SourceKind.Ldap, sighting.ServiceName, reason));
            return;
        }

        listing.Report(
            ListedQueues.MarkSharedNames(sightings.ConvertAll(sighting => sighting with { Addresses = addresses }))
        );
    }

    private void Report(SourceState state, string detail) =>
        context.Sink.Report(new SourceHealth(SourceKind.Ldap, $"LDAP {context.Settings.Ldap.Server}", state, detail));
}
