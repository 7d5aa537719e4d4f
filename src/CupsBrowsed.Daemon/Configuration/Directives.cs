using static CupsBrowsed.Daemon.Configuration.Directive;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>Every directive. This table drives the reader, <c>check-config</c>, reloading, and the tests of the manual.</summary>
internal static class Directives
{
    /// <summary>Those that the sources read when they are created.</summary>
    private static readonly Directive[] OfSources =
    [
        Single(
            "BrowseRemoteProtocols",
            SourceSyntax.Protocols,
            (s, v) => s with { BrowseRemoteProtocols = v },
            s => SourceSyntax.Show(s.BrowseRemoteProtocols)
        ),
        Single(
            "BrowseLocalProtocols",
            SourceSyntax.LocalProtocols,
            (s, v) => s with { BrowseLocalProtocols = v },
            s => SourceSyntax.Show(s.BrowseLocalProtocols)
        ),
        Single(
            "BrowseProtocols",
            SourceSyntax.Protocols,
            (s, v) => s with { BrowseRemoteProtocols = v, BrowseLocalProtocols = v & BrowseProtocols.Cups },
            _ => null
        ) with
        {
            StandsFor = ["BrowseRemoteProtocols", "BrowseLocalProtocols"],
        },
        Choice("DNSSDBrowser", DirectiveKeywords.Browsers, s => s.DnsSdBrowser, (s, v) => s with { DnsSdBrowser = v }),
        new("BrowsePoll", SourceSyntax.AddPolledServers, s => s.BrowsePoll.Select(SourceSyntax.Show)),
        new("BrowseDomain", PlaceSyntax.AddDomains, s => s.BrowseDomains),
        new("BrowsePrinter", PlaceSyntax.AddPrinters, s => s.BrowsePrinters.Select(printer => printer.ToString())),
        Single(
            "BrowseInterval",
            SourceSyntax.Period,
            (s, v) => s with { BrowseInterval = v },
            s => ShowSeconds(s.BrowseInterval)
        ),
        Single(
            "BrowseTimeout",
            SourceSyntax.Period,
            (s, v) => s with { BrowseTimeout = v },
            s => ShowSeconds(s.BrowseTimeout)
        ),
        Text(
            "BrowseLDAPServer",
            SourceSyntax.LdapServers,
            s => s.Ldap.Server,
            (s, v) => s with { Ldap = s.Ldap with { Server = v } }
        ),
        Text(
            "BrowseLDAPDN",
            line => line.Value,
            s => s.Ldap.BaseDn,
            (s, v) => s with { Ldap = s.Ldap with { BaseDn = v } }
        ),
        Text(
            "BrowseLDAPBindDN",
            line => line.Value,
            s => s.Ldap.BindDn,
            (s, v) => s with { Ldap = s.Ldap with { BindDn = v } }
        ),
        Text(
            "BrowseLDAPPassword",
            SourceSyntax.Password,
            s => s.Ldap.Password,
            (s, v) => s with { Ldap = s.Ldap with { Password = v } }
        ) with
        {
            IsSecret = true,
        },
        Text(
            "BrowseLDAPFilter",
            SourceSyntax.LdapFilter,
            s => s.Ldap.Filter,
            (s, v) => s with { Ldap = s.Ldap with { Filter = v } }
        ),
        Path(
            "BrowseLDAPCACertFile",
            s => s.Ldap.CaCertFile,
            (s, v) => s with { Ldap = s.Ldap with { CaCertFile = v } }
        ),
        Flag(
            "CreateLPDSocketPrinterQueues",
            s => s.CreateLpdSocketPrinterQueues,
            (s, v) => s with { CreateLpdSocketPrinterQueues = v }
        ),
        Flag(
            "AllowResharingRemoteCUPSPrinters",
            s => s.AllowResharingRemoteCupsPrinters,
            (s, v) => s with { AllowResharingRemoteCupsPrinters = v }
        ),
        Flag(
            "NewBrowsePollQueuesShared",
            s => s.NewBrowsePollQueuesShared,
            (s, v) => s with { NewBrowsePollQueuesShared = v }
        ),
        TimeLimit("HttpRemoteTimeout", s => s.HttpRemoteTimeout, (s, v) => s with { HttpRemoteTimeout = v }),
    ];

