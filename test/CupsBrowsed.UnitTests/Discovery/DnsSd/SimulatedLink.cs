using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.Services;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.NameLookup;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

/// <summary>The built-in querier and the table of services, on a clock that only the test moves.</summary>
internal sealed class SimulatedLink : ISightingSink, INetwork
{
    public static readonly LinkPath Loopback = new(1, AddressFamily.InterNetwork);
    public static readonly LinkPath Wired = new(2, AddressFamily.InterNetwork);
    public static readonly LinkPath Wired6 = new(2, AddressFamily.InterNetworkV6);
    public static readonly LinkPath Wireless = new(3, AddressFamily.InterNetwork);

    private readonly Dictionary<SightingId, Sighting> sightings = [];

    public SimulatedLink(Settings? settings = null, IRecordListener? listener = null)
    {
        Table = new ServiceTable(
            ServiceType.BrowsedWith(settings ?? new Settings()),
            new ServiceReporter(SourceKind.BuiltInMdns, this, this)
        );
        Querier = new MdnsQuerier(listener ?? Table, new Random(1));
        Add(Wired);
    }

    public event Action? Changed
    {
        add { }
        remove { }
    }

    public NetworkView Current { get; } =
        new([new(1, "lo", true, false, []), new(2, "eth0", false, true, []), new(3, "wlan0", false, true, [])]);

    public ServiceTable Table { get; }

    public MdnsQuerier Querier { get; }

    public TimeSpan Now { get; private set; }

    public List<SentQuery> Queries { get; } = [];

    public List<string> Skips { get; } = [];

    public IReadOnlyCollection<Sighting> Sightings => sightings.Values;

    public Sighting Only => Sightings.Single();

    public int TimesSeen { get; private set; }

    public int TimesWithdrawn { get; private set; }

    public int WakeUps { get; private set; }

    /// <summary>Gives the records with which the network answers a question.</summary>
    public Func<Question, byte[][]> Responder { get; set; } = _ => [];

    public double[] TimesAsked(DnsName name, DnsType type) =>
        [
            .. Queries
                .Where(query => query.Questions.Any(question => question.Name.Equals(name) && question.Type == type))
                .Select(query => query.At),
        ];

    public void Add(LinkPath path) => Do(() => Querier.Add(path));

    public void Do(Action change)
    {
        change();
        Step();
    }

    public bool Hear(params byte[][] records) => HearOn(Wired, records);

    public bool HearOn(LinkPath path, params byte[][] records) =>
        HearFrom("10.0.0.9:5353", path, Wire.Response(records));

    public bool HearFrom(string sender, LinkPath path, byte[] packet)
    {
        var fits = Querier.Receive(path, IPEndPoint.Parse(sender), packet, Now);
        Step();
        return fits;
    }

    public void Wait(double seconds)
    {
        var end = Now + TimeSpan.FromSeconds(seconds);
        while (Querier.NextDue is { } due && due <= end)
        {
            Now = due > Now ? due : Now;
            WakeUps++;
            Step();
        }

        Now = end;
    }

    /// <summary>Time passes while the process does not run.</summary>
    public void Freeze(double seconds) => Do(() => Now += TimeSpan.FromSeconds(seconds));

    void ISightingSink.Seen(Sighting sighting)
    {
        sightings[sighting.Id] = sighting;
        TimesSeen++;
    }

    void ISightingSink.Withdrawn(SightingId id) => TimesWithdrawn += sightings.Remove(id) ? 1 : 0;

    void ISightingSink.Skipped(SourceKind source, string what, string reason) => Skips.Add($"{what}: {reason}");

    void ISightingSink.ExpireUnlessSeen(SourceKind source, TimeSpan time) => throw new NotSupportedException();

    void ISightingSink.Report(SourceHealth health) => throw new NotSupportedException();

    private void Step()
    {
        var sent = Querier.Step(Now).ConvertAll(query => Wire.ReadQuery(query, Now));
        Queries.AddRange(sent);
        foreach (var query in sent)
        {
            if (query.Questions.SelectMany(Responder).ToArray() is { Length: > 0 } answers)
            {
                HearOn(query.Path, answers);
            }
        }
    }
}
