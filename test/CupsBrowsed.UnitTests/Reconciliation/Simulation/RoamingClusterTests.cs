using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Configuration;
using CupsBrowsed.UnitTests.Storage;
using Microsoft.Extensions.Time.Testing;
using static CupsBrowsed.UnitTests.Printers.Sightings;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

/// <summary>Servers' queues of one name form a cluster by themselves, which must not reach across networks.</summary>
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class RoamingClusterTests : IDisposable
{
    private static readonly NetworkView Online = new([new Link(2, "eth0", IsLoopback: false, CanMulticast: true, [])]);

    private readonly FakeTimeProvider time = new();
    private readonly MemoryFiles files = new();
    private readonly FakeCupsd cupsd;
    private readonly SimulatedDaemon daemon;

    public RoamingClusterTests()
    {
        cupsd = new FakeCupsd(time);
        daemon = new SimulatedDaemon(
            Conf.Of("LocalQueueNamingRemoteCUPS RemoteName"),
            cupsd,
            files,
            _ => Answer(),
            time
        );
        daemon.Printers.NoteNetwork(Online);
    }

    private IEnumerable<string?> RoutedUuids =>
        RouteFile
            .Decode(files.Read(new StateFile(StateFile.Routes, "laser.json"))!)
            .Members.Select(member => member.Identity!.Uuid);

    [TestCase(false, "office newcomer")]
    [TestCase(true, "office")]
    public async Task A_new_member_gets_waiting_jobs_only_on_the_network_of_an_old_one(bool moves, string routed)
    {
        await SeeAsync(Polled("Laser", "office"));
        cupsd.Queues["laser"].Jobs++;
        if (moves)
        {
            daemon.Printers.NoteNetwork(NetworkView.Empty);
            daemon.Printers.NoteNetwork(Online);
        }

        await SeeAsync(Share("laser", "other", "UUID=newcomer"));

        Assert.That(RoutedUuids, Is.EquivalentTo(routed.Split(' ')));
    }

    [Test]
    public async Task Another_server_at_a_polled_address_gets_no_waiting_job_whatever_it_calls_its_queue()
    {
        await SeeAsync(Polled("Laser", "office"));
        cupsd.Queues["laser"].Jobs++;

        await SeeAsync(Polled("Front desk", "stranger"));

        Assert.That(RoutedUuids, Is.EqualTo(["office"]));
    }

    public void Dispose() => daemon.Dispose();

    private static Sighting Polled(string description, string uuid)
    {
        var listed = Listed("laser", "192.168.0.20", description);
        return listed with { Listing = listed.Listing! with { Uuid = uuid } };
    }

    private async Task SeeAsync(Sighting sighting)
    {
        daemon.Printers.Seen(sighting);
        for (var step = 0; step < 100; step++)
        {
            await daemon.StepAsync();
            time.Advance(TimeSpan.FromSeconds(0.2));
        }
    }
}
