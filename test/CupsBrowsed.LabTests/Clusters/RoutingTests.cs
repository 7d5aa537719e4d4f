using CupsBrowsed.LabTests.Backend;

namespace CupsBrowsed.LabTests.Clusters;

public class RoutingTests : LabTest
{
    [Test]
    public void Each_job_goes_to_the_member_that_has_its_features()
    {
        var client = Lab.StartClient();
        var (photo, laser, wide) = (
            Lab.AddPrinter("Photo", PrinterModel.Photo),
            Lab.AddPrinter("Laser", PrinterModel.Laser),
            Lab.AddPrinter("Wide", PrinterModel.Wide)
        );
        client.StartDaemon("Cluster office: Photo Laser Wide\n");
        client.WaitForMembers("office", 3, "*PageSize A2", "PhotographicGlossy", "DuplexNoTumble");
        Assert.That(client.Cups.Queues, Is.EqualTo(["office"]));
        Assert.That(
            client.Cups.Ppd("office"),
            Does.Match(
                @"\*UIConstraints: (\*PageSize A2 \*Duplex DuplexNoTumble|\*Duplex DuplexNoTumble \*PageSize A2)"
            )
        );

        ReceivedJob PrintOn(EmulatedPrinter expected, params string[] options)
        {
            var title = string.Join(' ', options);
            client.Cups.WaitForJob(client.Cups.Print("office", TestDocument.Pdf(), ["-t", title, .. options]));
            Assert.That(
                new[] { photo, laser, wide }
                    .Where(one => one.AllJobs.Any(job => job.Name == title))
                    .Select(one => one.Name),
                Is.EqualTo([expected.Name]),
                title
            );
            return expected.Jobs[^1];
        }

        var impossible = client.Cups.Print(
            "office",
            TestDocument.Pdf(),
            "media=iso_a2_420x594mm",
            "sides=two-sided-long-edge"
        );
        Assert.That(PrintOn(photo, "MediaType=PhotographicGlossy").Document.Format, Is.EqualTo("image/urf"));
        Assert.That(
            client.Cups.WaitForJob(impossible, IppJobState.Canceled).EndMessage(),
            Does.Contain("A2").IgnoreCase.And.Contain("two-sided-long-edge")
        );

        PrintOn(photo, "media-type=photographic-glossy");
        Assert.That(
            PrintOn(laser, "Duplex=DuplexNoTumble").Attributes.GetString("sides"),
            Is.EqualTo("two-sided-long-edge")
        );
        Assert.That(PrintOn(laser, "sides=two-sided-short-edge").Document.Format, Is.EqualTo("application/pdf"));
        PrintOn(wide, "PageSize=A2");
        PrintOn(wide, "media=iso_a2_420x594mm");
        PrintOn(wide, "InputSlot=MainRoll");
        PrintOn(laser, "output-bin=stacker-1");
        PrintOn(laser, "finishings=20");
        PrintOn(laser, "printer-resolution=600dpi");
        PrintOn(photo, "media=na_letter_8.5x11in", "print-color-mode=color");

        client.Cups.Lpadmin("-p", "office", "-o", "Duplex=DuplexNoTumble");
        PrintOn(laser, "job-priority=51");
        PrintOn(wide, "PageSize=A3");

        client.Cups.Lpadmin("-p", "office", "-o", "sides-default=two-sided-short-edge");
        Eventually.True(() =>
            client
                .ReadFile("/var/lib/cups-browsed/routes/office.json")
                .Contains("\"sides\":\"two-sided-short-edge\"", StringComparison.Ordinal)
        );
        PrintOn(wide, "media=A3");
    }

