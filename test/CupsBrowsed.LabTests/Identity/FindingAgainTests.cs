using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.LabTests.DnsSd;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Identity;

public class FindingAgainTests : BrowserTest
{
    [Test]
    public void A_failed_connection_finds_a_printer_that_moved_unheard_and_gives_up_one_that_is_unplugged(
        [Values] Browser browser
    )
    {
        var client = StartClient(browser);
        var (mover, unplugged) = (Lab.AddPrinter("Mover"), Lab.AddPrinter("Unplugged"));
        StartDaemon(client, browser);
        client.WaitUntilConfirmed(2);
        unplugged.Announcements[0].Vanish();
        unplugged.StopListening();
        var failed = client.Cups.Print("Unplugged", TestDocument.Pdf());
        client.WaitForStateMessage("Unplugged", "unreachable");
        client.Run("cancel", $"{failed}");

        // By then the browser has stopped asking, and both announcements of the new address are lost.
        Eventually.Stays(() => client.Cups.HasQueue("Mover"), TimeSpan.FromSeconds(3));
        var (old, oldAddress) = (RouteOf(client, "Mover"), mover.Address);
        Lab.Devices.Interfaces[0].Down();
        mover.ChangeAddress();

        // What has its address now takes connections, and is no printer.
        var successor = new EmulatedPrinter(Lab.Devices, "Camera", mover.Model, oldAddress);
        successor.InterceptHttp = _ => "HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n"u8.ToArray();
        successor.Listen();
        Eventually.Stays(() => RouteOf(client, "Mover") == old, TimeSpan.FromSeconds(2));
        Lab.Devices.Interfaces[0].Up();
        PrintTo(mover, client);

        client.Cups.WaitForNoQueue("Unplugged");
        unplugged.SwitchOn();
        PrintTo(unplugged, client);
    }

    [Test]
    public void A_known_printer_is_left_in_peace_while_other_links_come_and_go_and_outlasts_a_break_in_its_own(
        [Values] Browser browser
    )
    {
        var client = StartClient(browser);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);

        // Records that live for 6 s would be asked for again several times over.
        Lab.Devices.Mdns.Announce(printer.Service() with { HostTtl = 6 });
        StartDaemon(client, browser);
        PrintTo(printer, client);
        var identity = client.Identity("Laser");
        Eventually.Stays(() => client.Cups.HasQueue("Laser"), TimeSpan.FromSeconds(4));
        var (since, requests) = (DateTime.UtcNow, printer.Requests.Count);
        bool Disturbs(DnsQuery query) =>
            query.At > since
            && query.Sender.Address.Equals(client.Address)
            && query.Questions.Any(question =>
                question.Type != DnsType.Pointer || (question.Name == "_ipp._tcp.local" && query.KnownAnswers.IsEmpty)
            );
        bool IsLeftInPeace() => printer.Requests.Count == requests && !Lab.Devices.Mdns.Queries.Any(Disturbs);

        var container = client.Connect(Lab.AddLink());
        Eventually.Stays(IsLeftInPeace, TimeSpan.FromSeconds(3));
        container.Down();
        Eventually.Stays(IsLeftInPeace, TimeSpan.FromSeconds(3));

        client.Interfaces[0].Down();
        Eventually.Stays(() => client.Cups.HasQueue("Laser"), PastTheGrace);
        var waiting = client.Cups.Print("Laser", TestDocument.Pdf());
        client.Interfaces[0].Up();
        client.Cups.WaitForJob(waiting);
        Assert.That(client.Identity("Laser"), Is.EqualTo(identity));
    }

    [Test]
    public void A_printer_gets_its_real_options_once_it_has_started_and_keeps_its_settings_and_jobs_through_a_rename()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", PrinterModel.Laser, Schemes.None);
        printer.Intercept = request => request.Reply(IppStatus.ServiceUnavailable);
        var announcement = Lab.Devices.Mdns.Announce(printer.Service());
        client.StartDaemon("HttpMaxRetries 1");
        client.Cups.WaitForQueue("Laser");
        Assert.That(client.Cups.Ppd("Laser"), Does.Not.Contain("*InputSlot"));
        printer.Intercept = null;
        Eventually.True(() => client.Cups.Ppd("Laser").Contains("*InputSlot", StringComparison.Ordinal));

        client.Cups.Lpadmin("-p", "Laser", "-o", "PageSize=Letter");
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/settings/laser.json").Contains("Letter", StringComparison.Ordinal)
        );
        printer.StopListening();
        var waiting = client.Cups.Print("Laser", TestDocument.Pdf());
        announcement.Withdraw();
        printer.ChangeAddress();
        Lab.Devices.Mdns.Announce(printer.Service() with { Name = "Kitchen" });

        client.Cups.WaitForJob(waiting);
        client.Cups.WaitForQueue("Kitchen");
        Assert.That(client.PpdDefault("Kitchen", "PageSize"), Is.EqualTo("Letter"));
    }
}
