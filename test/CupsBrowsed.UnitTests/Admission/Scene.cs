using System.Collections.Concurrent;
using System.Net;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Configuration;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Admission;

/// <summary>An imaginary machine with two links, a name server and a clock. It records what sources report to it.</summary>
internal sealed class Scene : INetwork, ISightingSink
{
    public Scene(string configuration = "")
    {
        Settings = Conf.Of(configuration);
        Gate = new AccessGate(Settings, this, ResolveAsync, Time, NullLogger<AccessGate>.Instance);
    }

    public event Action? Changed;

    public NetworkView Current { get; } =
        new([
            new Link(1, "lo", true, false, [Own("127.0.0.1", "127.0.0.0/8")]),
            new Link(
                2,
                "eth0",
                false,
                true,
                [
                    Own("192.0.2.10", "192.0.2.0/24", "192.0.2.255"),
                    Own("192.0.2.11", "192.0.2.0/24", "192.0.2.255"),
                    Own("2001:db8:1::10", "2001:db8:1::/64"),
                ]
            ),
            new Link(3, "wlan0", false, true, [Own("192.168.5.10", "192.168.5.0/24", "192.168.5.255")]),
        ]);

    public Settings Settings { get; }

    public AccessGate Gate { get; }

    public FakeTimeProvider Time { get; } = new();

    public ConcurrentDictionary<string, string> Names { get; } = [];

    public ConcurrentQueue<string> Lookups { get; } = [];

    /// <summary>Look-ups end only once this has.</summary>
    public Task NameServerDelay { get; set; } = Task.CompletedTask;

    public ConcurrentDictionary<SightingId, Sighting> Sightings { get; } = [];

    public ConcurrentQueue<string> Skips { get; } = [];

    public ConcurrentQueue<SourceHealth> Reports { get; } = [];

    public SourceContext Context => new(Settings, this, this, ResolveAsync, Gate, Time, NullLogger.Instance);

    /// <summary>A DNS-SD sighting, with addresses separated by spaces.</summary>
    public static Sighting Announced(string addresses, SourceKind source = SourceKind.Avahi) =>
        new()
        {
            Id = new SightingId(source, "printer"),
            ServiceName = "Acme Jet @ büro",
            Domain = "local",
            Protocol = Protocol.Ipp,
            Host = "acme.local",
            Port = 631,
            Resource = "ipp/print",
            Addresses = Parse(addresses),
        };

    /// <summary>The addresses that the gate lets through.</summary>
    public string Admitted(Sighting sighting) => string.Join(' ', Gate.Admit(sighting).Addresses);

    public void ChangeNetwork() => Changed?.Invoke();

    public async Task<ImmutableArray<IPAddress>> ResolveAsync(string host, CancellationToken cancel)
    {
        Lookups.Enqueue(host);
        await NameServerDelay;
        return Parse(Names.GetValueOrDefault(host, ""));
    }

    public void Seen(Sighting sighting) => Sightings[sighting.Id] = sighting;

    public void Withdrawn(SightingId id) => Sightings.TryRemove(id, out _);

    public void ExpireUnlessSeen(SourceKind source, TimeSpan time) => Assert.Fail("These sources use leases.");

    public void Skipped(SourceKind source, string what, string reason) => Skips.Enqueue($"{what}: {reason}");

    public void Report(SourceHealth health) => Reports.Enqueue(health);

    /// <summary>Lets the clock run on, a tenth of a second at a time, until the condition holds.</summary>
    public void RunUntil(Func<bool> condition) =>
        Lab.Eventually.True(() =>
        {
            Time.Advance(TimeSpan.FromMilliseconds(condition() ? 0 : 100));
            return condition();
        });

    private static ImmutableArray<IPAddress> Parse(string addresses) =>
        [.. addresses.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(IPAddress.Parse)];

    private static LinkAddress Own(string address, string network, string? broadcast = null) =>
        new(IPAddress.Parse(address), IPNetwork.Parse(network), broadcast is null ? null : IPAddress.Parse(broadcast));
}
