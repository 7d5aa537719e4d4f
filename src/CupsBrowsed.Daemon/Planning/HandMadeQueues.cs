using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>The user's own queues, indexed by the printer that each certainly points at.</summary>
internal sealed class HandMadeQueues
{
    private readonly Dictionary<string, string> byTarget = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);

    public HandMadeQueues(IEnumerable<ForeignQueue> queues)
    {
        foreach (var queue in queues)
        {
            names.Add(queue.Name);
            if (TargetOf(queue.DeviceUri) is { } target)
            {
                byTarget.TryAdd(target, queue.Name);
            }
        }
    }

    /// <summary>The user also owns the names that our queues were renamed to.</summary>
    public UserChoices Choices { get; set; } = UserChoices.None;

    public bool Has(string name) => names.Contains(name) || Choices.Renamed.Any(choice => choice.IsFor(name));

    public string? PointingAt(PrinterProfile printer) =>
        byTarget.Count == 0
            ? null
            : printer
                .Sightings.SelectMany(TargetsOf)
                .Select(byTarget.GetValueOrDefault)
                .FirstOrDefault(queue => queue is not null);

    private static IEnumerable<string> TargetsOf(Sighting sighting)
    {
        if (sighting.IsDnsSd)
        {
            yield return Service(sighting.ServiceName);
        }

        string[] hosts =
        [
            sighting.Host,
            .. sighting.Addresses.Select(address => address.ToString()),
            .. sighting.OnLoopback ? ["localhost"] : Array.Empty<string>(),
        ];
        foreach (var host in hosts)
        {
            yield return Place(sighting.Protocol, host, sighting.Port, sighting.Resource);
        }
    }

    // System.Uri refuses the percent-encoded service names that CUPS puts in the place of a host.
    private static string? TargetOf(string deviceUri)
    {
        if (deviceUri.Split('?')[0].Split("://", 2) is not [var scheme, var rest])
        {
            return null;
        }

        var parts = rest.Split('/', 2);
        var authority = Uri.UnescapeDataString(parts[0]);
        if (authority.LastIndexOf("._tcp", StringComparison.OrdinalIgnoreCase) is > 0 and var suffix)
        {
            return Service(authority[..Math.Max(authority.LastIndexOf("._", suffix - 1, StringComparison.Ordinal), 0)]);
        }

        // A wrapper such as beh:/1/3/5/ipp://… ends with the real URI.
        (Protocol Protocol, int Port)? usual = scheme.Split('/')[^1].ToLowerInvariant() switch
        {
            "ipp" or "ipps" => (Protocol.Ipp, 631),
            "http" => (Protocol.Ipp, 80),
            "https" => (Protocol.Ipp, 443),
            "lpd" => (Protocol.Lpd, 515),
            "socket" => (Protocol.AppSocket, 9100),
            _ => null,
        };
        if (usual is not var (protocol, port))
        {
            return null;
        }

        var colon = authority.LastIndexOf(':');
        if (colon > authority.LastIndexOf(']') && int.TryParse(authority.AsSpan(colon + 1), out var given))
        {
            (authority, port) = (authority[..colon], given);
        }

        var host = authority.StartsWith("[v1.", StringComparison.Ordinal) ? authority[4..] : authority;
        return Place(protocol, host.Trim('[', ']'), port, parts.Length == 2 ? Uri.UnescapeDataString(parts[1]) : "");
    }

    private static string Service(string name) => $"service {name}";

    private static string Place(Protocol protocol, string host, int port, string resource)
    {
        var scheme = protocol == Protocol.Ipps ? Protocol.Ipp : protocol;
        var hostWithoutZone = host.Split('%', '+')[0].TrimEnd('.');
        return $"{scheme} {hostWithoutZone} {(port == 443 ? 631 : port)} {resource.Trim('/')}";
    }
}
