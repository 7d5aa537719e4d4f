using System.Net;
using System.Text;

namespace CupsBrowsed.Lab;

[Flags]
public enum Families
{
    IPv4 = 1,
    IPv6 = 2,
    Both = IPv4 | IPv6,
}

/// <summary>A service to announce.</summary>
/// <param name="Name">The instance name.</param>
/// <param name="Type">Such as <c>_ipp._tcp</c>.</param>
/// <param name="HostName">Such as <c>printer.local</c>.</param>
/// <param name="Port">The TCP port.</param>
public sealed record DnsSdService(string Name, string Type, string HostName, int Port)
{
    /// <summary>Replaces the name's UTF-8, for names that are not valid text.</summary>
    public byte[]? RawName { get; init; }

    public ImmutableArray<byte[]> Txt { get; init; } = [];

    /// <summary>When empty, those of the interface that the announcement leaves by.</summary>
    public ImmutableArray<IPAddress> Addresses { get; init; } = [];

    /// <summary>Seconds, for every record. When null, RFC 6762's 120 for hosts and 4,500 for the rest.</summary>
    public int? Ttl { get; init; }

    /// <summary>Seconds, for the SRV and address records alone.</summary>
    public int HostTtl { get; init; } = 120;

    /// <summary>When null, all of the host's links.</summary>
    public LabLink? Link { get; init; }

    /// <summary>The families that carry the announcement, of those that the interface has.</summary>
    public Families Families { get; init; } = Families.Both;

    /// <summary>Adds <c>key=value</c> entries, in the place of any with the same keys.</summary>
    public DnsSdService WithTxt(params string[] entries) =>
        this with
        {
            Txt = [.. WithoutTxt([.. entries.Select(KeyOf)]).Txt, .. entries.Select(Encoding.UTF8.GetBytes)],
        };

    public DnsSdService WithoutTxt(params string[] keys) =>
        this with
        {
            Txt = Txt.RemoveAll(entry =>
                keys.Contains(KeyOf(Encoding.UTF8.GetString(entry)), StringComparer.OrdinalIgnoreCase)
            ),
        };

    private static string KeyOf(string entry) => entry.Split('=')[0];
}
