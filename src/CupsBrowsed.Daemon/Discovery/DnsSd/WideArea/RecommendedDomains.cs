using System.Globalization;
using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Platform.Network;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

/// <summary>The domains that the network recommends for browsing (RFC 6763, section 11).</summary>
internal sealed class RecommendedDomains : IRecordListener
{
    public const int MaxDomains = 16;

    private const int MaxPlaces = 32;

    private static readonly DnsName[] Prefixes = [DnsName.Parse("b._dns-sd._udp")!, DnsName.Parse("lb._dns-sd._udp")!];

    private readonly Dictionary<DnsName, HashSet<DnsName>> answers = [];
    private HashSet<DnsName> wanted = [];

    /// <summary>In a fixed order, so that the limit always leaves out the same.</summary>
    public ImmutableArray<DnsName> Domains
    {
        get
        {
            if (field.IsDefault)
            {
                var named = answers.Values.SelectMany(domains => domains).Distinct().Where(IsUnicast);
                field = [.. named.OrderBy(domain => domain.ToEscaped(), StringComparer.Ordinal).Take(MaxDomains)];
            }

            return field;
        }
        private set;
    }

    /// <summary>Asks under each search domain, and under the reverse name of each network that we are on.</summary>
    public void LookUnder(IEnumerable<DnsName> searchDomains, NetworkView network)
    {
        var networks = network
            .Links.Where(link => !link.IsLoopback)
            .SelectMany(link => link.Addresses)
            .Where(own => !own.Address.IsIPv6LinkLocal)
            .Select(own => ReverseName(own.Network.BaseAddress));
        var places = searchDomains.Where(IsUnicast).Concat(networks).Distinct().Take(MaxPlaces);
        wanted =
        [
            .. from place in places
            from prefix in Prefixes
            where prefix.Wire.Length + place.Wire.Length <= DnsName.MaxLength
            select new DnsName([.. prefix.Wire, .. place.Wire]),
        ];
    }

    public void Apply(RecordChange change)
    {
        var domains = answers[change.Question.Name];
        _ = change.IsPresent ? domains.Add(change.Data.Target) : domains.Remove(change.Data.Target);
        Domains = default;
    }

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        foreach (var name in answers.Keys.Except(wanted).ToList())
        {
            answers.Remove(name);
            source.Unwatch(new Question(Question.Everywhere, name, DnsType.Ptr));
            Domains = default;
        }

        foreach (var name in wanted.Where(name => answers.TryAdd(name, [])))
        {
            source.Watch(new Question(Question.Everywhere, name, DnsType.Ptr));
        }

        return null;
    }

    /// <summary>It must also leave room for a service's type and name.</summary>
    private static bool IsUnicast(DnsName domain) =>
        !domain.IsRoot && !domain.Equals(DnsName.Local) && domain.Wire.Length <= DnsName.MaxLength - 32;

    private static DnsName ReverseName(IPAddress address)
    {
        var bytes = address.GetAddressBytes().AsEnumerable().Reverse();
        var labels =
            address.AddressFamily == AddressFamily.InterNetwork
                ? bytes.Select(octet => octet.ToString(CultureInfo.InvariantCulture)).Append("in-addr")
                : bytes.Select(octet => $"{octet & 0xF:x}.{octet >> 4:x}").Append("ip6");
        return DnsName.Parse($"{string.Join('.', labels)}.arpa")!;
    }
}
