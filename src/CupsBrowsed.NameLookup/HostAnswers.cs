using System.Net;
using CupsBrowsed.Printing;

namespace CupsBrowsed.NameLookup;

/// <summary>What the links have said during one <see cref="HostCheck"/>.</summary>
internal sealed class HostAnswers(
    DeviceIdentity device,
    DnsName host,
    DnsName? service,
    ImmutableArray<IPAddress> candidates
)
{
    /// <summary>From this round on, a host that gives its address and not its TXT record is taken at its word.</summary>
    private const int LastRound = 2;

    private readonly Dictionary<IPAddress, int> linkByAddress = [];
    private readonly Dictionary<int, bool> isDeviceByLink = [];

    public bool HasHeardHost { get; private set; }

    public IEnumerable<Question> Questions =>
        [
            new(Question.Everywhere, host, DnsType.A),
            new(Question.Everywhere, host, DnsType.Aaaa),
            .. service is null ? Array.Empty<Question>() : [new(Question.Everywhere, service, DnsType.Txt)],
        ];

    public ImmutableArray<IPAddress> Confirmed =>
        candidates.RemoveAll(address =>
            !linkByAddress.TryGetValue(address, out var link) || !isDeviceByLink.GetValueOrDefault(link, true)
        );

    public bool IsComplete(int round) =>
        linkByAddress.Values.Any(link => service is null || round >= LastRound || isDeviceByLink.ContainsKey(link));

    public void Take(int link, IEnumerable<DnsRecord> records)
    {
        foreach (var record in records.Where(record => record.Ttl > 0))
        {
            if (record.Type is DnsType.A or DnsType.Aaaa && record.Name.Equals(host))
            {
                HasHeardHost = true;
                if (record.Data.ToAddress(link) is { } address && candidates.Contains(address))
                {
                    linkByAddress[address] = link;
                }
            }
            else if (record.Type == DnsType.Txt && record.Name.Equals(service))
            {
                var announced = DeviceIdentity.FromTxt(TxtRecord.Parse(record.Data.TxtStrings()));
                isDeviceByLink[link] = device.IsSameDeviceAs(
                    announced with
                    {
                        Host = device.Host,
                        HostOrigin = device.HostOrigin,
                    }
                );
            }
        }
    }
}
