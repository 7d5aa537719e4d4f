using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>
/// The effective configuration. Each property is named for its directive and starts at that directive's default.
/// </summary>
internal sealed record Settings
{
    /// <summary>Among <see cref="BrowseDomains"/>: those that the network recommends.</summary>
    public const string AutomaticDomains = "auto";

    public BrowseProtocols BrowseRemoteProtocols { get; init; } = BrowseProtocols.DnsSd;

    public BrowseProtocols BrowseLocalProtocols { get; init; } = BrowseProtocols.None;

    public DnsSdBrowser DnsSdBrowser { get; init; } = DnsSdBrowser.Auto;

    public ImmutableArray<PolledServer> BrowsePoll { get; init; } = [];

    /// <summary>In lower case, without a final dot.</summary>
    public ImmutableArray<string> BrowseDomains { get; init; } = [];

    public ImmutableArray<PrinterAddress> BrowsePrinters { get; init; } = [];

    /// <summary>Whether a line names a server, a domain or a printer, which are used whatever the protocols are.</summary>
    public bool NamesSources => !(BrowsePoll.IsEmpty && BrowseDomains.IsEmpty && BrowsePrinters.IsEmpty);

    public TimeSpan BrowseInterval { get; init; } = TimeSpan.FromSeconds(60);

    public TimeSpan BrowseTimeout { get; init; } = TimeSpan.FromSeconds(300);

    public ImmutableArray<AccessRule> BrowseAllow { get; init; } = [];

    public ImmutableArray<AccessRule> BrowseDeny { get; init; } = [];

    /// <summary>Null when not set; <see cref="EffectiveBrowseOrder"/> then follows from the rules.</summary>
    public BrowseOrder? BrowseOrder { get; init; }

    public BrowseOrder EffectiveBrowseOrder =>
        BrowseOrder
        ?? (
            BrowseDeny.IsEmpty && !BrowseAllow.IsEmpty
                ? Configuration.BrowseOrder.AllowDeny
                : Configuration.BrowseOrder.DenyAllow
        );

    public ImmutableArray<BrowseFilter> BrowseFilters { get; init; } = [];

    public LdapSettings Ldap { get; init; } = new();

    public IppPrinterClass CreateIppPrinterQueues { get; init; } = IppPrinterClass.All;

    public bool CreateRemoteCupsPrinterQueues { get; init; } = true;

    public bool CreateRemoteRawPrinterQueues { get; init; }

    /// <summary>Queues for printers that speak only LPD or AppSocket.</summary>
    public bool CreateLpdSocketPrinterQueues { get; init; }

    public bool OnlyUnsupportedByCups { get; init; }

    public bool UseCupsGeneratedPpds { get; init; }

    public IppPrinterQueueType IppPrinterQueueType { get; init; } = IppPrinterQueueType.Ppd;

    public BrowseOptionsUpdate BrowseOptionsUpdate { get; init; } = BrowseOptionsUpdate.None;

    public QueueNaming LocalQueueNamingRemoteCups { get; init; } = QueueNaming.DnsSd;

    public QueueNaming LocalQueueNamingIppPrinter { get; init; } = QueueNaming.DnsSd;

    public bool DnsSdBasedDeviceUris { get; init; } = true;

    public IpBasedUris IpBasedDeviceUris { get; init; } = IpBasedUris.No;

    public bool AutoClustering { get; init; } = true;

    public ImmutableArray<ClusterLine> Clusters { get; init; } = [];

    /// <summary>Each names a cluster, and some of its members.</summary>
    public ImmutableArray<ClusterLine> StandbyMembers { get; init; } = [];

    public LoadBalancing LoadBalancing { get; init; } = LoadBalancing.QueueOnClient;

    /// <summary>A CUPS option string.</summary>
    public string DefaultOptions { get; init; } = "";

    public bool NewIppPrinterQueuesShared { get; init; }

    public bool OfferLoadedMedia { get; init; } = true;

    public bool AllowResharingRemoteCupsPrinters { get; init; }

    public bool NewBrowsePollQueuesShared { get; init; }

    public bool UseServerDefaultPrinter { get; init; }

    public bool KeepGeneratedQueuesOnShutdown { get; init; }

    /// <summary>
    /// How long a DNS-SD printer that is no longer announced keeps its queue; <see cref="TimeSpan.MaxValue"/> is for
    /// ever.
    /// </summary>
    public TimeSpan KeepSleepingPrinterQueues { get; init; } = TimeSpan.Zero;

    /// <summary>Use plain IPP, with a warning, when a printer's TLS does not work. A changed key still holds jobs.</summary>
    public bool AllowPlainIppFallback { get; init; }

    public bool AutoShutdown { get; init; }

    /// <summary><c>AutoShutdown avahi</c>: on exactly while Avahi is absent.</summary>
    public bool AutoShutdownWithoutAvahi { get; init; }

    public AutoShutdownOn AutoShutdownOn { get; init; } = AutoShutdownOn.NoQueues;

    public TimeSpan AutoShutdownTimeout { get; init; } = TimeSpan.FromSeconds(30);

    public string? DomainSocket { get; init; }

    /// <summary>Never zero: the reader turns 0 into <see cref="Timeout.InfiniteTimeSpan"/>.</summary>
    public TimeSpan HttpLocalTimeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <inheritdoc cref="HttpLocalTimeout"/>
    public TimeSpan HttpRemoteTimeout { get; init; } = TimeSpan.FromSeconds(10);

    public int HttpMaxRetries { get; init; } = 5;

    public TimeSpan NotifLeaseDuration { get; init; } = TimeSpan.FromSeconds(86400);

    /// <summary>Null when not set, which means no limit: pacing is what made the original slow.</summary>
    public int? UpdateCupsQueuesMaxPerCall { get; init; }

    /// <summary>Null when not set. Setting either of the pair turns pacing on, with the other at 10 queues or 1 s.</summary>
    public TimeSpan? PauseBetweenCupsQueueUpdates { get; init; }

    public bool FrequentNetifUpdate { get; init; } = true;

    /// <summary>Where the original kept the files that we import.</summary>
    public string CacheDir { get; init; } = "/var/cache/cups";

    public string LogDir { get; init; } = "/var/log/cups";

    public DebugLogging DebugLogging { get; init; } = DebugLogging.None;

    /// <summary>In KiB; zero or less is no limit.</summary>
    public int DebugLogFileSize { get; init; } = 300;

    /// <summary>No directive: the configuration file, if the daemon had to start without it.</summary>
    public string? UnreadableFile { get; init; }

    /// <summary>Why <see cref="UnreadableFile"/> could not be read.</summary>
    public string? UnreadableCause { get; init; }

    /// <summary>
    /// Where each directive was last set, by its documented name, such as <c>/etc/cups/cups-browsed.conf:12</c>.
    /// </summary>
    public ImmutableDictionary<string, string> Origins { get; init; } =
        ImmutableDictionary.Create<string, string>(StringComparer.OrdinalIgnoreCase);

    /// <summary>A directive and the place that set it, for a reason shown to the administrator.</summary>
    public string Cite(string directive) =>
        Origins.TryGetValue(directive, out var origin) ? $"{directive} at {origin}" : $"{directive}, by default";
}
