using System.Net;
using System.Text;

namespace CupsBrowsed.LabTests.DnsSd;

public class BrowsingTests : BrowserTest
{
    [Test]
    public void A_printer_on_many_paths_has_one_queue_until_the_last_path_goes([Values] Browser browser)
    {
        var client = StartClient(browser);
        var wireless = Lab.AddLink();
        client.Connect(wireless);
        var host = Lab.AddHost("device");
        host.Connect(wireless);
        var printer = new EmulatedPrinter(host, "Roamer", PrinterModel.PdfOnly);
        printer.Listen();
        var paths = host.Mdns.AnnounceAll(
            from link in new[] { wireless, Lab.Lan }
            from type in new[] { "_ipp._tcp", "_ipps._tcp" }
            from family in new[] { Families.IPv4, Families.IPv6 }
            select printer.Service(type) with
            {
                Link = link,
                Families = family,
            }
        );
        StartDaemon(client, browser);
        client.Cups.WaitForQueue("Roamer");
        Eventually.True(() =>
            client.Interfaces.All(face =>
                RouteOf(client, "Roamer").Contains($"fd00:{face.Link.Number}:", StringComparison.Ordinal)
            )
        );

        paths[0].Repeat();
        paths[0].Withdraw();
        client.Interfaces[1].Down();
        foreach (var path in paths[1..^1])
        {
            path.Withdraw();
        }

        Eventually.Stays(() => client.Cups.HasQueue("Roamer"), PastTheGrace);
        Assert.That(client.Cups.Queues, Is.EqualTo(["Roamer"]));
        Assert.That(RouteOf(client, "Roamer"), Does.Not.Contain($"fd00:{wireless.Number}:"));
        PrintTo(printer, client);

        paths[^1].Withdraw();
        client.Cups.WaitForNoQueue("Roamer");
        Assert.That(client.Cups.TimesQueueWas("added", "Roamer"), Is.EqualTo(1));
    }

    [Test]
    public void Late_ports_brief_goodbyes_and_changed_records_are_followed([Values] Browser browser)
    {
        var client = StartClient(browser);
        StartDaemon(client, browser);
        var late = Lab.AddPrinter("Late", announce: Schemes.None);
        late.StopListening();
        late.Announce();
        var fax = Lab.AddPrinter("Fax", announce: Schemes.None);
        Lab.Devices.Mdns.Announce(
            fax.Service().WithTxt("rp=printers/fax", "printer-type=0x4101e", "Fax=T", "rfo=printers/fax")
        );
        var printer = Lab.AddPrinter("Mover");
        client.Cups.WaitForQueue("Mover");

        printer.Withdraw();
        printer.Announce();
        Eventually.Stays(() => client.Cups.HasQueue("Mover"), PastTheGrace);
        late.Listen();

        printer.Announcements[0].Repeat(printer.Service().WithTxt("note=Büro 2"));
        Eventually.True(() =>
            client.Cups.Queue("Mover", "printer-location")?.GetString("printer-location") == "Büro 2"
        );

        printer.StopListening();
        var moved = new EmulatedPrinter(
            Lab.Devices,
            "Mover",
            printer.Model,
            Lab.Devices.NextDeviceAddress(),
            port: 8631
        );
        moved.Listen();
        printer
            .Announcements[0]
            .Repeat(printer.Announcements[0].Service with { Addresses = [moved.Address!], Port = moved.Port });
        PrintTo(moved, client);
        PrintTo(late, client);
        Assert.That(client.Cups.Queues, Is.EquivalentTo(["Late", "Mover"]));
        Assert.That(client.Cups.TimesQueueWas("added", "Mover"), Is.EqualTo(1));
    }

    [Test]
    public void A_USB_printer_prints_through_loopback_and_our_own_share_gets_no_queue([Values] Browser browser)
    {
        var client = Lab.StartServer("client");
        client.Cups.AddQueue("ours", Lab.AddPrinter("Behind", announce: Schemes.None).Uri);
        var usb = new EmulatedPrinter(client, "USB", PrinterModel.PdfOnly, IPAddress.Loopback, port: 60000);
        usb.Listen();
        client.PublishThroughAvahi(usb.Service(), loopbackOnly: true);
        var impostor = new EmulatedPrinter(client, "Impostor", PrinterModel.PdfOnly, IPAddress.Loopback, port: 60001);
        impostor.Listen();
        Lab.Devices.Mdns.Announce(impostor.Service());
        var daemon = StartDaemon(client, browser);

        PrintTo(usb, client);

        Eventually.True(() =>
            client.CupsBrowsed("status").Output is var status
            && status.Contains("ours @ client", StringComparison.Ordinal)
            && status.Contains("Impostor", StringComparison.Ordinal)
        );
        Assert.That(client.Cups.Queues, Is.EquivalentTo(["ours", "USB"]));
        Assert.That(impostor.Connections, Is.Zero);
        Assert.That(UsesBuiltInBrowser(daemon), Is.EqualTo(browser == Browser.BuiltIn));
    }

