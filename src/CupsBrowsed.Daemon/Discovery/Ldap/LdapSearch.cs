using System.Globalization;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

/// <summary>A <c>cupsPrinter</c> entry. Its text is untrusted.</summary>
internal sealed record DirectoryEntry(string? Uri, ListedQueue Queue);

/// <param name="Entries">What was found.</param>
/// <param name="IsComplete">False when a limit cut the search short, so that an absent entry may still exist.</param>
internal sealed record DirectoryListing(IReadOnlyList<DirectoryEntry> Entries, bool IsComplete);

/// <exception cref="LdapException">No server gave a listing.</exception>
internal delegate Task<DirectoryListing> SearchDirectory(
    LdapSettings settings,
    TimeSpan timeout,
    CancellationToken stop
);

/// <summary>Fetches the printers of a directory, page by page.</summary>
internal static class LdapSearch
{
    private const int MaxPages = 1000;

    private static readonly TimeSpan MaxTimeout = TimeSpan.FromMinutes(10);
    private static readonly string[] Attributes =
    [
        "printerURI",
        "printerDescription",
        "printerLocation",
        "printerMakeAndModel",
        "printerType",
    ];

    /// <summary>The library blocks, so it gets a thread, which a stop does not wait for.</summary>
    public static Task<DirectoryListing> RunAsync(LdapSettings settings, TimeSpan timeout, CancellationToken stop) =>
        Task
            .Factory.StartNew(
                () => SearchAny(settings, timeout > TimeSpan.Zero && timeout < MaxTimeout ? timeout : MaxTimeout, stop),
                stop,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .WaitAsync(stop);

    private static DirectoryListing SearchAny(LdapSettings settings, TimeSpan timeout, CancellationToken stop)
    {
        if (!LibLdap.IsAvailable)
        {
            throw new LdapException("OpenLDAP's client library is missing; install libldap");
        }

        var failures = new List<string>();
        foreach (var server in settings.Server.Split(' '))
        {
            try
            {
                using var session = new LdapSession(server, timeout, stop);
                session.Open(settings);
                return Search(session, settings);
            }
            catch (LdapException error)
            {
                stop.ThrowIfCancellationRequested();
                failures.Add(error.Message);
            }
        }

        throw new LdapException(string.Join("; ", failures));
    }

    private static DirectoryListing Search(LdapSession session, LdapSettings settings)
    {
        const string Printers = "(objectclass=cupsPrinter)";
        var entries = new List<DirectoryEntry>();
        var end = new LdapPageEnd([], IsCutShort: false);
        for (var page = 0; page < MaxPages; page++)
        {
            end = session.SearchPage(
                settings.BaseDn!,
                settings.Filter is null ? Printers : $"(&{Printers}{settings.Filter})",
                Attributes,
                end.Cookie,
                Add
            );
            if (end.Cookie.Length == 0 || end.IsCutShort)
            {
                return new DirectoryListing(entries, !end.IsCutShort);
            }
        }

        return new DirectoryListing(entries, IsComplete: false);

        void Add(string?[] values)
        {
            var type = int.TryParse(values[4], NumberStyles.None, CultureInfo.InvariantCulture, out var number)
                ? number
                : 0;
            entries.Add(
                entries.Count < ListedQueues.MaxQueues
                    ? new DirectoryEntry(values[0], ListedQueues.Describe(values[1], values[2], values[3], type))
                    : throw new LdapException(
                        $"the directory lists more than {ListedQueues.MaxQueues} printers; "
                            + "narrow the search with BrowseLDAPFilter"
                    )
            );
        }
    }
}
