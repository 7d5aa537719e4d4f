using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Configuration;
using Microsoft.Extensions.Time.Testing;
using static CupsBrowsed.UnitTests.Printers.Sightings;

namespace CupsBrowsed.UnitTests.Printers;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public class RegistryTests
{
    private static readonly QueryResult NoAnswer = new() { Problem = "no answer", WorthRetrying = true };

    private readonly FakeTimeProvider time = new();
    private readonly PrinterRegistry registry;

    public RegistryTests() => registry = new PrinterRegistry(new Settings(), time);

    private RemotePrinter? Only => registry.Printers.SingleOrDefault();

    [Test]
    public void A_printer_passes_through_its_states_and_is_forgotten_after_the_grace()
    {
        var sighting = Native("Laser");
        registry.Seen(sighting);
        Assert.That(Only?.State, Is.EqualTo(PrinterState.ToBeCreated));
        registry.QueueChanged("laser", ready: true);
        Assert.That(Only?.State, Is.EqualTo(PrinterState.Confirmed));
        registry.Withdrawn(sighting.Id);
        Pass(2.9);
        Assert.That(Only?.State, Is.EqualTo(PrinterState.Disappeared));
        Pass(0.2);
        Assert.That(Only, Is.Null);
    }

    [TestCase(nameof(SourceKind.LegacyBrowsing), "BrowseRemoteProtocols cups")]
    [TestCase(nameof(SourceKind.BrowsePrinter), "BrowsePrinter ipp://laser.example.org")]
    [TestCase(nameof(SourceKind.WideArea), "BrowseDomain example.org")]
    public void An_earlier_runs_printer_outlasts_an_outage_of_its_source(string kind, string line)
    {
        var source = Enum.Parse<SourceKind>(kind);
        registry.Reconfigure(Conf.Of($"{line}\nBrowseTimeout 900"));
        registry.Remember(Profile(Native("Laser", host: "laser.example.org") with { Id = new(source, "") }));
        registry.NoteSource(new SourceHealth(source, line, SourceState.Failing, "no answer"));
        Pass(899);
        Assert.That(Only, Is.Not.Null);
        Pass(2);
        Assert.That(Only, Is.Null);
    }

    [Test]
    public void A_slow_start_does_not_use_up_the_time_of_an_earlier_runs_printer()
    {
        registry.Remember(Profile(Listed("ps", "server", "Hall")));
        Pass(9);
        registry.StartWaitingForRemembered();
        Pass(9);
        Assert.That(Only, Is.Not.Null);
    }

    [Test]
    public void An_earlier_runs_printer_goes_soon_when_its_domain_answers_without_it()
    {
        registry.Reconfigure(Conf.Of("BrowseDomain example.org"));
        registry.Remember(Profile(Native("Laser") with { Id = new(SourceKind.WideArea, "") }));
        registry.NoteSource(new SourceHealth(SourceKind.WideArea, "BrowseDomain example.org", SourceState.Working, ""));
        Pass(11);
        Assert.That(Only, Is.Null);
    }

    [Test]
    public void A_printer_that_returns_within_the_grace_is_confirmed_again_even_with_a_new_host_and_name()
    {
        var before = Native("Laser", txt: "UUID=1");
        registry.Seen(before);
        registry.QueueChanged("laser", ready: true);
        registry.Withdrawn(before.Id);
        Pass(2);
        registry.Seen(Native("Laser (2)", link: "eth1", host: "other.local", txt: "UUID=1"));
        Pass(60);
        Assert.That(Only, Has.Property("State").EqualTo(PrinterState.Confirmed).And.Property("Id").EqualTo("laser"));
    }

    [Test]
    public void Another_device_under_a_known_name_is_another_printer_with_the_same_label([Values] bool afterGoodbye)
    {
        registry.Seen(Native("Laser", txt: "UUID=1"));
        Ask(Answer());
        if (afterGoodbye)
        {
            registry.Withdrawn(Native("Laser").Id);
        }

        registry.Seen(Native("Laser", txt: "UUID=2"));
        Pass(0);
        Assert.That((Only?.Profile.Label, Only?.Profile.Identity.Uuid), Is.EqualTo(("laser", "2")));
        Assert.That(Only?.Profile.Description, Is.Null);
    }

