using System.Text.Json;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Commands;

public class ChoiceTests : LabTest
{
    [Test]
    public void A_hidden_printer_has_no_queue_across_restarts_and_renames_and_its_waiting_job_still_prints()
    {
        var client = Lab.StartClient();
        client.Run("groupadd", "printops");
        client.WriteFile("/etc/cups/cups-files.conf", "SystemGroup root lpadmin printops\n");
        client.AddUser("helpdesk", group: "printops");
        var laser = Lab.AddPrinter("Laser");
        var spare = Lab.AddPrinter("Spare");
        Lab.AddPrinter("Main");
        var daemon = client.StartUnprivilegedDaemon("Cluster Pool: Main Spare");
        client.WaitUntilConfirmed(3);
        CommandResult As(string user, params string[] words) =>
            client.Try(LabHost.As(user, [Daemons.Program, .. words]));

        Assert.That(
            (As("nobody", "hide", "Laser").ExitCode, As("root", "hide", "Nowhere").ExitCode),
            Is.EqualTo((5, 4))
        );
        Assert.That(As("helpdesk", "hide", "Spare").ExitCode, Is.Zero);
        laser.StopListening();
        var job = client.Cups.Print("Laser", TestDocument.Pdf(1));
        Assert.That(As("helpdesk", "hide", "laser").Output, Does.Contain("1 job(s)"));

        laser.ChangeAddress();

        // The job's history goes with the queue, a moment after its end.
        client.Cups.WaitForNoQueue("Laser");
        Assert.That(laser.Jobs, Has.Count.EqualTo(1));
        Assert.That(client.Cups.ErrorLog, Does.Contain($"[Job {job}] Job completed."));

        // The choice outlasts damage to its files, whether or not the daemon runs.
        const string Choices = "/var/lib/cups-browsed/choices";
        client.Shell($"truncate -s 9 {Choices}/*.json");
        Eventually.True(() => client.Try("sh", "-c", $"grep -l Laser {Choices}/*.json | wc -l").Output == "2\n");
        daemon.Stop();
        client.Run("truncate", "-s", "9", $"{Choices}/printers.json");
        laser.Withdraw();
        laser.Host.Mdns.Announce(laser.Service() with { Name = "Hall" });
        daemon.Start();
        client.WaitUntilConfirmed(1);
        Eventually.True(() => As("nobody", "status").Output.Contains("Hall", StringComparison.Ordinal));
        client.PrintPage("Pool");
        client.PrintPage("Pool");
        var hidden = JsonDocument.Parse(As("nobody", "status", "--json").Output).RootElement.GetProperty("hidden");

        using (Assert.EnterMultipleScope())
        {
            Assert.That(client.Cups.Queues, Is.EqualTo(["Pool"]));
            Assert.That((laser.Jobs.Count, spare.Jobs.Count), Is.EqualTo((1, 0)));
            Assert.That(hidden.EnumerateArray().Select(one => one.Text("queue")), Is.EquivalentTo(["Laser", "Pool"]));
            Assert.That(
                As("nobody", "explain", "Laser"),
                Has.Property("ExitCode").EqualTo(1).And.Property("Output").Contain("hidden")
            );
            Assert.That(As("nobody", "explain", "Pool").Output, Does.Match("Spare +no +.*hidden"));
            Assert.That(Completions.OfBash(client, "unhide", "L"), Is.EqualTo("Laser"));
            Assert.That(Completions.OfZsh(client, "unh", "L", "--j"), Is.EqualTo("unhide Laser --json"));
        }

        Assert.That(As("helpdesk", "unhide", "Laser").ExitCode, Is.Zero);
        client.Cups.WaitForQueue("Hall");
    }

    [Test]
    public void A_queue_that_a_desktop_renames_keeps_its_new_name_and_prints_after_its_printer_was_off()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser", PrinterModel.Laser);
        var daemon = client.StartDaemon();
        client.WaitUntilConfirmed(1);
        void Rename(string from, string to, string options = "") =>
            client.Shell(
                $"""
                cupsreject {from}; cp /etc/cups/ppd/{from}.ppd /tmp/copy.ppd
                lpadmin -p {to} -E -v implicitclass://{from}/ -P /tmp/copy.ppd {options}; lpadmin -x {from}
                """
            );

        client.Cups.Lpadmin("-p", "Laser", "-o", "PageSize=A5");
        Rename("Laser", "Hall");
        client.PrintPage("Hall");
        daemon.WaitForLog("Queue Laser was renamed to Hall");
        daemon.WaitForLog("Updated queue Hall");

        // system-config-printer copies the job defaults, and so the ownership mark.
        Rename("Hall", "Kitchen", "-o cups-browsed-default=true");
        daemon.WaitForLog("Updated queue Kitchen");
        printer.SwitchOff();
        daemon.Restart();
        var job = client.Cups.Print("Kitchen", TestDocument.Pdf(1));
        printer.ChangeAddress();
        printer.Announce();
        client.Cups.WaitForJob(job);
        client.WaitUntilConfirmed(1);

        Assert.That(client.Cups.Queues, Is.EqualTo(["Kitchen"]));
        Assert.That((printer.Jobs.Count, client.PpdDefault("Kitchen", "PageSize")), Is.EqualTo((2, "A5")));

        client.Run(Daemons.Program, "hide", "Kitchen");
        client.Cups.WaitForNoQueue("Kitchen");
        client.Run(Daemons.Program, "unhide", "Kitchen");
        client.Cups.WaitForQueue("Kitchen");
    }
}
