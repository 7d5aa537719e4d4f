using System.Net.Sockets;
using System.Text;
using CsCheck;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.DnsSd;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;
using static CupsBrowsed.UnitTests.Discovery.DnsSd.SimulatedLink;
using static CupsBrowsed.UnitTests.Discovery.DnsSd.Wire;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public class ServiceTableTests
{
    private static readonly DnsName Laser = Instance("Laser");

    private readonly SimulatedLink link = new();

    [TestCase("_ipp._tcp", Protocol.Ipp, "ipp/print", true)]
    [TestCase("_ipps._tcp", Protocol.Ipps, "ipp/print", true)]
    [TestCase("_ipp-tls._tcp", Protocol.Ipps, "ipp/print", true)]
    [TestCase("_printer._tcp", Protocol.Lpd, "ipp/print", false)]
    [TestCase("_pdl-datastream._tcp", Protocol.AppSocket, "", false)]
    public void Each_type_of_service_gives_its_protocol(string type, Protocol protocol, string resource, bool byDefault)
    {
        var withAll = new SimulatedLink(new Settings { CreateLpdSocketPrinterQueues = true });
        withAll.Hear(Printer(Instance("Laser", type)));
        link.Hear(Printer(Instance("Laser", type)));

        var sighting = withAll.Only;
        Assert.That(
            (sighting.Protocol, sighting.Host, sighting.Port, sighting.Resource, sighting.Domain),
            Is.EqualTo((protocol, "laser.local", 631, resource, "local"))
        );
        Assert.That(link.Sightings, Has.Count.EqualTo(byDefault ? 1 : 0));
    }

    [TestCase("utf-8")]
    [TestCase("latin1")]
    public void Names_and_text_with_dots_and_accents_are_kept_and_asked_for_as_they_were_sent(string encoding)
    {
        var encode = (string text) => Encoding.GetEncoding(encoding).GetBytes(text);
        var instance = Laser.Parent.Prepend(encode(@"Büro 2.1 \ @ srv"))!;
        link.Responder = question =>
            question.Name.Equals(instance)
                ? [Srv(instance), Txt(instance, [encode("note=Küche")]), Address("10.0.0.9")]
                : [];

        link.Hear(Ptr(instance));

        Assert.That((link.Only.ServiceName, link.Only.Txt["note"]), Is.EqualTo((@"Büro 2.1 \ @ srv", "Küche")));
    }

    [Test]
    public void A_change_of_text_or_port_is_followed_at_once()
    {
        link.Hear(Printer(Laser));
        link.Hear(Txt(Laser, "rp=/other", "note=Attic"), Srv(Laser, port: 8631));

        Assert.That((link.Only.Resource, link.Only.Txt["note"], link.Only.Port), Is.EqualTo(("other", "Attic", 8631)));
    }

    [Test]
    public void A_service_that_moves_stays_where_it_was_until_the_new_address_is_known()
    {
        link.Hear(Printer(Laser));
        link.Hear(Srv(Laser, "laser-2.local"));
        link.Wait(3);
        Assert.That(link.Only.Host, Is.EqualTo("laser.local"));

        link.Hear(Address("10.0.0.20", "laser-2.local"));
        Assert.That(
            (link.Only.Host, link.Only.Addresses.Single().ToString(), link.TimesWithdrawn),
            Is.EqualTo(("laser-2.local", "10.0.0.20", 0))
        );
    }

    [Test]
    public void A_dozing_printer_stays_as_long_as_its_pointer_lives()
    {
        link.Hear(Printer(Laser));
        link.Wait(4499);
        Assert.That((link.TimesSeen, link.TimesWithdrawn), Is.EqualTo((1, 0)));

        link.Wait(2);
        Assert.That(link.Sightings, Is.Empty);
    }

    [Test]
    public void Each_family_gives_a_sighting_with_all_of_the_hosts_addresses_on_that_interface()
    {
        link.Add(Wired6);
        link.Add(Wireless);
        link.HearOn(Wireless, Address("192.168.0.9"));
        link.HearOn(Wired6, [Address("fd00::9"), .. Printer(Laser, address: "fe80::9")]);
        link.Hear([Address("0.0.0.0"), .. Printer(Laser)]);

        Assert.That(
            link.Sightings.Select(sighting => string.Join(' ', sighting.Addresses)),
            Is.EqualTo(Enumerable.Repeat("10.0.0.9 fd00::9 fe80::9%2", 2))
        );
    }

    [Test]
    public void Only_what_is_heard_on_loopback_counts_as_loopback()
    {
        link.Add(Loopback);
        link.Hear(Printer(Laser, address: "127.0.0.1"));
        link.HearOn(Loopback, Printer(Laser, address: "127.0.0.1"));

        Assert.That(
            link.Sightings.Select(sighting => (sighting.Interface, sighting.OnLoopback)),
            Is.EquivalentTo([("eth0", false), ("lo", true)])
        );
    }

    [Test]
    public void A_placeholder_and_a_pointer_to_another_type_give_nothing()
    {
        var stray = Instance("Stray", "_ipps._tcp");
        link.Hear([Record(Bytes(Laser.Parent), DnsType.Ptr, 4500, Bytes(stray), flush: false), .. Printer(stray)[1..]]);
        link.Hear(Ptr(Laser), Srv(Laser, port: 0), Txt(Laser, "rp=a"));
        link.Wait(60);

        Assert.That((link.TimesSeen, link.Skips.Count), Is.EqualTo((0, 0)));
    }

    [Test]
    public void Records_in_any_order_and_letter_case_give_the_same_sightings_and_leave_nothing_behind()
    {
        var random = new PCG(1, 9);
        byte[][] records =
        [
            .. Printer(Laser)[..2],
            Txt(Instance("LASER"), "rp=a"),
            Address("10.0.0.9", "LASER.local"),
            .. Printer(Instance("Laser", "_ipps._tcp"))[..3],
        ];
        for (var round = 0; round < 200; round++)
        {
            var shuffled = new SimulatedLink();
            foreach (var record in Gen.Shuffle(records.ToArray()).Generate(random, null, out _))
            {
                shuffled.Hear(record);
                shuffled.Wait(Gen.Double[0, 3].Generate(random, null, out _));
            }

            Assert.That(
                shuffled.Sightings.Select(sighting => $"{sighting.Protocol} {sighting.Addresses.Single()}"),
                Is.EquivalentTo(["Ipp 10.0.0.9", "Ipps 10.0.0.9"])
            );
            shuffled.Do(() => shuffled.Querier.Remove(Wired));
            Assert.That(
                (shuffled.TimesSeen, shuffled.TimesWithdrawn, shuffled.Querier.CachedBytes, shuffled.Querier.NextDue),
                Is.EqualTo((2, 2, 0, (TimeSpan?)null))
            );
        }
    }

    [Test]
    public void A_host_lookup_gathers_both_families_and_believes_no_loopback_address_from_a_real_link()
    {
        var done = false;
        var lookup = new HostLookup(Name("laser.local"), () => done = true);
        var asking = new SimulatedLink(listener: lookup);
        asking.Add(new LinkPath(3, AddressFamily.InterNetworkV6));
        asking.Hear(Address("127.0.0.1"), Address("::ffff:127.0.0.2"), Address("::"));
        asking.Wait(1);
        Assert.That(done, Is.False);

        asking.Hear(Address("10.0.0.9"));
        asking.HearOn(new LinkPath(3, AddressFamily.InterNetworkV6), Address("fe80::9"));
        asking.Wait(HostLookup.Linger.TotalSeconds);
        Assert.That((done, string.Join(' ', lookup.Addresses)), Is.EqualTo((true, "10.0.0.9 fe80::9%3")));
    }
}