    [TestCase("192.168.0.20", 1)]
    [TestCase("192.168.0.21", 2)]
    public void A_polled_queue_is_its_announced_twin_but_not_its_clone_on_another_server(string address, int printers)
    {
        var polled = Listed("ps", "print.example.org", "Hall");
        var announced = Share("ps", "server", "UUID=1");
        registry.Seen(polled with { Listing = polled.Listing! with { Uuid = "1" } });
        registry.Seen(announced with { Addresses = [IPAddress.Parse("fd00::20")] });
        registry.Seen(announced with { Addresses = [IPAddress.Parse(address), IPAddress.Parse("fd00::20")] });
        Pass(4);
        Assert.That(registry.Printers, Has.Count.EqualTo(printers));
    }

    [Test]
    public void A_servers_queue_stays_one_printer_through_a_new_description()
    {
        registry.Seen(Listed("ps", "server", "Hall"));
        registry.Seen(Listed("ps", "server", "Lobby"));
        Assert.That((Only?.Id, Only?.Profile.Name), Is.EqualTo(("hall_server", "Lobby @ server")));
    }

    [TestCase(55, 0, true)]
    [TestCase(61, 0, false)]
    [TestCase(55, 3600, true)]
    public void A_printer_outlasts_a_minute_without_its_link_and_any_sleep(int down, int frozen, bool kept)
    {
        var up = new NetworkView([new Link(2, "eth0", IsLoopback: false, CanMulticast: true, [])]);
        registry.Seen(Native("Laser"));
        registry.Withdrawn(Native("Laser").Id);
        registry.NetworkChanged(up, NetworkView.Empty);
        Enumerable.Repeat(1.0, down).Append(frozen).ToList().ForEach(Pass);
        registry.NetworkChanged(NetworkView.Empty, up);
        Pass(14.5);
        Assert.That(Only, kept ? Is.Not.Null : Is.Null);
        Pass(1);
        Assert.That(Only, Is.Null, "it is not on the network that came back");
    }

    [TestCase("nothing", true)]
    [TestCase("it has answered", false)]
    [TestCase("two minutes", false)]
    [TestCase("another network", false)]
    [TestCase("another host", false)]
    [TestCase("a goodbye", false)]
    public void An_announcement_stands_in_for_an_answer_until(string happened, bool holds)
    {
        var sighting = Native("Old", Protocol.Lpd);
        var description = new PrinterDescription { OnlyAnnounces = happened != "it has answered" };
        registry.Seen(sighting);
        Pass(1);
        Ask(new QueryResult { Description = description });
        Pass(happened == "two minutes" ? 120 : 100);
        switch (happened)
        {
            case "another network":
                var up = new NetworkView([new Link(2, "eth0", IsLoopback: false, CanMulticast: true, [])]);
                registry.NetworkChanged(up, up with { Epoch = up.Epoch + 1 });
                break;
            case "another host":
                registry.Seen(Native("Newcomer"));
                break;
            case "a goodbye":
                registry.Withdrawn(sighting.Id);
                break;
        }

        Assert.That(registry.HasJustAnnounced("old", sighting.Addresses[0]), Is.EqualTo(holds));
        Assert.That(registry.HasJustAnnounced("old", IPAddress.Parse("192.168.0.99")), Is.False);
    }

    [Test]
    public void A_printer_with_a_guessed_queue_is_asked_for_some_minutes_more_and_not_when_another_link_comes()
    {
        var guess = NoAnswer with
        {
            Description = new PrinterDescription { Capabilities = Simplex, Guessed = true },
        };
        registry.Seen(Native("Laser"));
        var asked = TimeSpan.Zero;
        for (Ask(guess); registry.Queries.UntilNext is { } pause; Ask(guess))
        {
            asked += pause;
            time.Advance(pause);
        }

        registry.NetworkChanged(NetworkView.Empty, new NetworkView([new Link(9, "docker0", false, true, [])]));
        Assert.That(asked.TotalMinutes, Is.InRange(10, 11));
        Assert.That(registry.Queries.UntilNext, Is.Null);
    }

    [TestCase(9.9, true)]
    [TestCase(10.1, false)]
    public void A_printer_of_an_earlier_run_waits_ten_seconds_for_a_sighting(double seconds, bool kept)
    {
        registry.Remember(Profile(Native("Laser")));
        Pass(seconds);
        Assert.That(Only?.State, kept ? Is.EqualTo(PrinterState.Unconfirmed) : Is.Null);
    }

