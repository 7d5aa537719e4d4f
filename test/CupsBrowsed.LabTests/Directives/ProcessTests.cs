using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using CupsBrowsed.LabTests.Listings;

namespace CupsBrowsed.LabTests.Directives;

/// <summary>The directives about the daemon itself.</summary>
public class ProcessTests : LabTest
{
    private static readonly TimeSpan LongerThanTheTimeout = TimeSpan.FromSeconds(4);

    [Test]
    [EffectOf("AutoShutdown", "AutoShutdownTimeout")]
    public void The_daemon_ends_itself_once_its_last_queue_is_gone()
    {
        var client = Lab.StartClient(avahi: false);
        var clock = Stopwatch.StartNew();
        var daemon = client.StartDaemon("AutoShutdown On\nAutoShutdownTimeout 3");
        Assert.That(daemon.WaitForExit(), Is.Zero);
        Assert.That(clock.Elapsed.TotalSeconds, Is.AtLeast(3));

        var printer = Lab.AddPrinter("Jet");

        // Turned on only now, since a slow machine might not find the printer in time.
        daemon.RestartWith("AutoShutdownTimeout 2");
        client.WaitForQueues("Jet");
        daemon.WaitForLog("Ready");
        daemon.Send(Signal.Usr2);
        Eventually.Stays(() => daemon.IsRunning, LongerThanTheTimeout);
        printer.SwitchOff();
        Assert.That((daemon.WaitForExit(), client.Cups.Queues.Length), Is.EqualTo((0, 0)));
    }

    [Test]
    public void SIGUSR1_turns_auto_shutdown_off_and_SIGUSR2_on()
    {
        var client = Lab.StartClient(avahi: false);
        var daemon = client.StartDaemon(
            "AutoShutdown Off\nAutoShutdownTimeout 9999",
            "--autoshutdown=on",
            "--autoshutdown-timeout",
            "6"
        );
        daemon.WaitForLog("Ready");
        daemon.Send(Signal.Usr1);
        Eventually.Stays(() => daemon.IsRunning, TimeSpan.FromSeconds(7));
        daemon.Send(Signal.Usr2);
        Assert.That(daemon.WaitForExit(), Is.Zero);
    }

    [Test]
    public void Signals_work_though_the_parent_left_them_ignored(
        [Values(Signal.Interrupt, Signal.Term, Signal.Usr2)] Signal ending
    )
    {
        var client = Lab.StartClient(avahi: false);
        client.InstallPrograms();
        var daemon = client.Start(
            "cups-browsed",
            ["env", "--ignore-signal=HUP,INT,TERM,USR1,USR2", Daemons.Program, "--autoshutdown-timeout=1"]
        );
        daemon.WaitForLog("Ready");
        daemon.Send(Signal.Hup);
        daemon.WaitForLog("Reloaded");
        daemon.Send(ending);
        Assert.That(daemon.WaitForExit(), Is.Zero);
    }

    [Test]
    public void Under_the_journal_each_line_has_its_priority()
    {
        var client = Lab.StartClient(avahi: false);
        client.InstallPrograms();
        var daemon = client.Start("cups-browsed", "env", "JOURNAL_STREAM=8:1", Daemons.Program, "-o", "BrowseDney=All");
        daemon.WaitForLog("<6>Ready");
        Assert.That(daemon.LogLines("BrowseDney").Single(), Does.StartWith("<4>"));
    }

    [Test]
    [EffectOf("AutoShutdownOn")]
    public void With_NoJobs_the_daemon_stays_for_a_job_but_not_for_a_queue()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Jet");
        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        var daemon = client.StartUnprivilegedDaemon("AutoShutdownOn NoJobs\nAutoShutdownTimeout 2");

