namespace CupsBrowsed.LabTests.Queues;

public class SteadinessTests : LabTest
{
    [Test]
    public void A_healthy_queue_is_added_once_and_never_rewritten()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser", announce: Schemes.Both);
        var daemon = client.StartDaemon("KeepGeneratedQueuesOnShutdown Yes");
        client.Cups.WaitForQueue("Laser");
        client.Cups.Lpadmin("-p", "Laser", "-o", "PageSize=A5");
        client.PrintPage("Laser");

        daemon.Restart();
        client.WaitUntilConfirmed(1);
        daemon.Kill();
        daemon.Start();
        client.WaitUntilConfirmed(1);
        printer.ChangeAddress();
        client.PrintPage("Laser");

        Assert.That(
            ((string[])["added", "modified", "deleted"]).Select(change => client.Cups.TimesQueueWas(change, "Laser")),
            Is.EqualTo([1, 1, 0])
        );
    }

    [Test]
    public void An_unchanged_network_causes_no_writes_and_no_requests()
    {
        var client = Lab.StartClient();
        var crowd = new Crowd(client, 60);
        client.StartDaemon();
        crowd.Announce();
        client.WaitUntilConfirmed(60);
        int Traffic() => crowd.Requests + client.Cups.Requests.Length;
        var before = QueueSteps.Settled(Traffic);

        crowd.Announce();

        Eventually.Stays(() => Traffic() == before, TimeSpan.FromSeconds(5));
        Assert.That((crowd.Requests, client.Cups.QueueWrites), Is.EqualTo((60, 60)));
    }

    [Test]
    public void New_abilities_wait_for_the_running_job()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser");
        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        var job = client.Cups.Print("Laser", TestDocument.Pdf(1));
        var received = printer.WaitForJob();

        printer.Model = PrinterModel.Wide;
        printer.Announcements[0].Repeat(printer.Service());
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/routes/laser.json").Contains("Lab Wide", StringComparison.Ordinal)
        );
        Eventually.Stays(() => client.Cups.QueueWrites == 1, TimeSpan.FromSeconds(1));
        printer.EndJob(received);

        client.Cups.WaitForJob(job);
        Eventually.True(() => client.Cups.Ppd("Laser").Contains("*PageSize A2", StringComparison.Ordinal));
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_sleeping_printer_keeps_its_queue_across_a_restart_is_left_in_peace_and_prints()
    {
        var client = Lab.StartClient();
        var (sleeper, marker) = (Lab.AddPrinter("Sleeper"), Lab.AddPrinter("Marker"));
        var daemon = client.StartDaemon("KeepSleepingPrinterQueues Yes");
        client.WaitUntilConfirmed(2);
        var connections = sleeper.Connections;

        sleeper.Withdraw();
        client.WaitUntilConfirmed(1);
        daemon.Restart();
        Eventually.Stays(() => client.Cups.HasQueue("Sleeper"), TimeSpan.FromSeconds(11));
        Assert.That(sleeper.Connections, Is.EqualTo(connections));
        client.PrintPage("Sleeper");

        Assert.That((sleeper.Jobs.Count, marker.Jobs.Count), Is.EqualTo((1, 0)));
    }

    [Test]
    public void A_reload_touches_only_the_queues_that_it_affects_and_an_unreadable_file_changes_nothing()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Stays");
        Lab.AddPrinter("Goes");
        Lab.AddPrinter("Joins");
        var daemon = client.StartDaemon();
        client.WaitUntilConfirmed(3);

        client.WriteFile(
            Daemons.ConfigurationFile,
            "BrowseFilter NOT name Goes\nCluster Pool: Joins\nBrowsePoll 127.0.0.1:9\n"
        );
        daemon.Send(Signal.Hup);
        Eventually.True(() => client.Cups.Queues.Order().SequenceEqual(["Pool", "Stays"]));

        foreach (var (command, cause) in new[] { ("rm", "it is gone"), ("mkdir", "it is a folder") })
        {
            client.Run(command, Daemons.ConfigurationFile);
            daemon.Send(Signal.Hup);
            daemon.WaitForLog("the old settings stay in force", cause);
        }

        client.PrintPage("Pool");

        Assert.That(client.Cups.Queues, Is.EquivalentTo(["Pool", "Stays"]));
        Assert.That(
            ((string[])["added", "modified", "deleted"]).Select(change => client.Cups.TimesQueueWas(change, "Stays")),
            Is.EqualTo([1, 0, 0])
        );
    }
}