    [Test]
    public void A_queued_job_waits_for_the_one_member_that_can_print_it_even_after_that_has_left()
    {
        var client = Lab.StartClient();
        var (laser, photo) = (Lab.AddPrinter("Laser", PrinterModel.Laser), Lab.AddPrinter("Photo", PrinterModel.Photo));
        var daemon = client.StartDaemon("Cluster office: Photo Laser\n");
        client.WaitForMembers("office", 2, "PhotographicGlossy", "DuplexNoTumble");
        var glossy = client.Cups.Print("office", TestDocument.Pdf(), "MediaType=PhotographicGlossy", "-H", "hold");
        photo.SwitchOff();
        daemon.WaitForLog("\"Photo\" left queue office");

        client.Run("lp", "-i", $"{glossy}", "-H", "resume");
        Eventually.True(() =>
            client
                .Cups.Queue("office")!
                .GetString("printer-state-message")!
                .Contains("Waiting", StringComparison.OrdinalIgnoreCase)
        );
        photo.SwitchOn();

        client.Cups.WaitForJob(glossy);
        Assert.That((photo.Jobs.Count, laser.AllJobs.Count), Is.EqualTo((1, 0)));
    }

    [Test]
    public void Members_come_and_go_without_disturbing_a_running_job_or_the_users_defaults()
    {
        var client = Lab.StartClient();
        var (laser, photo) = (Lab.AddPrinter("Laser", PrinterModel.Laser), Lab.AddPrinter("Photo", PrinterModel.Photo));
        laser.PrintDuration = Timeout.InfiniteTimeSpan;
        var daemon = client.StartDaemon("Cluster office: Photo Laser Wide\n");
        client.WaitForMembers("office", 2, "PhotographicGlossy", "DuplexNoTumble");
        client.Cups.Lpadmin("-p", "office", "-o", "Duplex=DuplexTumble");

        var running = client.Cups.Print("office", TestDocument.Pdf());
        var job = laser.WaitForJob();
        var wide = Lab.AddPrinter("Wide", PrinterModel.Wide);
        client.WaitForMembers("office", 3);
        photo.SwitchOff();
        laser.Withdraw();
        Eventually.True(() => daemon.LogLines("left queue office").Length == 2);
        laser.Announce();
        daemon.WaitForLog("\"Laser\" joined");
        Assert.That(
            (job.State, client.Cups.JobState(running)),
            Is.EqualTo((IppJobState.Processing, IppJobState.Processing))
        );

        laser.EndJob(job);
        client.Cups.WaitForJob(running);
        client.WaitForMembers("office", 2, "*PageSize A2", "*DefaultDuplex: DuplexTumble");
        client.Cups.WaitForJob(client.Cups.Print("office", TestDocument.Pdf(), "PageSize=A2"));
        Assert.That((laser.AllJobs.Count, wide.AllJobs.Count, photo.AllJobs.Count), Is.EqualTo((1, 1, 0)));
    }

    [Test]
    public void Two_servers_that_share_one_name_take_turns_and_stand_in_for_each_other()
    {
        var client = Lab.StartClient();
        string[] names = ["north", "south"];
        var printers = Array.ConvertAll(names, name => Lab.AddPrinter(name, announce: Schemes.None));
        var servers = Array.ConvertAll(names, name => Lab.StartServer(name));
        foreach (var (server, printer) in servers.Zip(printers))
        {
            server.Cups.AddQueue("laser", $"{printer.Uri}?waitjob=false&waitprinter=false");
        }

        client.StartDaemon("LocalQueueNamingRemoteCUPS RemoteName\n");
        client.WaitForMembers("laser", 2);
        int[] PrintTwo()
        {
            Array.ForEach([1, 2], _ => client.Cups.WaitForJob(client.Cups.Print("laser", TestDocument.Pdf())));
            return Array.ConvertAll(printers, printer => printer.Jobs.Count);
        }

        Assert.That(PrintTwo(), Is.EqualTo([1, 1]));
        servers[0].Run("cupsdisable", "laser");
        Assert.That(PrintTwo(), Is.EqualTo([1, 3]));
        servers[0].Run("cupsenable", "laser");
        servers[1].Cups.Kill();
        Assert.That(PrintTwo(), Is.EqualTo([3, 3]));
        Assert.That(client.Cups.Queues, Is.EqualTo(["laser"]));
    }
}