    [Test]
    public void Many_paths_are_one_printer_which_prefers_loopback_then_tls_and_stays_until_the_last_goes()
    {
        var paths = new[]
        {
            Native("Laser", link: "lo", host: "localhost"),
            Native("Laser", Protocol.Ipps, "eth1"),
            Native("Laser"),
        };
        Array.ForEach([paths[2], paths[0], paths[1], paths[2]], registry.Seen);
        foreach (var path in paths)
        {
            Pass(60);
            Assert.That(Only?.Profile.Best, Is.SameAs(path));
            registry.Withdrawn(path.Id);
        }

        Assert.That(Only?.State, Is.EqualTo(PrinterState.Disappeared));
    }

    [Test]
    public void Two_devices_with_one_name_on_two_links_stay_two_printers()
    {
        registry.Seen(Native("Laser", host: "a.local", txt: "UUID=1"));
        registry.Seen(Native("Laser", link: "eth1", host: "b.local", txt: "UUID=2"));
        Assert.That(registry.Printers.Select(printer => printer.Id), Is.Unique.And.Exactly(2).Items);
    }

    [Test]
    public void A_sleeping_printer_is_kept_for_the_configured_time_with_all_of_its_last_paths()
    {
        registry.Reconfigure(new Settings { KeepSleepingPrinterQueues = TimeSpan.FromHours(1) });
        var paths = new[] { Native("Laser", Protocol.Ipps), Native("Laser") };
        Array.ForEach(paths, registry.Seen);
        Ask(Answer());
        Array.ForEach(paths, path => registry.Withdrawn(path.Id));
        Pass(3599);
        Assert.That(Only?.Profile.Sightings, Is.EqualTo(paths));
        Pass(2);
        Assert.That(Only, Is.Null);
    }

    [Test]
    public void A_printer_that_has_answered_is_asked_again_only_when_it_announces_other_abilities()
    {
        registry.Seen(Native("Laser", txt: "printer-state=3"));
        Ask(Answer());
        registry.Seen(Native("Laser", txt: "printer-state=4"));
        registry.Seen(Native("Laser", link: "eth1"));
        Assert.That(registry.Queries.UntilNext, Is.Null);
        registry.Seen(Native("Laser", txt: "Duplex=T"));
        Assert.That(registry.Queries.TakeDue(), Is.EqualTo(["laser"]));
    }

    [Test]
    public void An_announcement_that_flaps_costs_one_query_a_second()
    {
        var queries = 0;
        for (var tick = 0; tick < 1000; tick++)
        {
            registry.Seen(Native("Laser", txt: $"note={tick}"));
            queries += Ask(Answer());
            Pass(0.01);
        }

        Assert.That(queries, Is.InRange(10, 12));
    }

    [Test]
    public void Retries_back_off_and_never_end_while_the_printer_has_no_queue()
    {
        registry.Seen(Native("Laser"));
        var pauses = new List<TimeSpan>();
        for (var attempt = 0; attempt < 30; attempt++)
        {
            Ask(NoAnswer);
            pauses.Add(registry.Queries.UntilNext!.Value);
            time.Advance(pauses[^1]);
        }

        Assert.That(pauses, Is.Ordered);
        Assert.That((pauses[0].TotalSeconds, pauses[^1].TotalSeconds), Is.EqualTo((0.5, 120.0)));
    }

    [Test]
    public void A_guess_from_the_announcement_never_replaces_the_printers_own_answer()
    {
        registry.Seen(Native("Laser"));
        Ask(Answer(Duplex));
        registry.Queries.Request("laser");
        Ask(
            new QueryResult
            {
                Description = new PrinterDescription { Capabilities = Simplex, Guessed = true },
            }
        );
        Assert.That(Only?.Profile.Description?.Capabilities, Is.SameAs(Duplex));
    }

    private int Ask(QueryResult result)
    {
        var due = registry.Queries.TakeDue();
        foreach (var id in due)
        {
            registry.Queries.Started(id);
            registry.Answered(id, result);
        }

        return due.Count;
    }

    private void Pass(double seconds)
    {
        time.Advance(TimeSpan.FromSeconds(seconds));
        registry.Expire();
    }
}
