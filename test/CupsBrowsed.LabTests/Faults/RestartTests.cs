using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Faults;

public class RestartTests : LabTest
{
    [Test]
    public void A_job_for_a_vanished_printer_outlives_a_restart_and_prints_once_after_which_the_queue_can_go()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        printer.StopListening();
        var job = client.Cups.Print("Laser", TestDocument.Pdf(1));
        printer.Withdraw();
        daemon.WaitForLog("Queue Laser stays until its jobs are done");

        daemon.Restart();
        printer.ChangeAddress();
        printer.SwitchOn();
        client.Cups.WaitForJob(job);
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));

        var held = client.Cups.Print("Laser", TestDocument.Pdf(1), "-H", "hold");
        printer.SwitchOff();
        daemon.WaitForLog("Queue Laser stays until its jobs are done");
        client.Run("cancel", $"{held}");
        client.Cups.WaitForNoQueue("Laser");
    }

    [Test]
    public void After_a_kill_the_live_queue_is_adopted_and_the_stale_one_retired()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Live");
        var stale = Lab.AddPrinter("Stale");
        var daemon = client.StartDaemon();
        client.WaitUntilConfirmed(2);
        var identity = client.Identity("Live");
        daemon.Kill();
        stale.SwitchOff();

        daemon.Start();

        client.Cups.WaitForNoQueue("Stale");
        client.PrintPage("Live");
        Assert.That(
            (client.Identity("Live"), client.Cups.TimesQueueWas("modified", "Live")),
            Is.EqualTo((identity, 0))
        );
    }

    [Test]
    public void Held_jobs_and_the_queues_identity_survive_a_restart_of_everything_with_the_server_late()
    {
        var server = Lab.StartServer();
        var behind = Lab.AddPrinter("behind", announce: Schemes.None);
        server.Cups.AddQueue("q", behind.Uri);
        var client = Lab.StartClient();
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("q_server");
        var identity = client.Identity("q_server");
        var jobs = Enumerable
            .Range(0, 3)
            .Select(_ => client.Cups.Print("q_server", TestDocument.Pdf(1), "-H", "hold"))
            .ToList();

        daemon.Stop();
        client.Cups.Stop();
        server.Cups.Stop();
        daemon.Start().WaitForLog("cupsd is not available");
        client.Cups.Start();
        daemon.WaitForLog("Queue q_server stays until its jobs are done");
        server.Cups.Start();
        jobs.ForEach(job => client.Run("lp", "-i", $"{job}", "-H", "resume"));

        jobs.ForEach(job => client.Cups.WaitForJob(job));
        Assert.That((client.Identity("q_server"), behind.Jobs.Count), Is.EqualTo((identity, 3)));
    }

    [Test]
    public void Fifty_printers_get_their_queues_while_cupsd_and_the_daemon_are_killed_and_then_all_is_quiet()
    {
        var client = Lab.StartClient();
        var crowd = new Crowd(client, 50);
        var daemon = client.StartDaemon();
        crowd.Announce();

        foreach (
            var (victim, after) in new (LabProcess, int)[]
            {
                (daemon, 3),
                (client.Cups, 10),
                (daemon, 20),
                (client.Cups, 30),
            }
        )
        {
            Eventually.True(() => client.Cups.Queues.Length >= after);
            victim.Kill();
            victim.Start();
        }

        Eventually.True(() => client.Cups.Queues.Length == 50);
        client.WaitUntilConfirmed(50);
        client.PrintPage("Crowd_0050");
        var requests = QueueSteps.Settled(() => client.Cups.Requests.Length);
        var before = daemon.Usage;
        Eventually.Stays(() => client.Cups.Requests.Length == requests, TimeSpan.FromSeconds(3));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(daemon.Usage.Cpu - before.Cpu, Is.LessThan(TimeSpan.FromSeconds(0.5)));
            Assert.That(daemon.Usage.Descriptors, Is.LessThanOrEqualTo(before.Descriptors));
            Assert.That(client.Shell("ls /var/lib/cups-browsed/settings 2>/dev/null || true"), Is.Empty);
        }
    }

    [Test]
    public void A_cancelled_subscription_costs_no_job_and_comes_back()
    {
        var client = Lab.StartClient(cups: new CupsdOptions { Extra = "DirtyCleanInterval 1" });
        Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        var root = IppAttribute.Named("requesting-user-name", "root");
        int[] Subscriptions() =>
            [
                .. client
                    .Cups.Send(IppMessage.Request(IppOperation.GetSubscriptions, "ipp://localhost/", root))
                    .GroupsOf(IppGroupTag.Subscription)
                    .Select(subscription => subscription.GetInteger("notify-subscription-id")!.Value),
            ];
        Eventually.True(() => Subscriptions().Length == 1);
        var first = Subscriptions()[0];

        client.Cups.Send(
            IppMessage.Request(
                IppOperation.CancelSubscription,
                "ipp://localhost/",
                root,
                IppAttribute.Integer("notify-subscription-id", first)
            )
        );
        client.PrintPage("Laser");

        Eventually.True(() => Subscriptions() is [var only] && only != first);
        daemon.Kill();
        daemon.Start();
        client.WaitUntilConfirmed(1);
        Assert.That(Subscriptions(), Has.Length.EqualTo(1));
        daemon.Stop();
        Assert.That(Subscriptions(), Is.Empty);
    }

    [TestCase(true)]
    [TestCase(false)]
    public void A_stop_waits_for_neither_a_stalled_printer_nor_cupsd(bool cupsdHangs)
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon("HttpRemoteTimeout 3600\nHttpLocalTimeout 3600");
        client.Cups.WaitForQueue("Laser");
        client.Cups.Lpadmin("-p", "Laser", "-L", "Room 7");
        var stalled = Lab.AddPrinter("Stalled", announce: Schemes.None);
        stalled.Fault = Fault.StallMidReply;
        stalled.Announce();
        Eventually.True(() => stalled.Requests.Count > 0);
        if (cupsdHangs)
        {
            client.Cups.Freeze();
        }
        else
        {
            client.Cups.Stop();
        }

        Assert.That(daemon.Stop(), Is.Zero);

        client.Cups.Thaw();
        client.Cups.Start();
        daemon.Start();
        client.WaitUntilConfirmed(1);
        daemon.Restart();
        Assert.That(client.Cups.WaitForQueue("Laser").GetString("printer-location"), Is.EqualTo("Room 7"));
    }

    [Test]
    public void A_second_daemon_is_turned_away()
    {
        var client = Lab.StartClient(avahi: false);
        client.StartDaemon().WaitForLog("Ready");

        var second = client.CupsBrowsed();

        Assert.That(second.ExitCode, Is.EqualTo(1));
        Assert.That(second.Error, Does.Contain("running already"));
    }
}
