using System.Net;
using System.Text.Json.Serialization;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Sightings;

/// <summary>One report of a printer, by one source, on one path. All of its text is untrusted.</summary>
internal sealed record Sighting
{
    public required SightingId Id { get; init; }

    /// <summary>The DNS-SD instance name. Other sources make one up: the description, <c> @ </c>, and the host.</summary>
    public required string ServiceName { get; init; }

    /// <summary>The DNS-SD domain without a final dot; empty for other sources.</summary>
    public string Domain { get; init; } = "";

    public required Protocol Protocol { get; init; }

    /// <summary>As announced, without a final dot; an IPv6 literal has no brackets.</summary>
    public required string Host { get; init; }

    public required int Port { get; init; }

    /// <summary>The IPP path without its leading slash, or the LPD queue; not percent-encoded.</summary>
    public required string Resource { get; init; }

    /// <summary>What the source resolved <see cref="Host"/> to. A link-local IPv6 address carries its scope id.</summary>
    public required ImmutableArray<IPAddress> Addresses { get; init; }

    /// <summary>Where a legacy browse packet or an mDNS answer came from, when known.</summary>
    public IPAddress? Sender { get; init; }

    /// <summary>The interface that it was heard on, when known.</summary>
    public string? Interface { get; init; }

    public bool OnLoopback { get; init; }

    public TxtRecord Txt { get; init; } = TxtRecord.Empty;

    /// <summary>What a source other than DNS-SD says of a CUPS queue; DNS-SD says it in <see cref="Txt"/>.</summary>
    public ListedQueue? Listing { get; init; }

    /// <summary>It is withdrawn when this long passes without a repeat. Null lasts until the source withdraws it.</summary>
    public TimeSpan? Lease { get; init; }

    /// <summary>From <c>BrowsePoll host/version=</c>.</summary>
    public IppVersion? IppVersion { get; init; }
}

/// <param name="Source">Who reports it.</param>
/// <param name="Key">Unique within that source. A sighting with the same id replaces the earlier one.</param>
internal readonly record struct SightingId(SourceKind Source, string Key);

internal enum SourceKind
{
    Avahi,
    BuiltInMdns,
    LegacyBrowsing,
    BrowsePoll,
    Ldap,
    WideArea,
    BrowsePrinter,
}

/// <summary>A CUPS queue as a browse packet, a polled server or a directory lists it.</summary>
internal sealed record ListedQueue(string Info, string Location, string MakeAndModel, int PrinterType)
{
    /// <summary>The job defaults that came with it, as a CUPS option string, less the protocol's own fields.</summary>
    public string DefaultOptions { get; init; } = "";

    /// <summary>Such as <c>username,password</c>; empty for none.</summary>
    public string AuthInfoRequired { get; init; } = "";

    /// <summary>Without <c>urn:uuid:</c>; empty when unknown.</summary>
    public string Uuid { get; init; } = "";

    /// <summary>Any text that changes when the queue's configuration does, so that its capabilities are fetched again.</summary>
    public string Revision { get; init; } = "";

    /// <summary>Null while it is at work, or when its state is unknown.</summary>
    public ServerState? State { get; init; }

    /// <summary>Another queue of its server has a description that gives the same name.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool SharesName { get; init; }
}
