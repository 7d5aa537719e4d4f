using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Faults;

public class MachineFaultTests : LabTest
{
    [Test]
    public void Missing_admin_rights_give_one_message_with_the_remedy_and_all_works_unprivileged_once_they_are_granted()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser", announce: Schemes.Both);
        Lab.AddPrinter("Other");
        var daemon = client.StartUnprivilegedDaemon(admin: false);
        daemon.WaitForLog("usermod -aG lpadmin cups-browsed");
        Eventually.Stays(() => client.Cups.Queues.Length == 0, TimeSpan.FromSeconds(4));
        var refusals = client
            .ReadFile("/var/log/cups/access_log")
            .Split('\n')
            .Count(line => line.Contains("\" 40", StringComparison.Ordinal));
        Assert.That(refusals, Is.InRange(1, 16));
        Assert.That(
            client.CupsBrowsed("doctor").Output,
            Does.Match("failed +admin-rights.*\n.*usermod -aG lpadmin cups-browsed")
        );

        client.Run("usermod", "-aG", "lpadmin", Daemons.Account);

        client.Cups.WaitForQueue("Laser");
        client.PrintPage("Laser");
        client.Cups.Lpadmin("-p", "Laser", "-o", "PageSize=A5");
        Assert.That(daemon.LogLines("error"), Has.Length.EqualTo(1));
        daemon.Restart();
        client.Cups.WaitForQueue("Laser");
        Assert.That((printer.Jobs.Count, client.PpdDefault("Laser", "PageSize")), Is.EqualTo((1, "A5")));
    }

    [Test]
    public void The_remedy_for_missing_admin_rights_is_the_same_where_cupsd_has_only_a_socket_of_another_name()
    {
        var client = Lab.StartClient(cups: new CupsdOptions { Extra = "Listen /run/cups/other.sock" });
        client.Run("rm", "/run/cups/cups.sock");
        Lab.AddPrinter("Laser");

        var daemon = client.StartUnprivilegedDaemon("DomainSocket /run/cups/other.sock", admin: false);

        Assert.That(daemon.WaitForLog("does not let the daemon"), Does.Contain("usermod -aG lpadmin cups-browsed"));
    }

    [Test]
    public void Cupsd_on_tcp_alone_is_managed_with_its_local_certificate_or_the_log_names_its_socket()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        client.InstallPrograms();

        var daemon = client.Start("cups-browsed", "CUPS_SERVER=localhost:631", Daemons.Program);

        Eventually.True(() => client.Cups.Queues.Length > 0 || daemon.LogLines("only on their Unix socket").Length > 0);
        if (client.Cups.Queues.Length == 0)
        {
            Assert.That(
                client.Try("lpadmin", "-h", "localhost:631", "-p", "byhand", "-v", "file:///dev/null").ExitCode,
                Is.Not.Zero,
                "lpadmin is refused too"
            );
            return;
        }

        Assert.That(client.Cups.ErrorLog, Does.Contain("using Local"));
    }

    [Test]
    public void A_full_disk_loses_no_setting_stops_no_printing_and_keeps_no_dead_queue()
    {
        var client = Lab.StartClient();
        client.Shell("mkdir -p /var/lib/cups-browsed; mount -t tmpfs -o size=256k,mode=755 none /var/lib/cups-browsed");
        var printer = Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        daemon.WaitForLog("Created queue Laser");
        client.Shell("cat /dev/zero >/var/lib/cups-browsed/ballast 2>/dev/null || true");

        client.Cups.Lpadmin("-p", "Laser", "-L", "Room 7");
        Lab.AddPrinter("Late");
        daemon.WaitForLog("Cannot set up queue Late", "No space left");
        client.PrintPage("Laser");
        printer.SwitchOff();
        client.Cups.WaitForNoQueue("Laser");
        client.Run("rm", "/var/lib/cups-browsed/ballast");

        client.Cups.WaitForQueue("Late");
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/settings/laser.json").Contains("Room 7", StringComparison.Ordinal)
        );
        printer.SwitchOn();
        Assert.That(client.Cups.WaitForQueue("Laser").GetString("printer-location"), Is.EqualTo("Room 7"));
        Assert.That(daemon.LogLines("No space left"), Has.Length.LessThanOrEqualTo(4));
    }

    [Test]
    public void A_cupsd_that_refuses_every_ppd_is_asked_ever_more_rarely()
    {
        var client = Lab.StartClient(cups: new CupsdOptions { Extra = "LimitRequestBody 1500" });
        Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();

        daemon.WaitForLog("Cannot set up queue Laser");

        Eventually.Stays(
            () => client.Cups.Requests.Count(request => request == "CUPS-Get-Printers") < 5,
            TimeSpan.FromSeconds(4)
        );
        Assert.That(daemon.LogLines("cupsd is"), Is.Empty);
    }

    [Test]
    public void A_missing_backend_is_named_and_retried()
    {
        var client = Lab.StartClient();
        var daemon = client.StartDaemon();
        client.Run("mv", Daemons.Backend, "/usr/lib/cups/aside");
        Lab.AddPrinter("Laser");

        daemon.WaitForLog("Cannot set up queue Laser", "implicitclass");
        client.Run("mv", "/usr/lib/cups/aside", Daemons.Backend);

        client.Cups.WaitForQueue("Laser");
        Assert.That(daemon.LogLines("Cannot set up"), Has.Length.EqualTo(1));
    }

    [Test]
    public void A_lost_route_comes_back_for_the_next_job_and_doctor_finds_a_closed_state_folder()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        client.StartDaemon();
        client.WaitUntilConfirmed(1);
        client.Run("rm", "/var/lib/cups-browsed/routes/laser.json");
        client.PrintPage("Laser");

        client.Run("chmod", "700", "/var/lib/cups-browsed");
        Assert.That(client.CupsBrowsed("doctor").Output, Does.Contain("remedy: chmod 755 /var/lib/cups-browsed"));
    }

    [Test]
    public void The_daemon_works_with_nowhere_to_log()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        client.InstallPrograms();
        client.Start("cups-browsed", "sh", "-c", $"exec {Daemons.Program} --logfile -o LogDir=/proc/none 2>&-");
        client.Cups.WaitForQueue("Laser");
    }

    [Test]
    public void An_unreadable_configuration_file_admits_nobody()
    {
        var client = Lab.StartClient();
        var daemon = client.StartUnprivilegedDaemon();
        daemon.Stop();
        client.Run("chmod", "600", Daemons.ConfigurationFile);
        Lab.AddPrinter("Laser");

        daemon.Start().WaitForLog("Skipped \"Laser\"", $"cannot read {Daemons.ConfigurationFile}");
        Assert.That(client.CupsBrowsed("doctor").Output, Does.Match("failed +configuration +the daemon cannot read"));
        client.Run("chmod", "644", Daemons.ConfigurationFile);
        daemon.Send(Signal.Hup);

        client.Cups.WaitForQueue("Laser");
    }
}
