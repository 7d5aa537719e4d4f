using System.Net;
using System.Text;
using CupsBrowsed.Daemon.Discovery.Legacy;
using CupsBrowsed.Lab;
using CupsBrowsed.UnitTests.Admission;

namespace CupsBrowsed.UnitTests.Discovery.Listings;

public class BrowseListenerTests
{
    private const string Sender = "192.0.2.7";

    [TestCase("", Sender, Sender, Sender)]
    [TestCase("", Sender, "0.0.0.0", Sender)]
    [TestCase("", Sender, "sender.example.org", Sender)]
    [TestCase("", Sender, "unknown.example.org", Sender)]
    [TestCase("", Sender, "192.0.2.8", "")]
    [TestCase("", Sender, "third.example.org", "")]
    [TestCase("", Sender, "[::ffff:192.0.2.8]", "")]
    [TestCase("", "10.9.0.1", "10.9.0.1", "")]
    [TestCase("BrowseDeny 192.0.2.99", "10.9.0.1", "10.9.0.1", "")]
    [TestCase("BrowseAllow 10.9.0.0/16", "10.9.0.1", "0.0.0.0", "10.9.0.1")]
    [TestCase("BrowseAllow 192.0.2.7", Sender, "192.0.2.8", "")]
    [TestCase("BrowseAllow 192.0.2.8\nBrowseOrder Deny,Allow", Sender, "192.0.2.8", "")]
    [TestCase("BrowseAllow 192.0.2.7\nBrowseOrder Deny,Allow", Sender, "192.0.2.8", "")]
    [TestCase("BrowseAllow 192.0.2.7\nBrowseAllow 192.0.2.8", Sender, "third.example.org", "192.0.2.8")]
    [TestCase("BrowseAllow All", Sender, "127.0.0.1", "")]
    [TestCase("BrowseAllow All", Sender, "192.0.2.10", "")]
    [TestCase("BrowseAllow *.example.org", Sender, "sender.example.org", Sender)]
    [TestCase("BrowseAllow *.example.org", Sender, "unknown.example.org", "")]
    [TestCase("BrowseAllow *.example.org", Sender, "third.example.org", "")]
    public void A_packet_leads_only_to_its_sender_unless_both_hosts_are_allowed(
        string rules,
        string sender,
        string host,
        string contacted
    )
    {
        var scene = new Scene(rules);
        (scene.Names["sender.example.org"], scene.Names["third.example.org"]) = ($"192.0.2.8 {Sender}", "192.0.2.8");
        Hear(new BrowseListener(scene.Context), $"6 3 ipp://{host}:8631/printers/q", sender);
        Assert.That(string.Concat(scene.Sightings.Values.Select(scene.Admitted)), Is.EqualTo(contacted));
    }

    [Test]
    public void A_sender_that_is_not_heard_causes_no_look_up()
    {
        var scene = new Scene();
        Hear(new BrowseListener(scene.Context), "6 3 ipp://a.example.org/printers/q", "203.0.113.1");
        Assert.That(scene.Lookups, Is.Empty);
        Assert.That(scene.Skips.Single(), Does.Contain("203.0.113.1").And.Contain("BrowseAllow"));
    }

    [TestCase("\"\" \"Lobby\" \"\" lease-duration=45", "Lobby @ ash", 45)]
    [TestCase("\"\" \"\" \"\"", "q @ ash", 77)]
    public void A_sighting_is_named_and_leased_as_the_packet_says(string rest, string name, int lease)
    {
        var scene = new Scene("BrowseTimeout 77");
        Hear(new BrowseListener(scene.Context), $"6 3 ipp://ash.local/printers/q {rest}");
        var sighting = scene.Sightings.Values.Single();
        Assert.That(
            (sighting.ServiceName, sighting.Lease, sighting.Interface),
            Is.EqualTo((name, TimeSpan.FromSeconds(lease), "eth0"))
        );
    }

    [Test]
    public void Only_its_sender_can_delete_a_queue()
    {
        var scene = new Scene();
        var listener = new BrowseListener(scene.Context);
        Hear(listener, $"6 3 ipp://{Sender}/printers/q");
        Hear(listener, $"100006 3 ipp://{Sender}/printers/q", "192.0.2.8");
        Assert.That(scene.Sightings, Has.Count.EqualTo(1));
        Hear(listener, $"100006 3 ipp://{Sender}:631/printers/q");
        Assert.That(scene.Sightings, Is.Empty);
    }

