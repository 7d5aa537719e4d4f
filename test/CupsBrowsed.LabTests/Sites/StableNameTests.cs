using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Listings;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Sites;

public class StableNameTests : LabTest
{
    private const string Polling = "BrowseRemoteProtocols none\nBrowseInterval 1\nBrowsePoll server";

    [Test]
    public void A_name_keeps_its_printer_and_its_settings_through_edits_and_restarts_on_every_desktop()
    {
        var server = Lab.StartServer(avahi: false);
        var (early, late) = (Lab.StartClient("early", avahi: false), Lab.StartClient("late", avahi: false));
        early.AddHostName("server", server.Address);
        late.AddHostName("server", server.Address);
        var second = server.Share("second", "-D", "Laser");
        var daemon = early.StartDaemon(Polling);
        early.Cups.WaitForQueue("Laser_server");
        early.Cups.Lpadmin("-p", "Laser_server", "-u", "allow:root");
        early.Cups.Lpadmin("-d", "Laser_server");

        // The late desktop hears of the first queue alone, which must not get the name that the second has elsewhere.
        server.Share("first", "-D", "Laser");
        early.WaitForQueues("Laser_server", "first_server");
        late.StartDaemon("BrowseRemoteProtocols cups");
        Eventually.True(late.HasBrowseSocket);
        server.SendBrowsePacket(server.Address, late, "6 3 ipp://server/printers/first \"\" \"Laser\" \"\"\n");
        late.WaitForQueues("first_server");

        server.Cups.Lpadmin("-p", "second", "-D", "Laser, 2nd floor");
        Eventually.True(() => early.Cups.Queue("Laser_server")?.GetString("printer-info") == "Laser, 2nd floor");
        Assert.That(early.Cups.TimesQueueWas("deleted", "Laser_server"), Is.Zero);
        daemon.RestartWith(Polling);
        early.WaitForQueues("Laser_server", "first_server");
        early.PrintsAPage("Laser_server", second);
        Eventually.True(() => early.Cups.DefaultQueue == "Laser_server");
        Assert.That(early.Cups.Queue("Laser_server")!.GetString("requesting-user-name-allowed"), Is.EqualTo("root"));

        // A job for a queue that is gone does not go to the next queue with its description.
        Eventually.True(() => early.Run("lpstat", "-o") == "");
        daemon.Freeze();
        server.Cups.Lpadmin("-x", "second");
        var third = server.Share("third", "-D", "Laser");
        server.Cups.Lpadmin("-x", "first");
        var job = early.Cups.Print("Laser_server", TestDocument.Pdf());
        daemon.Thaw();
        early.WaitForQueues("Laser_server", "third_server");
        Eventually.True(() =>
            early
                .Cups.Job(job)
                .GetString("job-printer-state-message")
                ?.EndsWith(
                    $"its server no longer has this queue. To print the job elsewhere, run: lpmove {job} QUEUE",
                    StringComparison.Ordinal
                ) == true
        );
        early.Run("lpmove", $"{job}", "third_server");
        third.WaitForJob();
        early.WaitForQueues("third_server");
    }

    [Test]
    public void A_share_that_is_found_by_DNS_SD_keeps_its_name_through_an_edit_and_shows_that_it_is_paused()
    {
        var (client, server) = (Lab.StartClient(), Lab.StartServer());
        var printer = server.Share("ps", "-D", "Laser");
        var daemon = client.StartDaemon("BrowseInterval 1");
        client.WaitForQueues("Laser_server");

        // cupsd announces a queue under its new description once it restarts.
        server.Cups.Lpadmin("-p", "ps", "-D", "Hall");
        server.Cups.Restart();

        Eventually.True(() => client.Cups.Queue("Laser_server")?.GetString("printer-info") == "Hall");
        client.PrintsAPage("Laser_server", printer);
        Assert.That(client.Cups.Queues, Is.EqualTo(["Laser_server"]));

        // cupsd announces neither of these.
        string Message() => client.Cups.Queue("Laser_server")?.GetString("printer-state-message") ?? "";
        server.Run("cupsdisable", "-r", "No toner", "ps");
        Eventually.True(() => Message().EndsWith("is paused: No toner", StringComparison.Ordinal));
        Assert.That(client.CupsBrowsed("status").Output, Does.Contain("is paused: No toner"));
        server.Run("cupsenable", "ps");
        Eventually.True(() => Message() == "");

        // The name that users know is also the one by which a cluster's line finds it.
        daemon.ReloadWith("Cluster Pool: Laser_server");
        client.WaitForQueues("Pool");
        Assert.That(client.Status()!.Value.GetProperty("ineffective").GetArrayLength(), Is.Zero);
    }

    [Test]
    public void A_file_with_commas_and_quotes_makes_its_cluster_and_a_refused_alias_names_the_remedy()
    {
        var (client, server) = (Lab.StartClient(avahi: false), Lab.StartServer(avahi: false));
        client.AddHostName("alias.example.org", server.Address);
        server.Share("one");
        server.Share("two");
        server.Share("three", "-L", "Front Desk");

        var daemon = client.StartDaemon(
            $"""
            BrowseRemoteProtocols = "none"
            BrowsePoll {server.Address}, alias.example.org
            Cluster office: one,two
            BrowseFilter NOT location "Front Desk"
            DefaultOptions copies = 2, number-up = 4
            """
        );

        client.WaitUntilConfirmed(2);
        client.WaitForQueues("office");
        Assert.That(client.Cups.Queue("office")!.GetInteger("number-up-default"), Is.EqualTo(4));
        daemon.WaitForLog("BrowsePoll alias.example.org", "\"ServerAlias alias.example.org\"");
    }
}
