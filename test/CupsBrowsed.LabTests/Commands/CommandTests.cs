using System.Text.Json;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Commands;

public class CommandTests : LabTest
{
    [Test]
    public void Status_tells_any_user_the_queues_the_sources_and_why_a_printer_was_skipped()
    {
        var client = Lab.StartClient();
        Assert.That(client.CupsBrowsed("status").ExitCode, Is.EqualTo(3));
        var laser = Lab.AddPrinter("Laser");
        Lab.AddPrinter("Hidden");
        var daemon = client.StartUnprivilegedDaemon("# Ours\nBrowseFilter NOT name Hidden\nBrowsePoll 127.0.0.1:9");
        daemon.WaitForLog("Skipped \"Hidden\"");
        daemon.WaitForLog("BrowsePoll 127.0.0.1:9");
        client.WaitUntilConfirmed(1);

        var status = JsonDocument
            .Parse(client.Run(LabHost.As("nobody", Daemons.Program, "status", "--json")))
            .RootElement;
        var text = client.CupsBrowsed("status").Output;

        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                status.Named("queues", "Laser").Named("members", "Laser").GetProperty("addresses")[0].GetString(),
                Is.EqualTo(laser.Address!.ToString())
            );
            Assert.That(
                status.Named("skipped", "Hidden").Text("reason"),
                Does.Contain("BrowseFilter").And.Contain("cups-browsed.conf:2")
            );
            Assert.That(
                (
                    status.Named("sources", "Avahi").Text("state"),
                    status.Named("sources", "BrowsePoll 127.0.0.1:9").Text("state")
                ),
                Is.EqualTo(("working", "failing"))
            );
            Assert.That(text, Does.Contain("Laser  ready").And.Contain("cups-browsed.conf:2").And.Not.Contain("\e"));
            Assert.That(
                client.Run("TERM=xterm", "script", "-qc", $"{Daemons.Program} status", "/dev/null"),
                Does.Contain("\e[32mready")
            );
        }
    }

    [Test]
    public void Status_watch_follows_changes_until_the_daemon_stops()
    {
        var client = Lab.StartClient();
        var daemon = client.StartDaemon();
        daemon.WaitForLog("Ready");
        var watch = client.Start("watch", Daemons.Program, "status", "--watch", "--json");
        watch.WaitForLog("\"queues\":[]");

        var printer = Lab.AddPrinter("Laser");
        watch.WaitForLog("\"state\":\"confirmed\"");
        printer.SwitchOff();
        watch.WaitForLog("\"state\":\"disappeared\"");
        daemon.Stop();

        Assert.That(watch.WaitForExit(), Is.EqualTo(3));
    }

    [Test]
    public void Explain_names_the_members_that_could_take_a_job_and_why_the_others_could_not()
    {
        var client = Lab.StartClient();
        EmulatedPrinter[] printers =
        [
            Lab.AddPrinter("Laser", PrinterModel.Laser),
            Lab.AddPrinter("Photo", PrinterModel.Photo),
            Lab.AddPrinter("Wide", PrinterModel.Wide),
        ];
        client.StartDaemon("Cluster Pool: Laser Photo Wide");
        client.WaitUntilConfirmed(3);
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/routes/pool.json").AsSpan().Count("\"endpoints\"") == 3
        );

        var duplex = JsonDocument
            .Parse(
                client.Run(
                    LabHost.As(
                        "nobody",
                        Daemons.Program,
                        "explain",
                        "pool",
                        "-o",
                        "sides=two-sided-long-edge",
                        "--json"
                    )
                )
            )
            .RootElement;
        var impossible = client.CupsBrowsed("explain", "Pool", "-o", "media=A2", "-o", "Duplex=DuplexNoTumble");

        using (Assert.EnterMultipleScope())
        {
            Assert.That(duplex.Named("members", "Laser").Text("format"), Is.EqualTo("application/pdf"));
            Assert.That(duplex.Named("members", "Photo").Text("reason"), Does.Contain("sides=two-sided-long-edge"));
            Assert.That(impossible.ExitCode, Is.EqualTo(1));
            Assert.That(impossible.Output, Does.Match("Laser +no .*A2").And.Match("Wide +no .*Duplex"));
            Assert.That(client.CupsBrowsed("explain", "Nowhere").ExitCode, Is.EqualTo(4));
            Assert.That(printers.SelectMany(printer => printer.AllJobs), Is.Empty);
        }
    }

    [Test]
    public void Discover_lists_what_would_be_created_and_changes_nothing()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser", announce: Schemes.Both);
        Lab.AddPrinter("Hidden");

        JsonElement report = default;
        var seconds = 0;
        Eventually.True(() =>
        {
            report = JsonDocument
                .Parse(
                    client
                        .CupsBrowsed(
                            "discover",
                            "--timeout",
                            $"{seconds += 2}",
                            "-o",
                            "BrowseFilter=NOT name Hidden",
                            "--json"
                        )
                        .Output
                )
                .RootElement;
            return report.GetProperty("queues").GetArrayLength() == 1
                && report.GetProperty("skipped").GetArrayLength() == 1;
        });

        Assert.That(
            (report.Named("queues", "Laser").Text("state"), report.Named("skipped", "Hidden").Text("source")),
            Is.EqualTo(("to-be-created", "avahi"))
        );
        Assert.That(
            client.CupsBrowsed("discover", "--timeout", "0", "-o", "BrowseDney=All").Error,
            Does.Contain("BrowseDeny")
        );
        Assert.That(client.Try("sh", "-c", $"{Daemons.Program} check-config >/dev/full").ExitCode, Is.EqualTo(3));
        Assert.That(client.Cups.Requests, Is.All.EqualTo("CUPS-Get-Printers"));
        Assert.That(Path.Exists(client.PathOf("/var/lib/cups-browsed")), Is.False);
    }

    [Test]
    public void Doctor_passes_a_sound_machine_and_gives_a_remedy_for_each_fault()
    {
        var client = Lab.StartClient();
        Assert.That(
            client.CupsBrowsed("doctor"),
            Has.Property("ExitCode").Zero.And.Property("Output").Not.Contain("failed")
        );
        Assert.That(
            client.Try(LabHost.As("nobody", Daemons.Program, "doctor")).Output,
            Does.Not.Contain("failed").And.Not.Contain("usermod")
        );

        client.Cups.Stop();
        client.Avahi.Stop();
        client.Shell($"chmod 777 {Daemons.Backend}; rm /usr/lib/cups/filter/pdftopdf");
        client.WriteFile(Daemons.ConfigurationFile, "BrowsePol host\n");
        var result = client.CupsBrowsed("doctor", "--json");

        var checks = JsonDocument.Parse(result.Output).RootElement.GetProperty("checks").EnumerateArray().ToList();
        Assert.That(result.ExitCode, Is.EqualTo(1));
        Assert.That(
            checks.Where(check => check.Text("result") == "failed").Select(check => check.Text("name")),
            Is.EqualTo(["cupsd", "backend", "filters", "configuration"])
        );
        Assert.That(checks.Select(check => check.Text("remedy")), Is.All.Not.Empty);
    }

    [Test]
    public void Check_config_shows_warnings_and_settings_and_hides_secrets()
    {
        var host = Lab.AddUnconnectedHost("desk");
        host.WriteFile("/tmp/bad.conf", "BrowseInterval 7\nBrowseLDAPPassword hunter2\nAutoClusterin No\n");
        host.WriteFile("/tmp/good.conf", "BrowseInterval 7\n");

        var (text, json) = (
            host.CupsBrowsed("check-config", "/tmp/bad.conf"),
            host.CupsBrowsed("check-config", "/tmp/bad.conf", "--json")
        );

        var report = JsonDocument.Parse(json.Output).RootElement;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                text.Output,
                Does.Contain("/tmp/bad.conf:3")
                    .And.Contain("did you mean \"AutoClustering\"")
                    .And.Match("BrowseInterval +7")
            );
            Assert.That(text.Output + json.Output, Does.Not.Contain("hunter2"));
            Assert.That(report.Named("settings", "BrowseInterval").Text("origin"), Is.EqualTo("/tmp/bad.conf:1"));
            Assert.That(
                (
                    text.ExitCode,
                    host.CupsBrowsed("check-config", "/tmp/good.conf").ExitCode,
                    host.CupsBrowsed("check-config", "/tmp/no").ExitCode
                ),
                Is.EqualTo((1, 0, 3))
            );
        }
    }

    [Test]
    public void Trust_is_for_administrators_and_a_pin_outlives_the_queue_and_the_daemon()
    {
        var client = Lab.StartClient();
        client.AddUser("helpdesk", group: "lpadmin");
        var printer = Lab.AddPrinter("Laser", announce: Schemes.Both);
        var daemon = client.StartUnprivilegedDaemon();
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/routes/laser.json").Contains("pinnedKey", StringComparison.Ordinal)
        );
        daemon.Stop();
        printer.Certificate = Certificates.SelfSigned(printer.HostName);
        daemon.Start().WaitForLog("cups-browsed trust Laser");
        client.Cups.WaitForQueue("Laser");
        var job = client.Cups.Print("Laser", TestDocument.Pdf(1));
        Eventually.True(() =>
            client
                .Cups.Queue("Laser")!
                .GetString("printer-state-message")!
                .Contains("cups-browsed trust Laser", StringComparison.Ordinal)
        );

        Assert.That(client.Try(LabHost.As("nobody", Daemons.Program, "trust", "Laser")).ExitCode, Is.EqualTo(5));
        Assert.That((client.CupsBrowsed("trust", "Nowhere").ExitCode, printer.AllJobs.Count), Is.EqualTo((4, 0)));
        var accepted = JsonDocument
            .Parse(client.Run(LabHost.As("helpdesk", Daemons.Program, "trust", "Laser", "--json")))
            .RootElement.GetProperty("members")[0];

        client.Cups.WaitForJob(job);
        Assert.That(
            (accepted.Text("outcome"), accepted.Text("newKey")),
            Is.EqualTo(("accepted", ServerKey.FingerprintOf(printer.Certificate)))
        );
    }

    [Test]
    public void Each_command_has_help_and_refuses_an_unknown_option()
    {
        var host = Lab.AddUnconnectedHost("desk");
        foreach (
            var command in (string[])
                ["status", "explain", "discover", "doctor", "check-config", "trust", "hide", "unhide"]
        )
        {
            Assert.That(
                host.CupsBrowsed(command, "--help"),
                Has.Property("ExitCode").Zero.And.Property("Output").Contain("--json"),
                command
            );
            Assert.That(host.CupsBrowsed(command, "x", "y", "--frobnicate").ExitCode, Is.EqualTo(2), command);
            Assert.That(host.CupsBrowsed("--help").Error, Does.Contain($"  {command} "));
        }
    }
}