    private static readonly Directive[] OfAdmission =
    [
        new("BrowseAllow", AdmissionSyntax.AddAllowed, s => s.BrowseAllow.Select(rule => rule.Text))
        {
            FailsClosed = true,
        },
        new("BrowseDeny", AdmissionSyntax.AddDenied, s => s.BrowseDeny.Select(rule => rule.Text))
        {
            FailsClosed = true,
        },
        new("BrowseOrder", AdmissionSyntax.SetOrder, s => [DirectiveKeywords.Orders.Spell(s.EffectiveBrowseOrder)])
        {
            FailsClosed = true,
        },
        new("BrowseFilter", AdmissionSyntax.AddFilter, s => s.BrowseFilters.Select(filter => filter.ToString())),
        Choice(
            "CreateIPPPrinterQueues",
            DirectiveKeywords.PrinterClasses,
            s => s.CreateIppPrinterQueues,
            (s, v) => s with { CreateIppPrinterQueues = v }
        ),
        Flag(
            "CreateRemoteCUPSPrinterQueues",
            s => s.CreateRemoteCupsPrinterQueues,
            (s, v) => s with { CreateRemoteCupsPrinterQueues = v }
        ),
        Flag(
            "CreateRemoteRawPrinterQueues",
            s => s.CreateRemoteRawPrinterQueues,
            (s, v) => s with { CreateRemoteRawPrinterQueues = v }
        ),
        Flag("OnlyUnsupportedByCUPS", s => s.OnlyUnsupportedByCups, (s, v) => s with { OnlyUnsupportedByCups = v }),
        Flag("AllowPlainIPPFallback", s => s.AllowPlainIppFallback, (s, v) => s with { AllowPlainIppFallback = v }),
    ];

    private static readonly Directive[] OfQueues =
    [
        Choice(
            "LocalQueueNamingRemoteCUPS",
            DirectiveKeywords.CupsQueueNames,
            s => s.LocalQueueNamingRemoteCups,
            (s, v) => s with { LocalQueueNamingRemoteCups = v }
        ),
        Choice(
            "LocalQueueNamingIPPPrinter",
            DirectiveKeywords.PrinterNames,
            s => s.LocalQueueNamingIppPrinter,
            (s, v) => s with { LocalQueueNamingIppPrinter = v }
        ),
        Flag("DNSSDBasedDeviceURIs", s => s.DnsSdBasedDeviceUris, (s, v) => s with { DnsSdBasedDeviceUris = v }),
        Choice(
            "IPBasedDeviceURIs",
            DirectiveKeywords.AddressUris,
            s => s.IpBasedDeviceUris,
            (s, v) => s with { IpBasedDeviceUris = v }
        ),
        Flag("UseCUPSGeneratedPPDs", s => s.UseCupsGeneratedPpds, (s, v) => s with { UseCupsGeneratedPpds = v }),
        Choice(
            "IPPPrinterQueueType",
            DirectiveKeywords.QueueTypes,
            s => s.IppPrinterQueueType,
            (s, v) => s with { IppPrinterQueueType = v }
        ),
        Choice(
            "BrowseOptionsUpdate",
            DirectiveKeywords.OptionUpdates,
            s => s.BrowseOptionsUpdate,
            (s, v) => s with { BrowseOptionsUpdate = v }
        ),
        new("DefaultOptions", QueueSyntax.SetDefaultOptions, s =>
            s.DefaultOptions.Length > 0 ? [s.DefaultOptions] : []
        ),
        Flag(
            "NewIPPPrinterQueuesShared",
            s => s.NewIppPrinterQueuesShared,
            (s, v) => s with { NewIppPrinterQueuesShared = v }
        ),
        Flag("OfferLoadedMedia", s => s.OfferLoadedMedia, (s, v) => s with { OfferLoadedMedia = v }),
        Flag(
            "UseServerDefaultPrinter",
            s => s.UseServerDefaultPrinter,
            (s, v) => s with { UseServerDefaultPrinter = v }
        ),
        Flag(
            "KeepGeneratedQueuesOnShutdown",
            s => s.KeepGeneratedQueuesOnShutdown,
            (s, v) => s with { KeepGeneratedQueuesOnShutdown = v }
        ),
        Single(
            "KeepSleepingPrinterQueues",
            QueueSyntax.Retention,
            (s, v) => s with { KeepSleepingPrinterQueues = v },
            s => QueueSyntax.ShowRetention(s.KeepSleepingPrinterQueues)
        ),
        Flag("AutoClustering", s => s.AutoClustering, (s, v) => s with { AutoClustering = v }),
        new("Cluster", QueueSyntax.AddCluster, s =>
            s.Clusters.Select(cluster => $"{cluster.Name}: {string.Join(' ', cluster.Members)}")
        ),
        new("StandbyMembers", QueueSyntax.AddStandbyMembers, s =>
            s.StandbyMembers.Select(line => $"{line.Name}: {string.Join(' ', line.Members)}")
        ),
        Choice(
            "LoadBalancing",
            DirectiveKeywords.Balancing,
            s => s.LoadBalancing,
            (s, v) => s with { LoadBalancing = v }
        ),
        Number(
            "UpdateCUPSQueuesMaxPerCall",
            0,
            s => s.UpdateCupsQueuesMaxPerCall,
            (s, v) => s with { UpdateCupsQueuesMaxPerCall = v }
        ),
        Seconds(
            "PauseBetweenCUPSQueueUpdates",
            0,
            s => s.PauseBetweenCupsQueueUpdates,
            (s, v) => s with { PauseBetweenCupsQueueUpdates = v }
        ),
    ];

