using static CupsBrowsed.LabTests.Packaging.Packages;

namespace CupsBrowsed.LabTests.Packaging;

public class UpgradeTests : LabTest
{
    /// <summary><c>make check-upgrade FROM=FILE</c> names a released package. Otherwise this one stands in for it.</summary>
    private static string Earlier =>
        Environment.GetEnvironmentVariable("LAB_EARLIER_PACKAGE") is { Length: > 0 } path
            ? Path.GetFullPath(path, Repository.Root)
            : Deb;

    [Test]
    public void From_an_earlier_release_and_back_to_the_original_every_job_prints_once_and_the_settings_stay()
    {
        const string Configuration = "DNSSDBasedDeviceURIs No\n";
        var client = Lab.StartClient();
        var (laser, jammed, busy) = (
            Lab.AddPrinter("Laser", PrinterModel.Laser),
            Lab.AddPrinter("Jammed"),
            Lab.AddPrinter("Busy")
        );
        var slow = Lab.AddPrinter("Slow");
        var systemd = new Systemd(client);
        client.EnableNssMdns();
        systemd.Run(InstallDeb(client, OriginalDeb));
        client.WriteFile(Daemons.ConfigurationFile, Configuration);
        systemd.Run(InstallDeb(client, Earlier));
        Array.ForEach(["Laser", "Jammed", "Busy", "Slow"], queue => WaitForOurQueue(client, queue));
        client.Cups.Lpadmin("-p", "Laser", "-o", "PageSize=A5", "-L", "Attic");
        client.Cups.Lpadmin("-d", "Laser");

        // One job is held, one waits for its printer with another behind it, and two are coming out.
        jammed.StopListening();
        slow.PrintDuration = Timeout.InfiniteTimeSpan;
        busy.PrintDuration = Timeout.InfiniteTimeSpan;
        int[] held = [Print("Laser", "Held", "-H", "hold"), Print("Laser", "Later", "-H", "hold")];
        int[] running = [Print("Jammed", "Waiting"), Print("Jammed", "Behind"), Print("Busy", "Printing")];
        client.Cups.WaitForJob(running[0], IppJobState.Processing);
        var outlasting = Print("Slow", "Outlasting");
        var printing = busy.WaitForJob();
        WaitUntilFollowed(slow);

        systemd.Run(InstallDeb(client, Deb));

        jammed.Listen();
        busy.EndJob(printing);
        client.Run("lp", "-i", $"{held[0]}", "-H", "resume");
        Array.ForEach([held[0], .. running], job => client.Cups.WaitForJob(job));

        // The earlier backend has run on until now. The new one takes over from its notes.
        client.Cups.Restart();
        client.Cups.WaitForJob(outlasting, IppJobState.Processing);
        WaitUntilFollowed(slow);
        slow.EndJob(slow.WaitForJob());
        client.Cups.WaitForJob(outlasting);
        Assert.That(Printed(slow), Is.EqualTo(["Outlasting 1"]));
        Assert.That(Printed(laser), Is.EqualTo(["Held 1"]));
        Assert.That(Printed(jammed), Is.EqualTo(["Waiting 1", "Behind 1"]));
        Assert.That(Printed(busy), Is.EqualTo(["Printing 1"]));
        Assert.That(client.Run("find", "/var/lib/cups-browsed", "-name", "*.damaged"), Is.Empty);
        AssertSettings();

        systemd.Run(InstallDeb(client, OriginalDeb));

        Eventually.True(() => !client.Cups.Ppd("Laser").Contains("driverless, cups-browsed", StringComparison.Ordinal));
        client.Cups.WaitForQueue("Laser");
        client.Run("lp", "-i", $"{held[1]}", "-H", "resume");
        client.Cups.WaitForJob(held[1]);
        Assert.That(laser.Jobs, Has.Count.EqualTo(2));
        AssertSettings();

        int Print(string queue, string label, params string[] options) =>
            client.Cups.Print(queue, TestDocument.Pdf(1, label), options);

        void AssertSettings()
        {
            Assert.That(client.Cups.Ppd("Laser"), Does.Contain("*DefaultPageSize: A5"));
            Assert.That(client.Cups.Queue("Laser")!.GetString("printer-location"), Is.EqualTo("Attic"));
            Assert.That(client.Cups.DefaultQueue, Is.EqualTo("Laser"));
            Assert.That(client.ReadFile(Daemons.ConfigurationFile), Is.EqualTo(Configuration));
        }
    }

    private static void WaitForOurQueue(LabHost client, string queue)
    {
        Eventually.True(() => client.Cups.Ppd(queue).Contains("driverless, cups-browsed", StringComparison.Ordinal));
        client.Cups.WaitForQueue(queue);
    }

    /// <summary>A backend asks for a job's state only once it has noted the job.</summary>
    private static void WaitUntilFollowed(EmulatedPrinter printer)
    {
        printer.WaitForJob();
        var before = Questions();
        Eventually.True(() => Questions() > before);

        int Questions() => printer.Requests.Count(request => request.Operation == IppOperation.GetJobAttributes);
    }

    private static IEnumerable<string?> Printed(EmulatedPrinter printer) =>
        printer.Jobs.SelectMany(job => job.Document.PageTexts);
}
