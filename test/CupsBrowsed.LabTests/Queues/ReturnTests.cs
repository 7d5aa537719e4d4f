using CupsBrowsed.LabTests.Backend;

namespace CupsBrowsed.LabTests.Queues;

/// <summary>A queue that returns takes up its old place, and nobody else's.</summary>
public class ReturnTests : LabTest
{
    [Test]
    public void Two_printers_whose_names_clean_alike_keep_their_queues_and_keys_in_any_order_of_return()
    {
        var client = Lab.StartClient();
        var daemon = client.StartDaemon();
        var first = Lab.AddPrinter("Jet 経理", announce: Schemes.Ipps);
        client.Cups.WaitForQueue("Jet");
        var second = Lab.AddPrinter("Jet 受付", announce: Schemes.Ipps);
        client.WaitUntilConfirmed(2);
        var other = client.Cups.Queues.Single(queue => queue != "Jet");

        first.SwitchOff();
        daemon.Stop();
        daemon.Start();
        client.Cups.WaitForQueue(other);
        client.PrintPage(other);
        first.SwitchOn(Schemes.Ipps);
        client.Cups.WaitForQueue("Jet");
        client.PrintPage("Jet");

        Assert.That((first.Jobs.Count, second.Jobs.Count), Is.EqualTo((1, 1)));
    }

    [Test]
    public void A_queue_stays_for_its_classs_job_and_rejoins_the_class_after_an_absence()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        client.Cups.Lpadmin("-p", "Laser", "-c", "team");
        client.Run("sh", "-c", "cupsenable team && cupsaccept team");

        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        var id = client.Cups.Print("team", TestDocument.Pdf());
        client.WaitForStateMessage("Laser", "Printing on");
        printer.Withdraw();
        daemon.WaitForLog("Laser stays until its jobs are done");
        printer.EndJob(printer.Jobs[0]);
        client.Cups.WaitForJob(id);
        client.Cups.WaitForNoQueue("Laser");

        printer.PrintDuration = TimeSpan.Zero;
        var waiting = client.Cups.Print("team", TestDocument.Pdf());
        printer.Announce();
        client.Cups.WaitForJob(waiting);
        Assert.That(printer.Jobs, Has.Count.EqualTo(2));
    }
}
