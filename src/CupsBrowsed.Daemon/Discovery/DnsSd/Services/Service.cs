using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>
/// One service instance on one interface. It exists while a PTR record names it. Its other records live for
/// only two minutes, which a dozing printer overstays, so what they last said is kept when they lapse.
/// </summary>
internal sealed class Service(int link, DnsName name, ServiceType type)
{
    private RecordData? txt;

    public int Link => link;

    public DnsName Name => name;

    public ServiceType Type => type;

    public Answers Pointers { get; } = new();

    public Answers Locations { get; } = new();

    public Answers Texts { get; } = new();

    /// <summary>The newest SRV record that there has been.</summary>
    public RecordData? Location { get; private set; }

    public TxtRecord? Txt { get; private set; }

    public ServiceHost? Host { get; set; }

    /// <summary>It could not be reached, and then answered no question. It is not sighted until it is heard again.</summary>
    public bool IsSilent { get; set; }

    /// <summary>When it was last asked whether it is still there.</summary>
    public TimeSpan? AskedAt { get; set; }

    /// <summary>What the sink holds, by the family that carried it.</summary>
    public List<(AddressFamily Family, Sighting Sighting)> Reported { get; } = [];

    /// <summary>Port zero only reserves the name, as CUPS and many printers do for LPD (RFC 6763, section 8).</summary>
    public bool IsPlaceholder => Location is { SrvPort: 0 } or { Target.IsRoot: true };

    /// <summary>What keeps it from being sighted; null when nothing does.</summary>
    public string? Lack =>
        IsPlaceholder ? null
        : Location is null ? "its host and port (SRV record) did not arrive"
        : Txt is null ? "its description (TXT record) did not arrive"
        : Host is { Addresses.IsEmpty: false } ? null
        : $"no address is known for its host {Location.Target}";

    public void TakeNewestAnswers()
    {
        Location = Locations.Newest ?? Location;
        if (Texts.Newest is { } newest && !newest.Equals(txt))
        {
            txt = newest;
            Txt = TxtRecord.Parse(newest.TxtStrings());
        }
    }
}

/// <summary>The host of one or more services on one interface.</summary>
internal sealed class ServiceHost(DnsName name)
{
    public DnsName Name => name;

    public HashSet<Service> Services { get; } = [];

    public Answers Answers { get; } = new();

    /// <summary>The last that were known.</summary>
    public ImmutableArray<IPAddress> Addresses { get; private set; } = [];

    public void TakeNewestAnswers()
    {
        if (Answers.ToAddresses() is { IsEmpty: false } latest && !latest.SequenceEqual(Addresses))
        {
            Addresses = latest;
        }
    }
}
