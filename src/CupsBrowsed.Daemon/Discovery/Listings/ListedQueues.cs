using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Listings;

/// <summary>Bits of CUPS's <c>printer-type</c>.</summary>
internal static class PrinterTypeBits
{
    public const int Remote = 0x2;
    public const int Color = 0x8;
    public const int Duplex = 0x10;
    public const int ImplicitClass = 0x10000;
    public const int Rejecting = 0x80000;
    public const int Delete = 0x100000;
    public const int NotShared = 0x200000;

    /// <summary>A queue with any of these is not for other machines.</summary>
    public const int NotOffered = Remote | ImplicitClass | NotShared;
}

/// <summary>What the sources that list CUPS queues have in common: browse packets, polled servers and directories.</summary>
internal static class ListedQueues
{
    /// <summary>The attribute that marks a shared queue of ours as leading to another server's queue.</summary>
    public const string RelayMark = "cups-browsed-relayed-default";

    public const string RelayedReason = "it is relayed already, and relaying it again could send jobs in a circle";

    /// <summary>From one server or directory.</summary>
    public const int MaxQueues = 10_000;

    /// <summary>As in IPP's <c>text(127)</c>.</summary>
    public const int MaxTextBytes = 127;

    private const int MaxServiceNameBytes = 63;

    /// <summary>What <see cref="StateOf"/> reads.</summary>
    public static ImmutableArray<string> StateAttributes { get; } =
    ["printer-state", "printer-state-message", "printer-is-accepting-jobs", ServerState.RelayAttribute];

    /// <summary>A queue's own state and, on a relay, that of the queue behind it.</summary>
    public static ServerState? StateOf(IppAttributes queue)
    {
        var behind = queue.GetString(ServerState.RelayAttribute) ?? "";
        return ServerState.Of(
            queue.GetInteger("printer-state") == (int)IppPrinterState.Stopped
                || behind.Contains("paused", StringComparison.Ordinal),
            queue.GetBoolean("printer-is-accepting-jobs") == false
                || behind.Contains("rejecting", StringComparison.Ordinal),
            queue.GetString("printer-state-message")
        );
    }

    /// <summary>Marks those of one server's queues whose descriptions give one name.</summary>
    public static List<Sighting> MarkSharedNames(IReadOnlyCollection<Sighting> queues)
    {
        var byName = queues.ToLookup(queue => NameRules.Plain(queue.ServiceName), StringComparer.OrdinalIgnoreCase);
        return
        [
            .. queues.Select(queue =>
                byName[NameRules.Plain(queue.ServiceName)].Any(other => other.Resource != queue.Resource)
                    ? queue with
                    {
                        Listing = queue.Listing! with { SharesName = true },
                    }
                    : queue
            ),
        ];
    }

    /// <summary>A relay takes only queues that nobody has relayed yet, so no chain of relays can close.</summary>
    public static bool IsRelay(this Settings settings) =>
        settings is { AllowResharingRemoteCupsPrinters: true, NewBrowsePollQueuesShared: true };

    /// <summary>BrowseTimeout, unless that would end before the next round has renewed it.</summary>
    public static TimeSpan Lease(this Settings settings) =>
        settings.BrowseTimeout > settings.BrowseInterval ? settings.BrowseTimeout : settings.BrowseInterval * 2;

    public static ListedQueue Describe(string? info, string? location, string? makeAndModel, int printerType) =>
        new(
            SafeText.Line(info, MaxTextBytes),
            SafeText.Line(location, MaxTextBytes),
            SafeText.Line(makeAndModel, MaxTextBytes),
            printerType
        );

    /// <summary>Keeps the value only if it is what it should be, because it goes on to cupsd.</summary>
    public static ListedQueue WithIdentity(
        this ListedQueue queue,
        string? uuid,
        IEnumerable<string> authInfoRequired
    ) =>
        queue with
        {
            Uuid = Guid.TryParseExact(uuid?.Split(':')[^1], "D", out var parsed) ? parsed.ToString() : "",
            AuthInfoRequired = string.Join(
                ',',
                authInfoRequired.Where(field => field is "domain" or "username" or "password" or "negotiate").Distinct()
            ),
        };

    /// <summary>A sighting that is still without addresses.</summary>
    public static Sighting ToSighting(SightingId id, QueueUri uri, ListedQueue queue) =>
        new()
        {
            Id = id,
            ServiceName = ServiceName(queue.Info.Length > 0 ? queue.Info : uri.Name, uri.Host),
            Protocol = uri.Tls ? Protocol.Ipps : Protocol.Ipp,
            Host = uri.Host,
            Port = uri.Port,
            Resource = uri.Resource,
            Addresses = [],
            Listing = queue,
        };

    /// <summary>The name that the server would announce by DNS-SD, so that a queue is called the same by either way.</summary>
    private static string ServiceName(string description, string host) =>
        SafeText.Line(
            $"{description} @ {(host.EndsWith(".local", StringComparison.OrdinalIgnoreCase) ? host[..^".local".Length] : host)}",
            MaxServiceNameBytes
        );
}
