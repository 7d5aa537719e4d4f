using System.Net;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>
/// Who a printer is, as far as it has said. Its name and its address are left out, since both are reused: by DHCP,
/// by the next network, and by the next printer of that model.
/// </summary>
public sealed record DeviceIdentity
{
    private const int MaxTextBytes = 127;

    /// <summary>Each network has its own: by RFC 6762 (appendix G too) and RFC 8375, or as home routers are shipped.</summary>
    private static readonly string[] PrivateDomains =
    [
        ".local",
        ".home.arpa",
        ".internal",
        ".intranet",
        ".private",
        ".corp",
        ".home",
        ".lan",
        ".localdomain",
        ".fritz.box",
        ".speedport.ip",
    ];

    /// <summary>The printer attributes that <see cref="FromIpp"/> reads.</summary>
    public static ImmutableArray<string> AttributeNames { get; } = ["printer-uuid", "printer-make-and-model"];

    /// <summary>As <see cref="ParseUuid"/> gives it.</summary>
    public string? Uuid { get; init; }

    public string? Host { get; init; }

    public HostOrigin HostOrigin { get; init; }

    public string? Model { get; init; }

    /// <summary>The IPP path, which tells the printers of one host apart.</summary>
    public string? Resource { get; init; }

    /// <summary>The fingerprint of the TLS key that it last showed.</summary>
    public string? Key { get; init; }

    /// <summary>From a Get-Printer-Attributes reply, which names no host.</summary>
    public static DeviceIdentity FromIpp(IppAttributes printer) =>
        new()
        {
            Uuid = ParseUuid(printer.GetString("printer-uuid")),
            Model = ModelOrNull(printer.GetString("printer-make-and-model")),
        };

    /// <summary>From a DNS-SD TXT record, which names no host.</summary>
    public static DeviceIdentity FromTxt(TxtRecord txt) =>
        new()
        {
            Uuid = ParseUuid(txt["UUID"]),
            Model = TxtAttributes.Models(txt).Select(ModelOrNull).FirstOrDefault(model => model is not null),
        };

    /// <summary>In lower case, without <c>urn:uuid:</c>. Null for none, and for the fillers that many devices share.</summary>
    public static string? ParseUuid(string? text)
    {
        var uuid = SafeText.Line(text?.Split(':')[^1], MaxTextBytes).ToLowerInvariant();
        if (!Guid.TryParse(uuid, out var parsed))
        {
            return uuid.Length > 0 ? uuid : null;
        }

        uuid = parsed.ToString();
        var isFiller =
            parsed == Guid.Empty
            || parsed == Guid.AllBitsSet
            || uuid is "00000000-0000-1000-8000-000000000000" or "00000000-0000-1000-8000-123456789abc";
        return isFiller ? null : uuid;
    }

    /// <summary>
    /// The one test of "same device". UUIDs decide; without them, the host name and the model do. A server's queue that
    /// is made anew and a printer program that restarts get new UUIDs, so those are known by their host, if that is sure.
    /// </summary>
    public bool IsSameDeviceAs(DeviceIdentity other)
    {
        var haveUuids = Uuid is not null && other.Uuid is not null;
        if (haveUuids && Uuid == other.Uuid)
        {
            return true;
        }

        var isSamePlace =
            Host is not null
            && Host.Equals(other.Host, StringComparison.OrdinalIgnoreCase)
            && !Differ(Resource, other.Resource)
            && !Differ(Model, other.Model);
        var isHostSure = (Key is not null && Key == other.Key) || (HasUniqueHost() && other.HasUniqueHost());
        return isSamePlace && (!haveUuids || isHostSure);
    }

    /// <summary>Whether the host name means the same machine on every network. One without a domain does not.</summary>
    public bool HasUniqueHost() =>
        HostOrigin == HostOrigin.Configured
        && Host?.TrimEnd('.') is { } host
        && host.Contains('.', StringComparison.Ordinal)
        && !IPAddress.TryParse(host, out _)
        && !Array.Exists(PrivateDomains, domain => host.EndsWith(domain, StringComparison.OrdinalIgnoreCase));

    private static bool Differ(string? one, string? other) =>
        one is not null && other is not null && !one.Equals(other, StringComparison.OrdinalIgnoreCase);

    private static string? ModelOrNull(string? text) =>
        SafeText.Line(text, MaxTextBytes) is not ("" or "Unknown") and var model ? model : null;
}

/// <summary>Whose word a host name is. The names of these values are stored.</summary>
public enum HostOrigin
{
    /// <summary>Anybody's on the local network.</summary>
    Announced,

    /// <summary>The administrator's, in the configuration or a directory.</summary>
    Configured,

    /// <summary>The printer is a program on this machine, or is plugged into it.</summary>
    ThisMachine,
}
