using System.Diagnostics;
using System.Net;
using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.LabTests.Platforms;
using CupsBrowsed.LabTests.Queues;
using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Identity;

/// <summary>Pinned keys protect, and lock nobody out after ordinary events.</summary>
public class PinTests : LabTest
{
    [Test]
    public void A_second_printer_of_a_name_is_accepted_once_and_a_released_job_goes_to_a_changed_key_alone()
    {
        var client = Lab.StartClient(avahi: false);
        var (home, office) = (
            Lab.AddPrinter("Laser", announce: Schemes.Both),
            Lab.AddPrinter("Laser", announce: Schemes.None)
        );
        client.StartUnprivilegedDaemon();
        Eventually.True(() => client.ReadFile("/var/lib/cups-browsed/pins/laser.json").Length > 0);

        Move(home, office);
        var first = PrintUntilHeld();
        Assert.That(office.AllJobs, Is.Empty);
        Assert.That(client.CupsBrowsed("trust", "Laser").ExitCode, Is.Zero);
        client.Cups.WaitForJob(first);
        Assert.That(client.StateReasons("Laser"), Does.Not.Contain("cups-pki-changed"));
        Move(office, home);
        client.PrintPage("Laser");
        Move(home, office);
        client.PrintPage("Laser");

        var own = office.Certificate;
        office.Certificate = Certificates.SelfSigned(office.HostName);
        var released = PrintUntilHeld();
        client.Run("lp", "-i", $"{released}", "-H", "resume");
        client.Cups.WaitForJob(released);
        var held = PrintUntilHeld();
        office.Certificate = own;
        office.ChangeAddress();
        client.Cups.WaitForJob(held);
        Assert.That((home.Jobs.Count, office.Jobs.Count), Is.EqualTo((1, 4)));

        void Move(EmulatedPrinter from, EmulatedPrinter to)
        {
            from.SwitchOff();
            to.SwitchOn(Schemes.Both);
            Eventually.True(() =>
                client.ReadFile("/var/lib/cups-browsed/routes/laser.json") is var route
                && route.Contains($"{to.Uuid}", StringComparison.Ordinal)
                && route.Contains("\"announced\":true", StringComparison.Ordinal)
                && client.Cups.HasQueue("Laser")
            );
        }

        int PrintUntilHeld()
        {
            var id = client.Cups.Print("Laser", TestDocument.Pdf());
            client.Cups.WaitForJob(id, IppJobState.Held);
            client.WaitForStateMessage("Laser", "is held", "cups-browsed trust Laser");
            Assert.That(client.StateReasons("Laser"), Does.Contain("cups-pki-changed"));
            return id;
        }
    }

    [Test]
    public void A_printer_that_takes_a_name_over_service_by_service_gets_the_queue_of_that_name()
    {
        string[] types = ["_ipps._tcp", "_ipp._tcp"];
        var client = Lab.StartClient(avahi: false);
        var (old, next) = (
            Lab.AddPrinter("Laser", announce: Schemes.None),
            Lab.AddPrinter("Laser", announce: Schemes.None)
        );
        var announcements = old.Host.Mdns.AnnounceAll(types.Select(old.Service));
        client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        Array.ForEach(announcements, announcement => announcement.Vanish());
        old.StopListening();

        next.Host.Mdns.Announce(next.Service(types[0]));
        client.Cups.WaitForQueue($"Laser@{next.HostName}");
        next.Host.Mdns.Announce(next.Service(types[1]));

        Eventually.True(() =>
            client
                .ReadFile("/var/lib/cups-browsed/routes/laser.json")
                .Contains($"{next.Uuid}", StringComparison.Ordinal)
            && client.Cups.HasQueue("Laser")
            && !client.Cups.HasQueue($"Laser@{next.HostName}")
        );
    }

