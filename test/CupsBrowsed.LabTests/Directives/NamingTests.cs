namespace CupsBrowsed.LabTests.Directives;

/// <summary>The directives that name queues and form clusters.</summary>
public class NamingTests : LabTest
{
    [Test]
    [EffectOf("LocalQueueNamingRemoteCUPS", "LocalQueueNamingIPPPrinter", "AutoClustering")]
    public void Queues_are_named_and_clustered_as_chosen()
    {
        var client = Lab.StartClient(avahi: false);
        Lab.AddPrinter("Büro 2", PrinterModel.Laser);
        Lab.AddCupsQueue("lobby", "ash");
        Lab.AddCupsQueue("lobby", "elm");
        var daemon = client.StartDaemon();
        client.WaitForQueues("B_ro_2", "lobby_ash", "lobby_elm");

        daemon.RestartWith("LocalQueueNamingRemoteCUPS MakeModel\nLocalQueueNamingIPPPrinter MakeModel");
        client.WaitForQueues("Lab-Laser-500", "Lab-PDF-100");

        daemon.RestartWith("LocalQueueNamingRemoteCUPS RemoteName");
        client.WaitForQueues("B_ro_2", "lobby");

        daemon.RestartWith("LocalQueueNamingRemoteCUPS RemoteName\nAutoClustering No");
        client.WaitForQueues("B_ro_2", "lobby@ash.local", "lobby@elm.local");
    }

    [Test]
    [EffectOf("Cluster")]
    public void A_cluster_of_one_gives_a_long_name_a_short_and_stable_alias()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Acme OfficeJet Pro 9010 series [A1B2C3]");
        var daemon = client.StartDaemon("Cluster jet: Acme_OfficeJet_Pro_9010_series_A1B2C3");
        client.PrintsAPage("jet", printer);

        printer.SwitchOff();
        client.WaitForQueues();
        printer.SwitchOn();
        client.WaitForQueues("jet");
        daemon.Restart();
        client.PrintsAPage("jet", printer);
        Assert.That(client.Cups.Queues, Is.EqualTo(["jet"]));
    }

    [Test]
    [EffectOf("LoadBalancing")]
    public void With_all_members_busy_a_job_waits_here_or_at_a_member(
        [Values("QueueOnClient", "QueueOnServers")] string mode
    )
    {
        var client = Lab.StartClient(avahi: false);
        EmulatedPrinter[] members = [Lab.AddPrinter("Ash"), Lab.AddPrinter("Elm")];
        Array.ForEach(members, member => member.PrintDuration = Timeout.InfiniteTimeSpan);
        client.StartDaemon($"Cluster pool: Ash Elm\nLoadBalancing {mode}");
        client.Cups.WaitForQueue("pool");
        int Delivered() => members.Sum(member => member.Jobs.Count);
        for (var job = 0; job < 3; job++)
        {
            client.Cups.Print("pool", TestDocument.Pdf(1));
        }

        if (mode == "QueueOnClient")
        {
            Eventually.True(() => Delivered() == 2);
            Eventually.Stays(() => Delivered() == 2, TimeSpan.FromSeconds(2));
            members[1].EndJob(members[1].Jobs[0]);
        }

        Eventually.True(() => Delivered() == 3);
    }
}
