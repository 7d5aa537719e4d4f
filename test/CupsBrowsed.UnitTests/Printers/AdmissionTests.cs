using System.Net;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using Microsoft.Extensions.Time.Testing;
using static CupsBrowsed.UnitTests.Printers.Sightings;

namespace CupsBrowsed.UnitTests.Printers;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public class AdmissionTests
{
    private readonly FakeTimeProvider time = new();
    private readonly PrinterRegistry registry;
    private readonly SightingTable table;
    private string? refusal;

    public AdmissionTests()
    {
        registry = new PrinterRegistry(new Settings(), time);
        table = new SightingTable(registry, sighting => new AdmissionResult(sighting.Addresses, refusal), time);
    }

    private IEnumerable<string> Announced =>
        registry.Printers.Where(printer => printer.Profile.Announced).Select(printer => printer.Profile.Name);

    [Test]
    public void A_lease_runs_out_unless_it_is_renewed_and_a_new_rule_renews_nothing()
    {
        var leased = Listed("q", "ash", "Lobby") with { Lease = TimeSpan.FromSeconds(30) };
        table.Seen(leased);
        Pass(20);
        table.Seen(leased);
        Pass(20);
        refusal = "denied";
        table.Reconsider();
        Assert.That(Announced, Is.Empty);
        refusal = null;
        table.Reconsider();
        Assert.That(Announced, Is.EqualTo(["Lobby @ ash"]));
        Pass(11);
        Assert.That(Announced, Is.Empty);
    }

    [Test]
    public void Of_a_doubted_source_only_what_is_seen_again_stays()
    {
        table.Seen(Native("Stays"));
        table.Seen(Native("Goes"));
        table.ExpireUnlessSeen(SourceKind.Avahi, TimeSpan.FromSeconds(5));
        table.Seen(Native("Stays"));
        Pass(6);
        Assert.That(Announced, Is.EqualTo(["Stays"]));
    }

    [Test]
    public void One_sender_past_its_limit_is_refused_and_others_are_not()
    {
        for (var number = 0; number <= SightingTable.MaxPrintersPerSender; number++)
        {
            table.Seen(Native($"Flood {number}"));
        }

        table.Seen(Native("Good") with { Addresses = [IPAddress.Parse("192.168.0.99")] });
        Assert.That(table.Refusals.Single().Reason, Does.Contain("192.168.0.10 announces more than 1024 printers"));
        Assert.That(Announced, Has.Member("Good").And.Exactly(1025).Items);
    }

    [Test]
    public void Past_the_limit_on_printers_new_ones_are_refused_and_known_ones_go_on()
    {
        for (var number = 0; number <= SightingTable.MaxPrinters; number++)
        {
            table.Seen(Listed($"q{number}", "ash", $"Queue {number}"));
        }

        table.Seen(Listed("q0", "ash", "Queue 0"));
        Assert.That(table.Refusals.Single().Sighting.ServiceName, Is.EqualTo("Queue 5000 @ ash"));
        Assert.That(Announced.Count(), Is.EqualTo(5000));
    }

    private void Pass(double seconds)
    {
        time.Advance(TimeSpan.FromSeconds(seconds));
        table.Expire();
    }
}
