using CupsBrowsed.Daemon.Configuration.Rules;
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

internal enum BrowseOrder
{
    /// <summary>Admitted unless a Deny rule matches and no Allow rule does.</summary>
    DenyAllow,

    /// <summary>Admitted only if an Allow rule matches and no Deny rule does.</summary>
    AllowDeny,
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
internal sealed record PolledServer(string Host, int Port, IppVersion? Version)
{
    public string Authority => new IppEndpoint(Host, Port).Authority;
}

/// <summary>One <c>Cluster</c> line, its name and members already cleaned by <see cref="NameRules"/>.</summary>
internal sealed record ClusterLine(string Name, ImmutableArray<string> Members, string Origin);

/// <summary>The <c>BrowseLDAP</c> directives.</summary>
internal sealed record LdapSettings
{
    public const string LocalServer = "ldapi:///";

    /// <summary>One LDAP URI, or several to try in turn, separated by spaces.</summary>
    public string Server { get; init; } = LocalServer;

    public string? BaseDn { get; init; }

    public string? BindDn { get; init; }

    public string? Password { get; init; }

    /// <summary>In parentheses.</summary>
    public string? Filter { get; init; }

    public string? CaCertFile { get; init; }

    /// <summary>A record would print every property, the password too.</summary>
    public override string ToString() => Server;
}
