using CupsBrowsed.LabTests.Platforms;

namespace CupsBrowsed.LabTests.Queues;

public class OwnershipTests : LabTest
{
    [Test]
    public void A_queue_that_the_user_overwrites_is_the_users_even_when_the_daemon_stops_at_once()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");

        client.Cups.Lpadmin("-p", "Laser", "-v", "socket://10.1.9.9", "-m", "drv:///sample.drv/generic.ppd");
        var ppd = client.Cups.Ppd("Laser");
        daemon.Restart();

        client.Cups.WaitForQueue($"Laser@{printer.HostName}");
        daemon.Stop();
        Assert.That(client.Cups.Queues, Is.EqualTo(["Laser"]));
        var queue = client.Cups.Queue("Laser")!;
        Assert.That(
            (queue.GetString("device-uri"), queue.Contains("cups-browsed-default"), client.Cups.Ppd("Laser")),
            Is.EqualTo(("socket://10.1.9.9", false, ppd))
        );
    }

    [Test]
    public void A_queue_that_the_user_gives_another_ppd_keeps_it_and_still_prints()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter(
            "Laser",
            PrinterModel.PdfOnly with
            {
                Formats = ["application/pdf", "application/postscript"],
            }
        );
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");

        client.Cups.Lpadmin("-p", "Laser", "-m", "drv:///sample.drv/generic.ppd");
        daemon.WaitForLog("Queue Laser was given another PPD");
        daemon.Restart();
        client.PrintPage("Laser");

        Assert.That(client.Cups.Ppd("Laser"), Does.Contain("Generic PostScript"));
        Assert.That(printer.WaitForJob().Document.PageCount, Is.EqualTo(1));
        Assert.That(client.Cups.Queues, Is.EqualTo(["Laser"]));
    }

    [TestCase(true)]
    [TestCase(false)]
    public void A_queue_that_the_user_deletes_comes_back(bool withDbus)
    {
        var client = Lab.StartClient(avahi: withDbus);
        Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        daemon.WaitForLog("Created queue Laser");

        client.Cups.Lpadmin("-x", "Laser");

        client.Cups.WaitForQueue("Laser");
        client.PrintPage("Laser");
    }

    [Test]
    public void A_printer_set_up_by_hand_gets_no_twin_and_the_users_queues_are_never_touched()
    {
        var client = Lab.StartClient();
        var (byName, byAddress) = (Lab.AddPrinter("By name"), Lab.AddPrinter("By address"));
        var other = Lab.AddPrinter("By name 2");
        client.Cups.AddQueue("First", "dnssd://By%20name._ipp._tcp.local/", "raw");
        client.Cups.AddQueue("Second", byAddress.Uri, "raw");
        client.Cups.AddQueue("By_name_2", "file:///dev/null", "raw");
        client.Cups.Lpadmin("-p", "By_name_2", "-c", "Class");
        int Changes() =>
            ((string[])["First", "Second", "By_name_2"]).Sum(queue => client.Cups.TimesQueueWas("modified", queue));
        var before = Changes();
        var daemon = client.StartDaemon();

        daemon.WaitForLog("Skipped \"By name\"", "by hand, as First");
        daemon.WaitForLog("Skipped \"By address\"", "by hand, as Second");
        client.Cups.WaitForQueue($"By_name_2@{other.HostName}");
        daemon.Stop();

        Assert.That(client.Cups.Queues, Is.EquivalentTo(["First", "Second", "By_name_2", "Class"]));
        Assert.That((Changes(), byName.Connections), Is.EqualTo((before, 0)));
    }

    [Test]
    public void A_temporary_queue_of_cups_is_taken_over_in_place()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser");
        client.Cups.Send(
            IppMessage
                .Request(IppOperation.CupsCreateLocalPrinter, "ipp://localhost/")
                .With(
                    IppGroupTag.Printer,
                    IppAttribute.Named("printer-name", "Laser"),
                    IppAttribute.Uri("device-uri", printer.Uri)
                )
        );
        if (client.Cups.ErrorLog.Contains("Bad device URI \"://\"", StringComparison.Ordinal))
        {
            Assert.Ignore("This cupsd loses the address of each temporary queue.");
        }

        var uuid = client.Identity("Laser").Uuid;
        Assert.That(client.Cups.Queue("Laser")!.GetBoolean("printer-is-temporary"), Is.True);

        client.StartDaemon().WaitForLog("Created queue Laser");
        client.PrintPage("Laser");

        var queue = client.Cups.Queue("Laser")!;
        Assert.That(
            (queue.GetBoolean("printer-is-temporary"), queue.GetString("device-uri"), client.Identity("Laser").Uuid),
            Is.EqualTo((false, "implicitclass://Laser/", uuid))
        );
    }

    [Test]
    public void A_queue_that_lost_its_mark_is_still_the_one_queue()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        daemon.Kill();
        client.Cups.Lpadmin("-p", "Laser", "-R", "cups-browsed-default");
        client.Cups.Restart();
        daemon.Start();

        Eventually.True(() => client.Cups.Queue("Laser")!.GetBoolean("cups-browsed-default") == true);
        client.PrintPage("Laser");

        Assert.That((client.Cups.Queues.Single(), printer.Jobs.Count), Is.EqualTo(("Laser", 1)));
    }

    [Test]
    public void The_originals_queues_are_adopted_in_place_and_its_files_imported_and_left_alone()
    {
        SystemQuirks.RequireOriginalThatFollowsTheDefault();
        var client = Lab.StartClient();
        client.Cups.AddQueue("Old", "file:///dev/null", "raw");
        client.Cups.Lpadmin("-d", "Old");
        var (stays, away) = (
            Lab.AddPrinter("Stays", PrinterModel.DualFormat),
            Lab.AddPrinter("Away", PrinterModel.DualFormat)
        );
        var original = client.StartOriginal();
        Eventually.True(() => client.Cups.Ppd("Stays").Length > 0 && client.Cups.Ppd("Away").Length > 0);
        QueueSteps.Settled(() => client.Cups.QueueWrites);
        client.Cups.Lpadmin("-p", "Stays", "-o", "PageSize=A5");
        client.Cups.Lpadmin("-p", "Away", "-o", "Duplex=DuplexTumble", "-L", "Cellar");
        client.Cups.Lpadmin("-d", "Away");
        Eventually.True(() => client.ReadFile("/var/cache/cups/cups-browsed-local-default-printer") == "Old");
        away.SwitchOff();
        client.Cups.WaitForNoQueue("Away");
        var job = client.Cups.Print("Stays", TestDocument.Pdf(1), "-H", "hold");
        original.Stop();
        var identity = client.Identity("Stays");
        var files = client.Shell("cksum /var/cache/cups/cups-browsed-*");

        client.StartDaemon();
        away.SwitchOn();
        client.WaitUntilConfirmed(2);
        client.Run("lp", "-i", $"{job}", "-H", "resume");
        client.Cups.WaitForJob(job);

        Eventually.True(() => client.Cups.DefaultQueue == "Away");
        using (Assert.EnterMultipleScope())
        {
            Assert.That((client.Identity("Stays"), stays.Jobs.Count), Is.EqualTo((identity, 1)));
            Assert.That(
                (client.PpdDefault("Stays", "PageSize"), client.PpdDefault("Away", "Duplex")),
                Is.EqualTo(("A5", "DuplexTumble"))
            );
            Assert.That(client.Cups.Queue("Away")!.GetString("printer-location"), Is.EqualTo("Cellar"));
            Assert.That(client.Cups.Ppd("Stays"), Does.Not.Contain("cups-filters"));
            Assert.That(
                client.ReadFile("/var/lib/cups-browsed/settings/stays.json"),
                Does.Contain("\"options\":{\"*PageSize\":\"A5\"}")
            );
            Assert.That(client.Shell("cksum /var/cache/cups/cups-browsed-*"), Is.EqualTo(files));
        }
    }
}