    [Test]
    public void A_slow_look_up_delays_no_other_packet_and_revives_no_deleted_queue()
    {
        var answer = new TaskCompletionSource();
        var scene = new Scene { NameServerDelay = answer.Task };
        var listener = new BrowseListener(scene.Context);
        Hear(listener, "6 3 ipp://slow/printers/deleted");
        Hear(listener, "6 3 ipp://slow/printers/kept");
        Hear(listener, "100006 3 ipp://slow/printers/deleted");
        Hear(listener, "6 3 ipp://0.0.0.0/printers/quick");
        Assert.That(scene.Sightings, Has.Count.EqualTo(1));

        answer.SetResult();
        Eventually.True(() => scene.Sightings.Count > 1);
        Assert.That(
            scene.Sightings.Values.Select(sighting => sighting.Resource),
            Is.EquivalentTo(["printers/kept", "printers/quick"])
        );
        Assert.That(scene.Lookups, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_flood_is_limited_for_its_sender_alone()
    {
        var scene = new Scene();
        var listener = new BrowseListener(scene.Context);
        void Flood(string prefix) =>
            Enumerable
                .Range(0, 3000)
                .ToList()
                .ForEach(number => Hear(listener, $"6 3 ipp://host{number}/printers/{prefix}"));
        Flood("a");
        Hear(listener, "6 3 ipp://0.0.0.0/printers/good", "192.0.2.8");
        scene.Time.Advance(TimeSpan.FromSeconds(1));
        Flood("b");
        Assert.That(scene.Sightings, Has.Count.EqualTo(SenderLimits.Burst + 1 + SenderLimits.PacketsPerSecond));
        Assert.That(scene.Lookups, Has.Count.EqualTo(AnnouncedHosts.MaxNames));
    }

    [Test]
    public void Forged_senders_share_one_limit_and_crowd_out_no_known_one()
    {
        var limits = new SenderLimits(new Scene().Time);
        var allowed = Enumerable.Range(1, 10_000).Count(number => limits.Allows(new IPAddress(number)));
        Assert.That(
            (allowed, limits.Allows(new IPAddress(1))),
            Is.EqualTo((SenderLimits.MaxSenders + SenderLimits.Burst, true))
        );
    }

    [TestCase("BrowseLocalProtocols cups", "192.0.2.10", "ipp://192.0.2.10:8631/printers/q", 0)]
    [TestCase("BrowseAllow All", Sender, "ipp://192.0.2.10/printers/q", 0)]
    [TestCase("", Sender, "ipp://0.0.0.0/printers/q \"\" \"\" \"\" cups-browsed-relayed=true", 1)]
    [TestCase(
        "AllowResharingRemoteCUPSPrinters Yes\nNewBrowsePollQueuesShared Yes",
        Sender,
        "ipp://0.0.0.0/printers/q \"\" \"\" \"\" cups-browsed-relayed=true",
        0
    )]
    public void Echoes_are_dropped_and_a_relay_takes_nothing_relayed(
        string configuration,
        string sender,
        string rest,
        int sightings
    )
    {
        var scene = new Scene(configuration);
        Hear(new BrowseListener(scene.Context), $"6 3 {rest}", sender);
        Assert.That(scene.Sightings, Has.Count.EqualTo(sightings));
    }

    [TestCase("freebsd-named-host", "ML-1710P @ print1.example.com", "printers/Samsung", 0x1006)]
    [TestCase("imac-utf8", "EPSON Stylus Photo 1400 @ 192.168.1.106", "printers/EPSON_Stylus_Photo_1400", 0xB00E)]
    [TestCase("mac-fax", "Internal Modem @ host2", "printers/Internal_Modem", 0x41006)]
    [TestCase("mac-psc1310", "psc 1310 series @ host1", "printers/psc_1310_series_", 0x9006)]
    [TestCase("mandrake-colour", "EPSON Stylus COLOR 680 @ 10.0.0.1", "printers/Colour", 0x100E)]
    public void Packets_of_real_servers_give_sightings(string file, string name, string resource, int type)
    {
        if (Repository.Corpus is null)
        {
            Assert.Ignore("The corpus is absent.");
        }

        var scene = new Scene();
        Hear(new BrowseListener(scene.Context), File.ReadAllText($"{Repository.Corpus}/browse/{file}.txt"));
        var sighting = scene.Sightings.Values.Single();
        Assert.That(
            (sighting.ServiceName, sighting.Resource, sighting.Port, sighting.Listing!.PrinterType),
            Is.EqualTo((name, resource, 631, type))
        );
    }

    private static void Hear(BrowseListener listener, string packet, string sender = Sender) =>
        listener.Receive(Encoding.UTF8.GetBytes(packet), IPAddress.Parse(sender), 2, CancellationToken.None);
}