    [Test]
    public void A_job_that_has_waited_long_still_gives_a_returning_printer_time_to_show_its_own_key()
    {
        var patience = TimeSpan.FromSeconds(3);
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.Both);
        client.StartDaemon();
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/routes/laser.json").Contains("sha256:", StringComparison.Ordinal)
            && client.Cups.HasQueue("Laser")
        );
        printer.StopListening();
        var id = client.Cups.Print("Laser", TestDocument.Pdf());
        client.WaitForStateMessage("Laser", "unreachable");
        Eventually.Stays(() => !client.StateReasons("Laser").Contains("cups-pki-changed"), patience);

        printer.Certificate = Certificates.SelfSigned(printer.HostName);
        var sinceReturn = Stopwatch.StartNew();
        printer.Listen();

        client.Cups.WaitForJob(id, IppJobState.Held);
        Assert.That(sinceReturn.Elapsed, Is.GreaterThanOrEqualTo(patience));
    }

    [Test]
    public void A_server_that_is_polled_and_heard_gives_each_queue_and_class_once_and_its_new_key_is_accepted_once()
    {
        var printer = Lab.AddPrinter("Behind", announce: Schemes.None);
        var server = Lab.StartServer(cups: new CupsdOptions { Extra = "ServerAlias *" });
        Array.ForEach(["受付", "経理"], queue => server.Cups.AddQueue(queue, printer.Uri));
        server.Shell(
            "lpadmin -p 受付 -c pool; cupsenable pool; cupsaccept pool; lpadmin -p pool -o printer-is-shared=true"
        );
        var client = Lab.StartClient();
        client.AddHostName("print.example.org", server.Address);
        client.StartDaemon("BrowsePoll print.example.org");
        Eventually.True(() => client.Cups.Queues is { Length: 3 } queues && queues.All(IsPinnedAndHeard));
        var all = client.Cups.Queues;
        Assert.That(all.Select(client.Cups.Ppd), Is.All.Contains("*PageSize"));

        server.Shell("rm /etc/cups/ssl/*");
        var jobs = Array.ConvertAll(all, queue => client.Cups.Print(queue, TestDocument.Pdf()));
        Array.ForEach(all, queue => client.WaitForStateMessage(queue, "changed certificate"));
        client.CupsBrowsed("trust", all[0]);
        Array.ForEach(jobs, job => client.Cups.WaitForJob(job));
        Assert.That(printer.Jobs, Has.Count.EqualTo(3));
        Assert.That(client.Cups.Queues, Is.EquivalentTo(all));

        bool IsPinnedAndHeard(string queue) =>
            client.ReadFile(RouteFile.PathFor(StateDirectory.Default, queue)) is var route
            && ((string[])["pinnedKey", "server.local", "print.example.org"]).All(route.Contains);
    }

    [Test]
    public void A_server_on_IPv6_alone_prints_after_its_prefix_has_changed()
    {
        var server = Lab.AddHost("server", Addressing.IPv6);
        server.WriteFile("/etc/nsswitch.conf", "passwd: files\ngroup: files\nhosts: files\n");
        server.StartAvahi();
        server.StartCups(new CupsdOptions { Sharing = true });
        var printer = new EmulatedPrinter(server, "Behind", PrinterModel.PdfOnly, IPAddress.Loopback, 8631);
        printer.Listen();
        server.Cups.AddQueue("laser", printer.Uri);
        var client = Lab.StartClient();
        client.StartDaemon();
        client.Cups.WaitForQueue("laser_server");
        client.PrintPage("laser_server");

        client.Ip("address add fd00:77::3/64 dev eth0 nodad");
        server.Ip(
            "address add fd00:77::2/64 dev eth0 nodad",
            $"address del {server.Interfaces[0].Address6}/64 dev eth0"
        );
        client.PrintPage("laser_server");

        Assert.That(printer.Jobs, Has.Count.EqualTo(2));
        var madeNewKey = server.Shell("ls /etc/cups/ssl").Contains("fd00_77", StringComparison.Ordinal);
        Assert.That(madeNewKey, Is.EqualTo(!SystemQuirks.HasOneKey), "cupsd made a key for the new address");
    }

    [Test]
    public void A_printer_program_on_this_machine_prints_whichever_key_was_met_first_and_after_a_restart()
    {
        var client = Lab.StartClient();
        client.AddHostName("desktop.example.org", client.Address);
        var program = IppEvePrinter.Start(client, "App");
        var daemon = client.StartDaemon("BrowseDeny 127.0.0.1\nBrowseDeny ::1");
        client.Cups.WaitForQueue("App");
        client.PrintPage("App");

        client.WriteFile(Daemons.ConfigurationFile, "");
        daemon.Send(Signal.Hup);
        var signOfLoopback = SystemQuirks.HasOneKey ? "127.0.0.1" : "otherKeys";
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/routes/app.json").Contains(signOfLoopback, StringComparison.Ordinal)
        );
        client.Run("cupsdisable", "App");
        var waiting = client.Cups.Print("App", TestDocument.Pdf());
        program.Restart();
        client.Run("cupsenable", "App");
        client.Cups.WaitForJob(waiting);
    }
}