        // cupsd leaves such a queue out of the lists that it gives to the daemon's account.
        client.Cups.WaitForQueue("Jet");
        client.Cups.Lpadmin("-p", "Jet", "-u", "allow:root,bob");
        client.PrintsAPage("Jet", printer);
        daemon.Send(Signal.Usr2);
        Eventually.Stays(() => daemon.IsRunning, LongerThanTheTimeout);
        printer.EndJob(printer.Jobs[0]);
        Assert.That(daemon.WaitForExit(), Is.Zero);
    }

    [Test]
    public void In_avahi_mode_the_daemon_ends_only_while_Avahi_is_absent()
    {
        var client = Lab.StartClient();
        var daemon = client.StartDaemon("AutoShutdown avahi\nAutoShutdownTimeout 3");
        daemon.WaitForLog("Ready");
        Eventually.Stays(() => daemon.IsRunning, LongerThanTheTimeout);
        client.Avahi.Stop();
        Assert.That(daemon.WaitForExit(), Is.Zero);
    }

    [Test]
    [EffectOf("DomainSocket", "NotifLeaseDuration", "HttpLocalTimeout")]
    public void The_daemon_talks_to_cupsd_as_configured()
    {
        var client = Lab.StartClient(cups: new CupsdOptions { Extra = "Listen /run/cups/other.sock" });
        var daemon = client.StartDaemon(
            "DomainSocket /run/cups/other.sock\nNotifLeaseDuration 777\nHttpLocalTimeout 1"
        );
        Eventually.True(() =>
            client
                .Cups.Send(
                    IppMessage.Request(
                        IppOperation.GetSubscriptions,
                        "ipp://localhost/",
                        IppAttribute.Keyword("requested-attributes", "all")
                    )
                )
                .GroupsOf(IppGroupTag.Subscription)
                .Any(subscription => subscription.GetInteger("notify-lease-duration") == 777)
        );
        Assert.That(client.Run("ss", "-Hx", "src", "/run/cups/other.sock"), Is.Not.Empty);

        client.Cups.Freeze();
        Lab.AddPrinter("Jet");
        daemon.WaitForLog("cupsd", "no answer");
        client.Cups.Thaw();
        client.WaitForQueues("Jet");

        daemon.RestartWith("HttpLocalTimeout 600");
        client.WaitForQueues("Jet");
        client.Cups.Freeze();
        Lab.AddPrinter("Ink");
        Eventually.Stays(() => daemon.LogLines("no answer") is [], TimeSpan.FromSeconds(7));
    }

    [Test]
    [EffectOf("DebugLogging", "LogDir", "DebugLogFileSize")]
    public void The_debug_log_goes_where_it_is_told_and_is_rotated()
    {
        var client = Lab.StartClient(avahi: false);
        var names = Enumerable.Range(1, 12).Select(number => $"A_printer_with_a_rather_long_name_{number}").ToArray();
        Array.ForEach(names, name => Lab.AddPrinter(name));
        client.WriteFile("/var/log/elsewhere/.keep", "");
        var daemon = client.StartDaemon("DebugLogging file\nLogDir /var/log/elsewhere\nDebugLogFileSize 1");
        client.WaitForQueues(names);
        Eventually.True(() => client.ReadFile("/var/log/elsewhere/cups-browsed_previous_logs").Length > 0);
        Assert.That(client.ReadFile("/var/log/elsewhere/cups-browsed_log"), Has.Length.LessThan(2048));
        Assert.That(daemon.LogLines("debug:"), Is.Empty);

        daemon.RestartWith("DebugLogging stderr");
        daemon.WaitForLog("debug:");
        Assert.That(client.ReadFile("/var/log/cups/cups-browsed_log"), Is.Empty);
    }

    [Test]
    [EffectOf("FrequentNetifUpdate")]
    public void The_first_packet_from_a_new_network_is_judged_by_the_interfaces_as_they_are_then()
    {
        var client = Lab.StartClient(avahi: false);
        var daemon = client.StartDaemon("FrequentNetifUpdate Yes\nBrowseRemoteProtocols cups\nBrowseAllow @LOCAL");
        var (link, far) = (Lab.AddLink(), Lab.AddUnconnectedHost("far"));
        far.Connect(link);
        var printer = new EmulatedPrinter(far, "Jet", PrinterModel.PdfOnly);
        printer.Listen();
        Eventually.True(client.HasBrowseSocket);
        Eventually.Stays(() => daemon.IsRunning, TimeSpan.FromMilliseconds(300));

        // Its first look at the interfaces is over. The packet and the new interface now reach it at one moment.
        daemon.Freeze();
        var receiver = new IPEndPoint(client.Connect(link).Address, 631);
        var packet = "6 3 ipp://0.0.0.0/printers/jet"u8;
        far.CreateSocket(AddressFamily.InterNetwork, SocketType.Dgram).SendTo(packet, receiver);
        Eventually.True(() =>
            client.Run("ss", "-Huln", "sport = 631").Split(' ', StringSplitOptions.RemoveEmptyEntries)[1] != "0"
        );
        daemon.Thaw();

        Eventually.True(() => printer.Requests.Count > 0 || daemon.LogLines("Skipped") is not []);
        Assert.That(daemon.LogLines("Skipped"), Is.Empty);
    }

    [Test]
    public void A_new_interface_is_used_also_when_the_list_is_not_checked_at_each_use()
    {
        var client = Lab.StartClient(avahi: false);
        client.StartDaemon("FrequentNetifUpdate No").WaitForLog("Ready");
        var (link, far) = (Lab.AddLink(), Lab.AddUnconnectedHost("far"));
        far.Connect(link);
        new EmulatedPrinter(far, "Jet", PrinterModel.PdfOnly).SwitchOn();
        client.Connect(link);
        client.WaitForQueues("Jet");
    }

    [Test]
    public void Real_users_files_start_the_daemon_and_their_mistakes_are_logged()
    {
        var files = Directory.GetFiles($"{Corpus}/conf");
        var client = Lab.StartClient(avahi: false);
        Lab.AddPrinter("Jet");
        var daemon = client.StartDaemon();
        foreach (var file in files)
        {
            var name = Path.GetFileNameWithoutExtension(file);
            daemon.RestartWith(File.ReadAllText(file));
            switch (name)
            {
                case "ansible-all-off":
                    Assert.That(daemon.WaitForExit(), Is.Zero);
                    break;
                case "nix-poll-only":
                    daemon.WaitForLog("BrowsePoll linuxprint");
                    client.WaitForQueues();
                    break;
                case "nix-long-typos":
                    daemon.WaitForLog(
                        $"{Daemons.ConfigurationFile}:14",
                        "UserCUPSGeneratedPPDs",
                        "did you mean \"UseCUPSGeneratedPPDs\""
                    );
                    daemon.WaitForSkips("CreateIPPPrinterQueues", "Jet");
                    break;
                default:
                    client.WaitForQueues("Jet");
                    break;
            }
        }
    }
}
