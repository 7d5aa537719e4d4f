namespace CupsBrowsed.LabTests.Queues;

public class UserSettingsTests : LabTest
{
    [TestCase(true)]
    [TestCase(false)]
    public void What_the_user_set_outlives_the_printers_absence_and_any_restart(bool withDbus)
    {
        var client = Lab.StartClient(avahi: withDbus);
        var printer = Lab.AddPrinter("Laser", PrinterModel.Laser);
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        client.Cups.Lpadmin(
            "-p",
            "Laser",
            "-D",
            "Büro \"2\"",
            "-L",
            "Room 7",
            "-o",
            "PageSize=A5",
            "-o",
            "lpi-default=8",
            "-o",
            "sides-default=two-sided-short-edge",
            "-o",
            "printer-is-shared=true",
            "-o",
            "printer-error-policy=abort-job",
            "-o",
            "printer-op-policy=authenticated",
            "-o",
            "job-page-limit=50",
            "-o",
            "job-sheets-default=standard,none",
            "-u",
            "allow:root,lp"
        );
        client.Run("cupsdisable", "-r", "Toner on order", "Laser");

        void AssertKept()
        {
            var queue = client.Cups.WaitForQueue("Laser");
            string[] texts =
            [
                "printer-info",
                "printer-location",
                "lpi-default",
                "sides-default",
                "printer-error-policy",
                "printer-op-policy",
                "job-sheets-default",
                "printer-state-message",
            ];
            using (Assert.EnterMultipleScope())
            {
                Assert.That(
                    texts.Select(queue.GetString),
                    Is.EqualTo([
                        "Büro \"2\"",
                        "Room 7",
                        "8",
                        "two-sided-short-edge",
                        "abort-job",
                        "authenticated",
                        "standard",
                        "Toner on order",
                    ])
                );
                Assert.That(queue.GetStrings("requesting-user-name-allowed"), Is.EquivalentTo(["root", "lp"]));
                Assert.That(
                    (
                        queue.GetBoolean("printer-is-shared"),
                        queue.GetInteger("job-page-limit"),
                        queue.GetInteger("printer-state")
                    ),
                    Is.EqualTo((true, 50, 5))
                );
                Assert.That(client.PpdDefault("Laser", "PageSize"), Is.EqualTo("A5"));
            }
        }

        printer.SwitchOff();
        client.Cups.WaitForNoQueue("Laser");
        printer.SwitchOn();
        AssertKept();
        daemon.Stop();
        Assert.That(client.Cups.Queues, Is.Empty);
        daemon.Start();
        AssertKept();

        // A change made while the daemon is dead counts too, and so does taking one back.
        daemon.Kill();
        client.Cups.Lpadmin("-p", "Laser", "-R", "lpi-default", "-L", "Room 8");
        client.Run("cupsenable", "Laser");
        daemon.Start();
        client.WaitUntilConfirmed(1);
        daemon.Restart();
        var last = client.Cups.WaitForQueue("Laser");
        Assert.That(
            (last.GetString("lpi-default"), last.GetString("printer-location"), last.GetInteger("printer-state")),
            Is.EqualTo(((string?)null, "Room 8", 3))
        );
    }

    [Test]
    public void A_servers_new_default_comes_through_and_the_users_own_stays()
    {
        var server = Lab.StartServer();
        server.Cups.AddQueue("q", Lab.AddPrinter("behind", announce: Schemes.None).Uri);
        var client = Lab.StartClient();
        client.StartDaemon();
        client.Cups.WaitForQueue("q_server");
        client.Cups.Lpadmin("-p", "q_server", "-o", "PageSize=A5");

        server.Cups.Lpadmin("-p", "q", "-o", "Duplex=DuplexNoTumble", "-o", "PageSize=Letter");
        client.PrintPage("q_server");

        Eventually.True(() => client.PpdDefault("q_server", "Duplex") == "DuplexNoTumble");
        Assert.That(client.PpdDefault("q_server", "PageSize"), Is.EqualTo("A5"));
        Assert.That(
            client.ReadFile("/var/lib/cups-browsed/settings/q_server.json"),
            Does.Contain("\"options\":{\"*PageSize\":\"A5\"}")
        );
    }

    [Test]
    public void A_damaged_settings_file_is_set_aside_with_a_warning_and_a_vanished_policy_costs_no_queue()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Broken");
        Lab.AddPrinter("Strict");
        client.WriteFile("/var/lib/cups-browsed/settings/broken.json", "{\"version\":1,\"opt");
        client.WriteFile(
            "/var/lib/cups-browsed/settings/strict.json",
            """{"version":1,"queue":"Strict","options":{"printer-op-policy":"gone","printer-location":"Here"}}"""
        );
        var daemon = client.StartDaemon();

        client.Cups.WaitForQueue("Broken");
        daemon.WaitForLog("Queue Strict goes without its saved printer-op-policy");
        client.Cups.Lpadmin("-p", "Strict", "-D", "Touched");
        var writes = QueueSteps.Settled(() => client.Cups.QueueWrites);
        Assert.That(writes, Is.LessThan(10));

        Assert.That(client.Cups.WaitForQueue("Strict").GetString("printer-location"), Is.EqualTo("Here"));
        Assert.That(daemon.LogLines("warning", "settings/broken.json", "set aside"), Has.Length.EqualTo(1));
        Assert.That(
            client.ReadFile("/var/lib/cups-browsed/settings/broken.json.damaged"),
            Is.EqualTo("{\"version\":1,\"opt")
        );
    }

    [Test]
    public void A_change_that_cupsd_loses_in_a_crash_is_put_back()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        client.Cups.Restart();
        var saved = client.Cups.WaitForQueue("Laser").GetInteger("printer-config-change-time");
        Eventually.True(() => DateTimeOffset.UtcNow.ToUnixTimeSeconds() > saved + 1);
        client.Cups.Lpadmin("-p", "Laser", "-L", "Room 7");
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/queues/laser.json").Contains("Room 7", StringComparison.Ordinal)
        );

        client.Cups.Kill();
        client.Cups.Start();

        Eventually.True(() => client.Cups.Queue("Laser")?.GetString("printer-location") == "Room 7");
    }

    [Test]
    public void The_default_is_handed_over_and_restored_unless_the_user_chose_another()
    {
        var client = Lab.StartClient();
        client.Cups.AddQueue("Old", "file:///dev/null", "raw");
        client.Cups.AddQueue("Other", "file:///dev/null", "raw");
        client.Cups.Lpadmin("-d", "Old");
        var printer = Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        client.Cups.Lpadmin("-d", "Laser");

        printer.SwitchOff();
        Eventually.True(() => client.Cups.DefaultQueue == "Old");
        printer.SwitchOn();
        Eventually.True(() => client.Cups.DefaultQueue == "Laser");

        daemon.Stop();
        Assert.That(client.Cups.DefaultQueue, Is.EqualTo("Old"));
        daemon.Start();
        Eventually.True(() => client.Cups.DefaultQueue == "Laser");

        printer.SwitchOff();
        Eventually.True(() => client.Cups.DefaultQueue == "Old");
        client.Cups.Lpadmin("-d", "Other");
        printer.SwitchOn();
        client.WaitUntilConfirmed(1);
        Eventually.Stays(() => client.Cups.DefaultQueue == "Other", TimeSpan.FromSeconds(1));
    }
}
