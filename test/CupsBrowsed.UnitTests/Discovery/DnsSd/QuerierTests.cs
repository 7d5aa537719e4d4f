using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.NameLookup;
using static CupsBrowsed.UnitTests.Discovery.DnsSd.SimulatedLink;
using static CupsBrowsed.UnitTests.Discovery.DnsSd.Wire;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public class QuerierTests
{
    private static readonly DnsName Laser = Instance("Laser");
    private static readonly DnsName Ipp = Laser.Parent;

    private readonly SimulatedLink link = new();

    [Test]
    public void Browsing_starts_after_a_short_pause_and_backs_off_to_an_hour()
    {
        link.Wait(4 * 3600);

        var times = link.TimesAsked(Ipp, DnsType.Ptr);
        Assert.That(times[0], Is.InRange(0.020, 0.120));
        Assert.That(
            times.Zip(times[1..], (one, next) => next - one),
            Is.EqualTo([1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 3600, 3600]).Within(0.001)
        );
        Assert.That(link.Queries, Has.Count.EqualTo(times.Length), "all types share one packet");
        Assert.That(link.WakeUps, Is.EqualTo(times.Length));
    }

    [Test]
    public void A_whole_announcement_is_sighted_at_once_without_a_further_question()
    {
        link.Hear(Printer(Laser));

        Assert.That(link.Sightings, Has.Count.EqualTo(1));
        link.Wait(90);
        Assert.That(
            link.Queries.SelectMany(query => query.Questions).Select(question => question.Type),
            Is.All.EqualTo(DnsType.Ptr)
        );
    }

    [Test]
    public void A_bare_pointer_is_resolved_with_back_off_and_reported_meanwhile()
    {
        link.Hear(Ptr(Laser));
        link.Wait(20);

        Assert.That(link.TimesAsked(Laser, DnsType.Srv), Is.EqualTo([0, 1, 3, 7, 15]));
        Assert.That(link.Skips.Single(), Does.StartWith("Laser").And.Contain("SRV"));

        link.Responder = question =>
            question.Type switch
            {
                DnsType.Srv => [Srv(Laser)],
                DnsType.Txt => [Txt(Laser, "rp=a")],
                DnsType.Aaaa => [Address("fd00::9")],
                _ => [],
            };
        link.Wait(12);
        Assert.That(link.Only.Addresses.Single().ToString(), Is.EqualTo("fd00::9"));
    }

    [Test]
    public void A_record_is_asked_for_at_80_85_90_and_95_percent_and_then_expires()
    {
        link.Wait(9000);
        link.Hear([Ptr(Laser, ttl: 100), .. Printer(Laser)[1..]]);
        link.Wait(99.9);

        Assert.That(
            link.TimesAsked(Ipp, DnsType.Ptr).Where(time => time > 9000),
            Is.EqualTo([9081, 9086, 9091, 9096]).Within(1)
        );
        Assert.That(link.Sightings, Is.Not.Empty);
        link.Wait(0.2);
        Assert.That(link.Sightings, Is.Empty);
    }

    [Test]
    public void Printers_that_answer_stay_unchanged_and_share_their_refreshes()
    {
        var printers = Enumerable
            .Range(0, 100)
            .Select(number => Printer(Instance($"P{number}"), $"p{number}.local"))
            .ToList();
        var answers = printers
            .SelectMany(records => records)
            .ToLookup(record =>
                DnsReader.ReadResponse(Response(record)).Select(read => (read.Name, read.Type)).Single()
            );
        link.Responder = question => [.. answers[(question.Name, question.Type)]];
        foreach (var printer in printers)
        {
            link.Hear(printer);
            link.Wait(0.97);
        }

        var before = link.WakeUps;
        link.Wait(2 * 3600);

        Assert.That((link.TimesSeen, link.TimesWithdrawn), Is.EqualTo((100, 0)));
        Assert.That((link.WakeUps - before) / 120.0, Is.LessThan(26), "wake-ups a minute");
    }

    [Test]
    public void A_goodbye_takes_effect_after_a_second_unless_it_is_contradicted()
    {
        link.Hear(Printer(Laser));
        link.Hear(Ptr(Laser, ttl: 0));
        link.Wait(0.1);
        link.Hear(Ptr(Laser));
        link.Wait(5);
        Assert.That((link.TimesSeen, link.TimesWithdrawn), Is.EqualTo((1, 0)));

        link.Hear(Ptr(Laser, ttl: 0));
        link.Wait(1);
        Assert.That(link.Sightings, Is.Empty);
    }

    [Test]
    public void A_flush_replaces_older_addresses_but_not_those_of_the_same_second()
    {
        link.Hear(Printer(Laser));
        link.Wait(5);
        link.Hear(Address("10.0.0.20"));
        link.Wait(0.5);
        link.Hear(Address("10.0.0.21"));
        link.Wait(2);

        Assert.That(link.Only.Addresses.Select(address => address.ToString()), Is.EqualTo(["10.0.0.20", "10.0.0.21"]));
    }

    [Test]
    public void One_printers_pointer_cannot_flush_the_others()
    {
        link.Hear(Printer(Laser));
        link.Wait(5);
        link.Hear(Ptr(Instance("Other"), flush: true));
        link.Wait(5);

        Assert.That(link.Only.ServiceName, Is.EqualTo("Laser"));
    }

    [Test]
    public void Known_answers_run_on_over_packets_that_say_so()
    {
        var instances = Enumerable.Range(0, 300).Select(number => Instance($"Printer number {number}")).ToList();
        instances.ForEach(instance => link.Hear(Printer(instance)));
        link.Wait(0.5);

        Assert.That(link.Queries, Has.Count.InRange(5, 10));
        Assert.That(
            link.Queries.SelectMany(query => query.KnownAnswers).Select(answer => answer.Data.Target),
            Is.EquivalentTo(instances)
        );
        Assert.That(
            link.Queries.Select(query => query.IsContinued),
            Is.EqualTo(link.Queries.Select(query => query != link.Queries[^1]))
        );
        Assert.That(link.Queries[1..].SelectMany(query => query.Questions), Is.Empty);
        Assert.That(link.Queries.Select(query => query.Length), Is.All.AtMost(QueryWriter.MaxPacket));
    }

    [Test]
    public void An_answer_is_known_only_on_its_own_path_and_for_half_its_life()
    {
        link.Add(Wired6);
        link.Hear(Ptr(Laser, ttl: 20));
        link.Wait(16);

        var knowing = link.Queries.Where(query => query.KnownAnswers.Count > 0).ToList();
        Assert.That(knowing.Select(query => query.KnownAnswers.Single().Ttl), Is.EqualTo([19, 18, 16, 12]));
        Assert.That(knowing.Select(query => query.Path), Is.All.EqualTo(Wired));
    }

    [Test]
    public void An_interface_that_comes_is_browsed_at_once_and_one_that_goes_takes_only_its_own_sightings()
    {
        link.Hear(Printer(Laser));
        link.Wait(600);
        link.Responder = question =>
            question.Interface == Wireless.Interface ? Printer(Laser, address: "192.168.0.9") : [];
        link.Add(Wireless);
        link.Wait(0.12);
        Assert.That(link.Sightings, Has.Count.EqualTo(2));

        link.Do(() => link.Querier.Remove(Wired));
        Assert.That(
            (link.Only.Interface, link.Only.Addresses.Single().ToString()),
            Is.EqualTo(("wlan0", "192.168.0.9"))
        );
    }

    [Test]
    public void After_a_wake_up_only_the_printers_that_answer_again_stay()
    {
        link.Hear([.. Printer(Laser), .. Printer(Instance("Left behind"), "left.local")]);
        link.Wait(70);
        link.Queries.Clear();
        link.Responder = _ => Printer(Laser, address: "10.0.0.20");

        link.Do(() => link.Querier.Reconfirm(Wired.Interface, link.Now));
        link.Wait(MdnsQuerier.ReconfirmTime.TotalSeconds);

        Assert.That(link.Queries[0].KnownAnswers, Is.Empty);
        Assert.That(
            (link.Only.ServiceName, link.Only.Addresses.Single().ToString(), link.TimesWithdrawn),
            Is.EqualTo(("Laser", "10.0.0.20", 1))
        );
    }

    [Test]
    public void After_a_long_freeze_a_printer_is_asked_before_it_is_given_up()
    {
        link.Hear(Printer(Laser));
        link.Freeze(10_000);
        link.Wait(0.5);
        link.Responder = _ => Printer(Laser);
        link.Wait(60);

        Assert.That((link.TimesSeen, link.TimesWithdrawn), Is.EqualTo((1, 0)));
    }

    [Test]
    public void A_response_from_another_port_is_ignored()
    {
        link.HearFrom("10.0.0.9:40000", Wired, Response(Printer(Laser)));

        Assert.That(link.Querier.CachedBytes, Is.Zero);
    }

    [Test]
    public void Records_of_a_moments_life_cannot_make_us_ask_more_than_once_a_second()
    {
        for (var round = 0; round < 1000; round++)
        {
            link.Hear(
                Ptr(Laser, ttl: 1),
                Srv(Laser, port: round + 1, ttl: 1),
                Ptr(Instance($"Other {round % 100}"), ttl: 1)
            );
            link.Wait(0.01);
        }

        Assert.That(link.TimesAsked(Ipp, DnsType.Ptr), Has.Length.AtMost(11));
        Assert.That(link.TimesAsked(Laser, DnsType.Srv), Has.Length.AtMost(11));
    }

    [Test]
    public void A_sender_that_fills_its_share_of_the_cache_keeps_nobody_else_out()
    {
        var sent = 0;
        while (
            link.HearFrom(
                "10.0.0.66:5353",
                Wired,
                Response(Record(Bytes(Instance($"Junk {sent++}")), DnsType.Txt, 4500, new byte[8000]))
            )
        )
        {
            Assert.That(link.Querier.CachedBytes, Is.AtMost(RecordCache.MaxBytesPerSender));
        }

        link.Hear(Printer(Laser));
        Assert.That(link.Sightings, Has.Count.EqualTo(1));
    }

    [Test]
    public void Records_that_nobody_asked_for_leave_room_for_a_printer_whoever_sends_them()
    {
        for (var sent = 0; sent < 45_000; sent++)
        {
            var junk =
                sent < 4000
                    ? Record(Bytes(Instance($"Junk {sent}")), DnsType.Txt, 4500, new byte[8000])
                    : Address("10.0.0.1", $"h{sent}.local");
            link.Querier.Receive(Wired, new(sent, 5353), Response(junk), link.Now);
        }

        Assert.That(link.Querier.CachedBytes, Is.AtMost(RecordCache.MaxBytes));
        link.Responder = _ => Printer(Laser);
        link.Wait(5);
        Assert.That(link.Sightings, Has.Count.EqualTo(1));
    }
}