    private static readonly Directive[] OfProcess =
    [
        new("AutoShutdown", ProcessSyntax.SetAutoShutdown, s => [ProcessSyntax.ShowAutoShutdown(s)]),
        Choice(
            "AutoShutdownOn",
            DirectiveKeywords.ShutdownConditions,
            s => s.AutoShutdownOn,
            (s, v) => s with { AutoShutdownOn = v }
        ),
        Seconds("AutoShutdownTimeout", 0, s => s.AutoShutdownTimeout, (s, v) => s with { AutoShutdownTimeout = v }),
        Path(
            "DomainSocket",
            s => s.DomainSocket,
            (s, v) => s with { DomainSocket = v.ToUpperInvariant() is "NONE" or "OFF" ? null : v }
        ),
        TimeLimit("HttpLocalTimeout", s => s.HttpLocalTimeout, (s, v) => s with { HttpLocalTimeout = v }),
        Number("HttpMaxRetries", 1, s => s.HttpMaxRetries, (s, v) => s with { HttpMaxRetries = v }),
        Seconds("NotifLeaseDuration", 300, s => s.NotifLeaseDuration, (s, v) => s with { NotifLeaseDuration = v }),
        Flag("FrequentNetifUpdate", s => s.FrequentNetifUpdate, (s, v) => s with { FrequentNetifUpdate = v }),
        Path("CacheDir", s => s.CacheDir, (s, v) => s with { CacheDir = v }),
        Path("LogDir", s => s.LogDir, (s, v) => s with { LogDir = v }),
        new("DebugLogging", ProcessSyntax.AddDebugLogging, s => [ProcessSyntax.Show(s.DebugLogging)]),
        Number("DebugLogFileSize", int.MinValue, s => s.DebugLogFileSize, (s, v) => s with { DebugLogFileSize = v }),
    ];

    public static IReadOnlyList<Directive> All { get; } = [.. OfSources, .. OfAdmission, .. OfQueues, .. OfProcess];

    public static Directive? Find(string name) =>
        All.FirstOrDefault(directive => directive.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Every setting, with secrets hidden. A directive that only stands for others is left out.</summary>
    public static IEnumerable<EffectiveSetting> Effective(Settings settings) =>
        All.Where(directive => directive.StandsFor.IsEmpty)
            .Select(directive => new EffectiveSetting(
                directive.Name,
                [.. directive.Show(settings).Select(value => directive.IsSecret ? "(hidden)" : value)],
                settings.Origins.GetValueOrDefault(directive.Name)
            ));

    /// <summary>The names of the directives whose values differ.</summary>
    public static IEnumerable<string> Changed(Settings old, Settings next) =>
        Differing(All, old, next).Select(directive => directive.Name);

    /// <summary>
    /// Whether the sources have to be created again. Access rules reach them through the gate and do not count.
    /// </summary>
    public static bool SourcesDiffer(Settings old, Settings next) => Differing(OfSources, old, next).Any();

    private static IEnumerable<Directive> Differing(IEnumerable<Directive> directives, Settings old, Settings next) =>
        directives.Where(directive => !directive.Show(old).SequenceEqual(directive.Show(next)));
}
