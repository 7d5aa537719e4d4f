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
    /// <summary>From this round on, a host that gives its address and tells of no service is taken at its word.</summary>
    private const int LastRound = 2;

    private const int MaxServices = 4096;

    private readonly Dictionary<IPAddress, int> linkByAddress = [];
    private readonly Dictionary<(int Link, DnsName Name), DeviceIdentity> announced = [];
    private readonly HashSet<(int Link, DnsName Name)> servicesOfHost = [];

    public bool HasHeardHost { get; private set; }

    /// <summary>A host that does not answer for the service may be another of that name, which its own services show.</summary>
    public IEnumerable<Question> Questions
    {
        get
        {
            yield return new Question(Question.Everywhere, host, DnsType.A);
            yield return new Question(Question.Everywhere, host, DnsType.Aaaa);
            if (service is not null)
            {
                yield return new Question(Question.Everywhere, service, DnsType.Txt);
            }

            if (service is not null && linkByAddress.Count > 0)
            {
                yield return new Question(Question.Everywhere, service.Parent, DnsType.Ptr);
            }
        }
    }

    public ImmutableArray<IPAddress> Confirmed =>
        candidates.RemoveAll(address => !linkByAddress.TryGetValue(address, out var link) || IsStrangerOn(link));

    public bool IsComplete(int round) =>
        linkByAddress.Values.Any(link =>
            service is null || round >= LastRound || announced.ContainsKey((link, service))
        );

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
            else if (record.Name.Parent.Equals(service?.Parent))
            {
                TakeService(link, record);
            }
        }
    }

    private void TakeService(int link, DnsRecord record)
    {
        if (record.Type == DnsType.Txt && announced.Count < MaxServices)
        {
            announced[(link, record.Name)] = DeviceIdentity.FromTxt(TxtRecord.Parse(record.Data.TxtStrings()));
        }
        else if (record.Type == DnsType.Srv && record.Data.Target.Equals(host) && servicesOfHost.Count < MaxServices)
        {
            servicesOfHost.Add((link, record.Name));
        }
    }

    private bool IsStrangerOn(int link)
    {
        if (service is not null && announced.TryGetValue((link, service), out var own))
        {
            return !IsDevice(own);
        }

        var others = servicesOfHost.Where(other => other.Link == link).ToList();
        return others.Count > 0 && !others.Exists(IsDeviceUnderOtherName);
    }

    /// <summary>It may have been renamed, or have a name that is not the same once it is made a safe line.</summary>
    private bool IsDeviceUnderOtherName((int Link, DnsName Name) other)
    {
        var told = announced.GetValueOrDefault(other) ?? new DeviceIdentity();
        var hasName = SafeText.Line(other.Name.FirstLabelText) == service!.FirstLabelText;
        return IsDevice(told) && (hasName || (told.Uuid is not null && told.Uuid == device.Uuid));
    }

    private bool IsDevice(DeviceIdentity told) =>
        device.IsSameDeviceAs(told with { Host = device.Host, HostOrigin = device.HostOrigin });
}
