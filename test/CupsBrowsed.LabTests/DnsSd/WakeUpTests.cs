using System.Net;

namespace CupsBrowsed.LabTests.DnsSd;

public class WakeUpTests : BrowserTest
{
    [Test]
    public void A_printer_that_moved_while_we_slept_prints_after_each_of_ten_resumes([Values] Browser browser)
    {
        var client = StartClient(browser);
        var printer = Lab.AddPrinter("Mover");
        var daemon = StartDaemon(client, browser);
        PrintTo(printer, client);

        for (var resume = 0; resume < 10; resume++)
        {
            daemon.Freeze();
            client.Interfaces[0].Down();
            printer.ChangeAddress();
            client.Interfaces[0].Up();
            daemon.Thaw();

            Eventually.True(() =>
                RouteOf(client, "Mover").Contains($"\"{printer.Address}\"", StringComparison.Ordinal)
            );
            PrintTo(printer, client);
        }
    }

    [Test]
    public void A_change_of_address_that_went_unheard_is_found_on_waking([Values] Browser browser)
    {
        var client = StartClient(browser);
        var printer = Lab.AddPrinter("Quiet");
        printer.Announcements[0].Repeat(printer.Service() with { Ttl = 4500 });
        var daemon = StartDaemon(client, browser);
        client.Cups.WaitForQueue("Quiet");
        var old = $"\"{printer.Address}\"";

        daemon.Freeze();
        Lab.Devices.Interfaces[0].Down();
        printer.ChangeAddress();
        Eventually.Stays(
            () => RouteOf(client, "Quiet").Contains(old, StringComparison.Ordinal),
            TimeSpan.FromSeconds(2)
        );
        Lab.Devices.Interfaces[0].Up();
        var woke = DateTime.UtcNow;
        daemon.Thaw();

        // Regular queries list the printer as known, which keeps it silent.
        Eventually.True(() =>
            Lab.Devices.Mdns.Queries.Any(query =>
                query.At > woke
                && query.Sender.Address.Equals(client.Address)
                && query.KnownAnswers.IsEmpty
                && query.Questions.Any(question => question.Name == "_ipp._tcp.local")
            )
        );
        PrintTo(printer, client);
    }

    [Test]
    public void A_freeze_longer_than_the_records_life_costs_no_queue()
    {
        var client = StartClient(Browser.BuiltIn);
        var printer = Lab.AddPrinter("Brief", announce: Schemes.None);
        Lab.Devices.Mdns.Announce(printer.Service() with { Ttl = 3 });
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Brief");

        daemon.Freeze();
        Eventually.Stays(() => client.Cups.HasQueue("Brief"), TimeSpan.FromSeconds(4));
        daemon.Thaw();

        Eventually.Stays(() => client.Cups.HasQueue("Brief"), PastTheGrace);
        PrintTo(printer, client);
    }

    [Test]
    public void New_links_and_addresses_are_browsed([Values] Browser browser)
    {
        var client = Lab.AddUnconnectedHost("client");
        if (browser == Browser.Avahi)
        {
            client.StartAvahi();
        }

        client.StartCups();
        var first = Lab.AddPrinter("First");
        StartDaemon(client, browser).WaitForLog("browsing");

        var face = client.Connect(Lab.Lan, Addressing.IPv4);
        PrintTo(first, client);

        face.ChangeAddress(IPAddress.Parse("10.1.200.1"));
        Assert.That(PrintTo(Lab.AddPrinter("Second"), client).Request.Peer.ToString(), Does.Contain("10.1.200.1"));
    }

    [Test]
    public void Logind_and_NetworkManager_make_us_check_the_network_again_and_nobody_else_can()
    {
        var client = Lab.StartClient(avahi: false);
        client.WriteFile("/etc/dbus-1/system.d/peers.conf", BusPeer.Policy);
        client.StartDbus();
        var left = Lab.AddPrinter("Left");
        Lab.AddPrinter("Present");
        var daemon = client.StartDaemon("", "-d");
        client.Cups.WaitForQueue("Left");
        client.Cups.WaitForQueue("Present");
        left.Announcements[0].Vanish();

        new BusPeer(client).PrepareForSleepAtEveryone(false);
        var system = new BusPeer(client, BusPeer.Logind, BusPeer.NetworkManager);
        system.PrepareForSleep(true);
        system.NetworkStateChanged(10);
        system.NetworkStateChanged(50);
        system.NetworkStateChanged(70);
        system.ActiveConnectionsChanged("/org/freedesktop/NetworkManager/ActiveConnection/7");
        system.ActiveConnectionsChanged("/org/freedesktop/NetworkManager/ActiveConnection/7");
        system.PrepareForSleep(false);

        client.Cups.WaitForNoQueue("Left");
        Assert.That(
            daemon
                .LogLines("Checking the network again")
                .Select(line => line[(line.LastIndexOf(": ", StringComparison.Ordinal) + 2)..]),
            Is.EqualTo(["NetworkManager connected", "logind reports a resume"])
        );
        Assert.That(client.Cups.TimesQueueWas("deleted", "Present"), Is.Zero);
    }
}
