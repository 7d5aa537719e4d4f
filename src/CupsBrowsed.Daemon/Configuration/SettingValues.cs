using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Configuration;

[Flags]
internal enum BrowseProtocols
{
    None = 0,
    DnsSd = 1,
    Cups = 2,
    Ldap = 4,
}

internal enum DnsSdBrowser
{
    Auto,
    Avahi,
    BuiltIn,
}

internal enum IppPrinterClass
{
    All,
    No,
    LocalOnly,
    Driverless,
    PwgRaster,
    AppleRaster,
    Pclm,
    Pdf,
}

internal enum IppPrinterQueueType
{
    Ppd,
    NoPpd,
}

internal enum BrowseOptionsUpdate
{
    None,
    Static,
    Dynamic,
}

internal enum QueueNaming
{
    DnsSd,
    MakeModel,
    RemoteName,
}

internal enum IpBasedUris
{
    No,
    Yes,
    IPv4Only,
    IPv6Only,
}

internal enum AutoShutdownOn
{
    NoQueues,
    NoJobs,
}

[Flags]
internal enum DebugLogging
{
    None = 0,
    File = 1,
    Stderr = 2,
}

/// <summary>One <c>BrowsePoll</c> line. An IPv6 literal has no brackets.</summary>
internal sealed record PolledServer(string Host, int Port, IppVersion? Version);

/// <summary>One <c>Cluster</c> line, its name and members already cleaned by <see cref="Queues.NameRules"/>.</summary>
internal sealed record ClusterLine(string Name, ImmutableArray<string> Members, string Origin);
