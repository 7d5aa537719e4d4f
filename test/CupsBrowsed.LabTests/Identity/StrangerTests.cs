using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.LabTests.DnsSd;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Identity;

/// <summary>No document reaches a device that merely has its printer's address or name.</summary>
public class StrangerTests : BrowserTest
{
    [Test]
    public void A_job_waits_for_its_own_printer_while_the_same_model_has_its_name_host_name_and_address(
        [Values] Browser browser
    )
    {
        var client = StartClient(browser);
        var home = Lab.AddPrinter("Laser");
        StartDaemon(client, browser);
        client.Cups.WaitForQueue("Laser");
        (home.State, home.StateReasons) = (IppPrinterState.Stopped, ["paused"]);
        var payslip = client.Cups.Print("Laser", TestDocument.Pdf());
        client.WaitForStateMessage("Laser", "is stopped");

        var stranger = Replace(home);
        stranger.HostName = home.HostName;
        stranger.Announce();
        client.WaitForStateMessage("Laser", "another device answers");
        client.PrintPage(Eventually.Get(() => client.Cups.Queues.FirstOrDefault(queue => queue != "Laser")));

        stranger.SwitchOff();
        home.Mend();
        home.ChangeAddress();
        client.Cups.WaitForJob(payslip);
        Assert.That((home.Jobs.Count, stranger.AllJobs.Count), Is.EqualTo((1, 1)));
    }

    [Test]
    public void Without_the_daemon_no_job_reaches_a_stranger_by_any_protocol_or_in_a_cluster()
    {
        var client = Lab.StartClient(avahi: false);
        var (nameless, spare) = (Lab.AddPrinter("Nameless", announce: Schemes.None), Lab.AddPrinter("Spare"));
        nameless.Description.Remove("printer-uuid");
        var announced = Lab.Devices.Mdns.Announce(nameless.Service().WithoutTxt("UUID"));
        var box = Lab.AddHost("box", Addressing.IPv4);
        var (socket, lpd) = (new SocketPrinter(box), new SocketPrinter(box, port: 515));
        string[] txt = ["ty=Lab Old 10", "pdl=application/pdf", "rp=text", "UUID=1"];
        var jet = box.Mdns.Announce(new DnsSdService("Jet", "_pdl-datastream._tcp", "jet.local", 9100).WithTxt(txt));
        var line = box.Mdns.Announce(new DnsSdService("Line", "_printer._tcp", "line.local", 515).WithTxt(txt));
        var daemon = client.StartDaemon("CreateLPDSocketPrinterQueues Yes\nCluster pool: Nameless Spare");
        client.WaitForMembers("pool", 2);
        client.Cups.WaitForQueue("Jet");
        client.Cups.WaitForQueue("Line");
        daemon.Kill();

        announced.Vanish();
        var stranger = Replace(nameless);
        stranger.Description.Remove("printer-uuid");
        spare.StopListening();
        var ownJet = jet.Service;
        jet.Repeat(ownJet with { HostName = "other.local" });
        line.Repeat(line.Service.WithTxt("UUID=2"));
        var jobs = Array.ConvertAll(["pool", "Jet", "Line"], queue => client.Cups.Print(queue, TestDocument.Pdf()));
        Array.ForEach(["pool", "Jet", "Line"], queue =>
            client.WaitForStateMessage(queue, "Waiting", "is not known to be at")
        );
        Assert.That((stranger.AllJobs.Count, socket.Jobs.Count, lpd.Jobs.Count), Is.EqualTo((0, 0, 0)));

        spare.Listen();
        jet.Repeat(ownJet);
        client.Cups.WaitForJob(jobs[0]);
        client.Cups.WaitForJob(jobs[1]);
        Assert.That((spare.Jobs.Count, stranger.AllJobs.Count, socket.Jobs.Count), Is.EqualTo((1, 0, 1)));
    }

    [Test]
    public void A_fresh_announcement_stands_in_only_for_a_printer_that_has_never_answered([Values] Browser browser)
    {
        var client = StartClient(browser);
        var (deafBox, soundBox) = (Lab.AddHost("deaf", Addressing.IPv4), Lab.AddHost("sound", Addressing.IPv4));
        var (deaf, stranger) = (new SocketPrinter(deafBox), new SocketPrinter(soundBox));
        var daemon = StartDaemon(client, browser, "CreateLPDSocketPrinterQueues Yes");
        deafBox.Mdns.HearsNothing = true;
        var answered = Announce(soundBox, "Sound");
        client.Cups.WaitForQueue("Sound");

        // On a busy machine its answers can be late. It is asked again after a job.
        Eventually.True(() =>
        {
            client.Cups.WaitForJob(client.Cups.Print("Sound", TestDocument.Pdf()));
            var record = client.ReadFile("/var/lib/cups-browsed/queues/sound.json");
            return !record.Contains("onlyAnnounces", StringComparison.Ordinal);
        });
        answered.Vanish();
        var earlierJobs = stranger.Jobs.Count;
        var unheard = Announce(deafBox, "Deaf");
        client.Cups.WaitForQueue("Deaf");
        unheard.Vanish();

        var misdirected = client.Cups.Print("Sound", TestDocument.Pdf());
        client.Cups.WaitForJob(client.Cups.Print("Deaf", TestDocument.Pdf()));
        client.WaitForStateMessage("Sound", "is not known to be at");
        client.Run("cancel", $"{misdirected}");
        daemon.Kill();
        client.Cups.Print("Deaf", TestDocument.Pdf());
        client.WaitForStateMessage("Deaf", "is not known to be at");
        Assert.That((deaf.Jobs.Count, stranger.Jobs.Count), Is.EqualTo((1, earlierJobs)));

        static Announcement Announce(LabHost box, string name)
        {
            var service = new DnsSdService(name, "_pdl-datastream._tcp", $"{box.Name}.local", 9100);
            return box.Mdns.Announce(service.WithTxt("ty=Lab Old 10", "pdl=application/pdf"));
        }
    }

    [Test]
    public void A_job_that_is_cancelled_abroad_is_cancelled_at_its_own_printer_and_not_at_a_namesake()
    {
        var client = Lab.StartClient(avahi: false);
        var (home, namesake) = (Lab.AddPrinter("Laser"), Lab.AddPrinter("Laser", announce: Schemes.None));
        home.PrintDuration = Timeout.InfiniteTimeSpan;
        client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        var id = client.Cups.Print("Laser", TestDocument.Pdf());
        client.WaitForStateMessage("Laser", "Printing on");

        home.SwitchOff();
        client.Run("cancel", $"{id}");

        // Until the backend has left the job to its follower, the name stays with the first printer.
        client.WaitUntilIdle("Laser");
        namesake.Announce();
        Eventually.True(() => RouteOf(client, "Laser").Contains($"{namesake.Uuid}", StringComparison.Ordinal));
        Eventually.Stays(
            () => namesake.Requests.All(request => request.Operation == IppOperation.GetPrinterAttributes),
            TimeSpan.FromSeconds(3)
        );

        namesake.SwitchOff();
        home.ChangeAddress();
        home.SwitchOn();
        Eventually.True(() => home.Requests.Any(request => request.Operation == IppOperation.CancelJob));
    }

    /// <summary>Unplugs a printer, and gives its address to another of its model and name.</summary>
    private EmulatedPrinter Replace(EmulatedPrinter printer)
    {
        printer.Announcements.ToList().ForEach(announcement => announcement.Vanish());
        printer.StopListening();
        var stranger = new EmulatedPrinter(Lab.Devices, printer.Name, printer.Model, printer.Address);
        stranger.Listen();
        return stranger;
    }
}
