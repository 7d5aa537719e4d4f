using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.Listings;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

/// <param name="Entries">What was found.</param>
/// <param name="References">The other servers that hold parts of the subtree.</param>
/// <param name="CutShortBy">The limit that ended the search early, so that an absent entry may still exist.</param>
internal sealed record DirectoryListing(
    IReadOnlyList<DirectoryEntry> Entries,
    IReadOnlyList<string> References,
    string? CutShortBy
);

/// <exception cref="LdapException">No server gave a listing.</exception>
internal delegate Task<DirectoryListing> SearchDirectory(
    LdapSettings settings,
    TimeSpan timeout,
    CancellationToken stop
);

/// <summary>Fetches the printers of a directory, in pages of the largest size that it grants.</summary>
internal sealed class LdapSearch
{
    private const int LargestPage = 200;
    private const int MaxReferences = 20;
    private static readonly TimeSpan MaxTimeout = TimeSpan.FromMinutes(10);

    /// <summary>By server, as of its last whole listing; 0 is no paging.</summary>
    private readonly Dictionary<string, int> pageSizes = [];

    /// <summary>The library blocks, so it gets a thread, which a stop does not wait for.</summary>
    public Task<DirectoryListing> RunAsync(LdapSettings settings, TimeSpan timeout, CancellationToken stop) =>
        Task
            .Factory.StartNew(
                () => SearchAny(settings, timeout > TimeSpan.Zero && timeout < MaxTimeout ? timeout : MaxTimeout, stop),
                stop,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .WaitAsync(stop);

    private static DirectoryListing Search(LdapSession session, LdapSettings settings, int pageSize)
    {
        List<DirectoryEntry> entries = [];
        List<string> references = [];
        var filter = settings.Filter is null ? DirectoryEntry.Classes : $"(&{DirectoryEntry.Classes}{settings.Filter})";
        var request = new LdapPageRequest(settings.BaseDn!, filter, DirectoryEntry.Attributes, pageSize, Cookie: []);
        for (var page = 0; page <= ListedQueues.MaxQueues; page++)
        {
            var end = session.SearchPage(request, AddEntry, AddReference);
            if (end.Cookie.Length == 0 || end.CutShortBy is not null)
            {
                return new DirectoryListing(entries, references, end.CutShortBy);
            }

            request = request with { Cookie = end.Cookie };
        }

        throw new LdapException($"the search has more than {ListedQueues.MaxQueues} pages, the limit");

        void AddEntry(Func<string, string[]> values)
        {
            if (entries.Count == ListedQueues.MaxQueues)
            {
                throw new LdapException(
                    $"it lists more than {ListedQueues.MaxQueues} printers, the limit; narrow the search with BrowseLDAPFilter"
                );
            }

            entries.Add(DirectoryEntry.Read(values));
        }

        void AddReference(string uri)
        {
            if (references.Count < MaxReferences && !references.Contains(uri))
            {
                references.Add(uri);
            }
        }
    }

    /// <summary>A server may allow a paged search fewer entries than a plain one. Null when this gives no more.</summary>
    private static DirectoryListing? WholeWithoutPaging(LdapSession session, LdapSettings settings)
    {
        try
        {
            return Search(session, settings, pageSize: 0) is { CutShortBy: null } whole ? whole : null;
        }
        catch (LdapException)
        {
            return null;
        }
    }

    private DirectoryListing SearchAny(LdapSettings settings, TimeSpan timeout, CancellationToken stop)
    {
        if (LibLdap.Problem is { } problem)
        {
            throw new LdapException(problem);
        }

        var failures = new List<string>();
        foreach (var server in settings.Server.Split(' '))
        {
            try
            {
                using var session = new LdapSession(server, timeout, stop);
                session.Open(settings);
                return SearchInGrantedPages(server, session, settings);
            }
            catch (LdapException error)
            {
                stop.ThrowIfCancellationRequested();
                failures.Add(error.Message);
            }
        }

        throw new LdapException(string.Join("; ", failures));
    }

    /// <summary>A server does not say which size it would grant, so a refused one is halved, down to no paging at all.</summary>
    private DirectoryListing SearchInGrantedPages(string server, LdapSession session, LdapSettings settings)
    {
        var size = pageSizes.Remove(server, out var granted) ? granted : LargestPage;
        while (true)
        {
            try
            {
                var listing = Search(session, settings, size);
                if (listing.CutShortBy is not null && size > 0 && WholeWithoutPaging(session, settings) is { } whole)
                {
                    (listing, size) = (whole, 0);
                }

                pageSizes[server] = listing.CutShortBy is null ? size : LargestPage;
                return listing;
            }
            catch (LdapException error) when (error.MayBeThePaging && size > 0)
            {
                size /= 2;
            }
        }
    }
}
