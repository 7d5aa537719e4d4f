using static CupsBrowsed.LabTests.Packaging.Packages;

namespace CupsBrowsed.LabTests.Packaging;

/// <summary>The package of <c>make deb</c>, installed by dpkg on a lab host, which is a throwaway root.</summary>
public class DebianPackageTests : LabTest
{
    [Test]
    public void Installed_over_the_original_it_takes_over_and_removed_it_leaves_no_queue()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser", PrinterModel.Laser);
        var systemd = new Systemd(client);
        client.EnableNssMdns();
        systemd.Run(InstallDeb(client, OriginalDeb));
        const string Configuration = "DNSSDBasedDeviceURIs No\nBrowseFilter NOT service Unwanted\n";
        client.WriteFile(Daemons.ConfigurationFile, Configuration);
        client.Run("chmod", "600", Daemons.ConfigurationFile);
        client.WriteFile("/var/cache/cups/cups-browsed-options-Later", "printer-location=Attic\n");
        systemd.Run("systemctl", "restart", Unit);
        var id = client.Cups.WaitForQueue("Laser").GetInteger("printer-id");
        client.Cups.Lpadmin("-p", "Laser", "-o", "PageSize=A5");
        client.Cups.Lpadmin("-d", "Laser");
        var held = client.Cups.Print("Laser", TestDocument.Pdf(2), "-H", "hold");

        systemd.Run(InstallDeb(client, Deb));

        Eventually.True(() => systemd.Log.Contains("Adopted queue Laser", StringComparison.Ordinal));
        client.Run("lp", "-i", $"{held}", "-H", "resume");
        client.Cups.WaitForJob(held);
        Assert.That(printer.Jobs.Single().Document.PageCount, Is.EqualTo(2));
        Assert.That(client.Cups.Queue("Laser")!.GetInteger("printer-id"), Is.EqualTo(id));
        Assert.That(client.Cups.Ppd("Laser"), Does.Contain("*DefaultPageSize: A5"));
        Assert.That(client.Cups.DefaultQueue, Is.EqualTo("Laser"));
        Assert.That(client.ReadFile(Daemons.ConfigurationFile), Is.EqualTo(Configuration));

        Lab.AddPrinter("Unwanted");
        Lab.AddPrinter("Later");
        Assert.That(client.Cups.WaitForQueue("Later").GetString("printer-location"), Is.EqualTo("Attic"));
        Eventually.True(() => systemd.Log.Contains("Skipped \"Unwanted\"", StringComparison.Ordinal));

        client.WriteFile(Daemons.ConfigurationFile, "KeepGeneratedQueuesOnShutdown Yes\n");
        systemd.Run("systemctl", "reload", Unit);
        client.Cups.WaitForQueue("Unwanted");

        systemd.Run("dpkg", "--no-triggers", "--remove", "cups-browsed");
        Assert.That(client.Cups.Queues, Is.Empty);
        Assert.That(systemd.Property(Unit, "ActiveState"), Is.EqualTo("inactive"));
        Assert.That(client.ReadFile(Daemons.ConfigurationFile), Is.Not.Empty);

        systemd.Run("dpkg", "--no-triggers", "--purge", "cups-browsed");
        Assert.That(
            new[] { Daemons.ConfigurationFile, Daemons.Backend, "/var/lib/cups-browsed" }.Where(path =>
                Path.Exists(client.PathOf(path))
            ),
            Is.Empty
        );
    }

    [Test]
    public void In_its_sandbox_the_service_still_has_TLS_multicast_DNS_port_631_its_log_and_its_watchdog()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Secure", announce: Schemes.Ipps);
        var systemd = new Systemd(client);
        client.WriteFile(Daemons.ConfigurationFile, "BrowseRemoteProtocols dnssd cups\nDebugLogging file\n");

        systemd.Run(InstallDeb(client, Deb));

        client.Cups.WaitForQueue("Secure");
        client.Cups.WaitForJob(client.Cups.Print("Secure", TestDocument.Pdf()));
        Assert.That(printer.Jobs, Has.Count.EqualTo(1));
        Assert.That(client.Run("ss", "--udp", "--listening", "--numeric"), Does.Contain(":631 "));
        Assert.That(client.ReadFile("/var/log/cups-browsed/cups-browsed_log"), Does.Contain("Secure"));
        Assert.That(client.Run(LabHost.As("nobody", Daemons.Program, "status")), Does.Contain("Secure"));
        Assert.That(client.Run("stat", "--format=%G", "/run/cups-browsed/admin.sock"), Is.EqualTo("lpadmin\n"));
        Assert.That(
            systemd.Run("ps", "-o", "user:20=", systemd.Property(Unit, "MainPID")),
            Is.EqualTo("cups-browsed\n")
        );
        Assert.That(systemd.Property(Unit, "UnitFileState"), Is.EqualTo("enabled"));

        systemd.Run("systemctl", "kill", "--signal=KILL", Unit);
        Eventually.True(() =>
            systemd.Property(Unit, "NRestarts") == "1" && systemd.Property(Unit, "ActiveState") == "active"
        );

        client.WriteFile($"/run/systemd/system/{Unit}.d/quick.conf", "[Service]\nWatchdogSec=4\n");
        systemd.Run("systemctl", "daemon-reload");
        systemd.Run("systemctl", "restart", Unit);
        var (process, firstSign) = (
            systemd.Property(Unit, "MainPID"),
            systemd.Property(Unit, "WatchdogTimestampMonotonic")
        );
        Eventually.True(() => systemd.Property(Unit, "WatchdogTimestampMonotonic") != firstSign);
        Assert.That(systemd.Property(Unit, "MainPID"), Is.EqualTo(process));
    }

    [Test]
    public void Without_systemd_the_init_script_runs_it_unprivileged()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        client.Run(InstallDeb(client, Deb));

        client.Run("/etc/init.d/cups-browsed", "start");

        client.Cups.WaitForQueue("Laser");
        Assert.That(client.Run("ps", "-C", "cups-browsed", "-o", "user:20="), Is.EqualTo("cups-browsed\n"));
        Assert.That(
            client.ReadFile(Daemons.ConfigurationFile),
            Is.EqualTo(File.ReadAllText(Path.Combine(Repository.Root, "cups-browsed.conf.example")))
        );
        client.Run("/etc/init.d/cups-browsed", "stop");
        Assert.That(client.Cups.Queues, Is.Empty);
    }

    [Test]
    public void It_needs_no_dotnet_and_lintian_finds_no_error()
    {
        Assert.That(
            new Command("dpkg-deb", "--field", Deb, "Depends").Run(),
            Does.Contain("libc6").And.Not.Contain("dotnet")
        );

        // A package that was built on Debian 12 has its unit under /lib, which later releases would put under /usr.
        var lintian = new Command("lintian", "--fail-on", "none", Deb) { Deadline = TimeSpan.FromMinutes(5) }.Run();
        var errors = lintian.Split('\n').Where(line => line.StartsWith("E:", StringComparison.Ordinal));
        Assert.That(errors, Has.All.Contains("aliased-location"));
    }
}