    [TestCase(Browser.Avahi, "")]
    [TestCase(Browser.BuiltIn, "")]
    [TestCase(Browser.Avahi, "DNSSDBasedDeviceURIs No\nIPBasedDeviceURIs IPv6\n")]
    [TestCase(Browser.BuiltIn, "DNSSDBasedDeviceURIs No\nIPBasedDeviceURIs Yes\n")]
    public void Printers_with_only_IPv6_are_reached_by_the_right_interface(Browser browser, string configuration)
    {
        var client = StartClient(browser);
        var second = Lab.AddLink();
        client.Connect(second);
        var host = Lab.AddUnconnectedHost("near");
        host.Connect(second, Addressing.LinkLocal);
        EmulatedPrinter[] printers =
        [
            new(host, "Near", PrinterModel.PdfOnly),
            new(Lab.AddHost("six", Addressing.IPv6), "Six", PrinterModel.PdfOnly),
        ];
        StartDaemon(client, browser, configuration);
        printers[0].SwitchOn(Schemes.Both);
        printers[1].SwitchOn();

        Assert.That(
            PrintTo(printers[0], client).Request.Peer.ToString(),
            Does.Contain(client.Interfaces[1].LinkLocal.ToString())
        );
        Assert.That(
            PrintTo(printers[1], client).Request.Peer.ToString(),
            Does.Contain(client.Interfaces[0].Address6.ToString())
        );
    }

    [Test]
    public void Without_Avahi_or_a_bus_another_stacks_printer_prints_and_odd_ones_do_no_harm()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = IppEvePrinter.Start(Lab.AddHost("office"), "Büro 2.1");
        var latin = Lab.AddPrinter("Latin", announce: Schemes.None);
        var brief = Lab.Devices.Mdns.Announce(
            latin.Service() with
            {
                RawName = Encoding.Latin1.GetBytes("Küche"),
                Ttl = 4,
            }
        );
        client.StartUnprivilegedDaemon();

        client.Cups.WaitForQueue("K_che");
        Lab.Devices.Mdns.SendRaw(Convert.FromHexString("000084000000FFFF00000000C00C000C0001000000780002C00C"));
        brief.Vanish();
        client.Cups.WaitForQueue("B_ro_2_1");
        client.Cups.WaitForJob(client.Cups.Print("B_ro_2_1", TestDocument.Pdf(2)));

        Assert.That(printer.Documents.Single().PageCount, Is.EqualTo(2));
        client.Cups.WaitForNoQueue("K_che");
    }

    [Test]
    public void A_name_that_Avahi_refuses_does_not_disturb_the_others_and_a_host_in_ordinary_DNS_is_found()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Listed", announce: Schemes.None);
        client.AddHostName("print.example.org", printer.Address!);
        StartDaemon(client, Browser.Avahi);

        Lab.Devices.Mdns.Announce(printer.Service() with { RawName = [0xFF, 0xFE, 0] });
        Lab.Devices.Mdns.Announce(printer.Service() with { Name = @"Odd \ . 1", HostName = "odd\\ host.local" });
        Lab.Devices.Mdns.Announce(
            printer.Service() with
            {
                HostName = "print.example.org",
                Addresses = [IPAddress.Any],
            }
        );

        PrintTo(printer, client);
    }

    [Test]
    public void A_local_name_is_resolved_while_browsing_is_off([Values] Browser browser)
    {
        var server = Lab.StartServer();
        server.Cups.AddQueue("shared", Lab.AddPrinter("Behind", announce: Schemes.None).Uri);
        var client = StartClient(browser);
        var daemon = StartDaemon(
            client,
            browser,
            "BrowseRemoteProtocols none\nBrowsePoll server.local\nBrowseInterval 3\n"
        );

        client.Cups.WaitForQueue("shared_server");

        Eventually.True(() => MulticastSockets(daemon) == 0);
    }
}
