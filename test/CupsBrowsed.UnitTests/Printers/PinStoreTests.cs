using System.Text;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.UnitTests.Storage;
using Microsoft.Extensions.Logging.Abstractions;
using static CupsBrowsed.UnitTests.Printers.Sightings;

namespace CupsBrowsed.UnitTests.Printers;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public class PinStoreTests
{
    private static readonly PrinterProfile Home = Laser("1");
    private static readonly PrinterProfile Office = Laser("2");

    private readonly MemoryFiles files = new();

    private PinStore Pins => new(files, NullLogger.Instance);

    [Test]
    public void A_second_device_of_a_name_is_accepted_once_and_each_keeps_its_own_key([Values] bool pinnedByVersion1)
    {
        if (pinnedByVersion1)
        {
            WriteVersion1("laser", "home");
        }
        else
        {
            Pins.TryPin(Home, Key("home"));
        }

        Assert.That(Pins.TryPin(Office, Key("office")), Is.False);
        Pins.Replace(Office, Key("office"));

        Assert.That(Admitted(Home, "office", "home", "office"), Is.EqualTo(["home"]));
        Assert.That(Admitted(Office, "home", "office"), Is.EqualTo(["office"]));
        Assert.That(Pins.Load(Laser("3"))?.IsBorrowed, Is.True);
    }

    [Test]
    public void A_version_1_pin_gets_its_device_at_the_first_sighting()
    {
        WriteVersion1("laser", "home");
        Assert.That(Admitted(Home, "other", "home"), Is.EqualTo(["home"]));
        Assert.That((Pins.Load(Home)?.IsBorrowed, Pins.Load(Office)?.IsBorrowed), Is.EqualTo((false, true)));
    }

    [Test]
    public void A_key_follows_its_device_through_a_rename_and_a_replaced_one_is_refused()
    {
        Pins.TryPin(Home, Key("old"));
        Pins.Replace(Home, Key("new"));
        Assert.That(Admitted(Home with { Label = "kitchen" }, "other", "old", "new"), Is.EqualTo(["new"]));
        Assert.That(Admitted(Office, "old"), Is.Empty);
    }

    [Test]
    public void A_servers_new_key_is_accepted_once_for_all_of_its_queues()
    {
        Pins.TryPin(Queue("a"), Key("old"));
        Pins.TryPin(Queue("b"), Key("old"));
        WriteVersion1("c", "old");
        Assert.That(Admitted(Queue("d"), "new"), Is.Empty);

        Pins.Replace(Queue("a"), Key("new"));

        foreach (var queue in (string[])["a", "b", "c", "d"])
        {
            Assert.That(Admitted(Queue(queue), "old", "new"), Is.EqualTo(["new"]), queue);
            Assert.That(Pins.Load(Queue(queue))?.Resource, Is.EqualTo($"printers/{queue}"));
        }
    }

    [Test]
    public void Two_servers_of_one_host_name_both_stay_accepted()
    {
        Pins.TryPin(Queue("a"), Key("home"));
        Pins.Replace(Queue("a", uuid: "another"), Key("office"));
        Assert.That(Admitted(Queue("a"), "home", "office", "third"), Is.EqualTo(["home", "office"]));
    }

    [Test]
    public void A_device_known_only_by_keys_for_single_addresses_gets_one_for_each_new_address_until_it_has_a_general_one()
    {
        static KeyPin At(string address, string key) => Key(key) with { Ipv6Address = address, IsForOneAddress = true };
        KeyPin[] shown =
        [
            At("fd00:1::2", "first"),
            At("fd00:1::2", "changed"),
            At("fd00:2::2", "new prefix"),
            Key("IPv4"),
            At("fd00:3::2", "impostor"),
            At("fd00:1::2", "first"),
        ];
        Assert.That(shown.Select(key => Pins.TryPin(Home, key)), Is.EqualTo([true, false, true, true, false, true]));
    }

    [Test]
    public void A_program_on_this_machine_has_a_key_for_loopback_and_others_for_the_machines_addresses()
    {
        static KeyPin Own(string key, bool onLoopback) =>
            Key(key) with
            {
                OnThisMachine = true,
                OnLoopback = onLoopback,
            };
        KeyPin[] shown =
        [
            Own("lan", false),
            Own("lo", true),
            Own("next lan", false),
            Own("changed", true),
            Key("remote"),
        ];
        Assert.That(shown.Select(key => Pins.TryPin(Home, key)), Is.EqualTo([true, true, true, false, false]));
    }

    [Test]
    public void A_device_that_was_accepted_without_tls_has_no_pin_and_leaves_its_namesakes()
    {
        Pins.TryPin(Home, Key("home"));
        Pins.Replace(Office, null);
        Assert.That((Pins.Load(Home)?.Fingerprint, Pins.Load(Office)), Is.EqualTo(("home", (KeyPin?)null)));
    }

    private static PrinterProfile Laser(string uuid) =>
        Profile(Native("Laser", txt: $"UUID={uuid}")) with
        {
            Label = "laser",
        };

    private static PrinterProfile Queue(string name, string? uuid = null) =>
        Profile(Share(name, "server", $"UUID={uuid ?? name}")) with
        {
            Label = name,
        };

    private static KeyPin Key(string fingerprint) => new(fingerprint, 631, "ipp/print");

    private List<string> Admitted(PrinterProfile printer, params string[] keys) =>
        [.. keys.Where(key => Pins.TryPin(printer, Key(key)))];

    private void WriteVersion1(string name, string key) =>
        files.Write(
            new StateFile("pins", $"{name}.json"),
            Encoding.UTF8.GetBytes(
                $$$"""{"version":1,"printer":"{{{name}}}","key":{"fingerprint":"{{{key}}}","port":631,"resource":""}}"""
            ),
            durable: true
        );
}
