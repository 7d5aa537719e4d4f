using CupsBrowsed.LabTests.Backend;
using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Clusters;

public class StandbyTests : LabTest
{
    [Test]
    [EffectOf("StandbyMembers")]
    public void A_member_on_standby_gets_only_the_jobs_that_no_other_can_print()
    {
        var client = Lab.StartClient();
        var main = Lab.AddPrinter("Main", PrinterModel.Laser);
        var spare = Lab.AddPrinter("Spare", PrinterModel.Wide);
        var daemon = client.StartDaemon("Cluster office: Main Spare");
        client.WaitUntilConfirmed(2);
        client.WriteFile(Daemons.ConfigurationFile, "Cluster office: Main Spare\nStandbyMembers office: spare");
        daemon.Send(Signal.Hup);
        Eventually.True(() =>
            client.CupsBrowsed("explain", "office").Output.Contains("on standby", StringComparison.Ordinal)
        );
        Assert.That(client.CupsBrowsed("status").Output, Does.Match("Spare +confirmed, on standby"));

        main.PrintDuration = Timeout.InfiniteTimeSpan;
        var first = client.Cups.Print("office", TestDocument.Pdf(1));
        var second = client.Cups.Print("office", TestDocument.Pdf(2));
        main.WaitForJob();

        // Only the spare has this size, and the job passes the one that waits for the busy member.
        client.Cups.WaitForJob(client.Cups.Print("office", TestDocument.Pdf(3), $"media={PrinterModel.A2}"));
        client.WaitForStateMessage("office", "Main is busy", "Spare is on standby");
        Assert.That(client.CupsBrowsed("status", "--check").ExitCode, Is.Zero);
        main.PrintDuration = TimeSpan.Zero;
        main.EndJob(main.Jobs[0]);
        Array.ForEach([first, second], job => client.Cups.WaitForJob(job));
        Assert.That((main.Jobs.Count, spare.Jobs.Count), Is.EqualTo((2, 1)));

        main.StateReasons = ["media-empty-error"];
        client.PrintPage("office");
        main.StateReasons = [];
        main.StopListening();
        client.PrintPage("office");
        main.Listen();
        client.PrintPage("office");
        Assert.That((main.Jobs.Count, spare.Jobs.Count), Is.EqualTo((3, 3)));

        client.WriteFile(Daemons.ConfigurationFile, "Cluster office: Main Spare\nStandbyMembers office: Spar");
        daemon.Send(Signal.Hup);
        Eventually.True(() =>
            client
                .CupsBrowsed("status")
                .Output.Contains(":2: StandbyMembers: Spar matches no member", StringComparison.Ordinal)
        );
    }
}
