using CupsBrowsed.LabTests.Backend;

namespace CupsBrowsed.LabTests.Jobs;

public class ParkingTests : JobTest
{
    private RoutedQueue queue = null!;
    private BarePrinter[] printers = null!;

    [Test]
    [Category("EverySystem")]
    public void Members_print_together_and_each_parked_job_gets_its_true_end()
    {
        var ids = Fill(4);
        Assert.That(ids[..3].Select(id => Client.Cups.Job(id).EndMessage()), Is.All.StartsWith("Sent to "));

        printers[0].Finish(printers[0].Jobs[0]);
        (printers[1].Jobs[0].Reason, printers[1].Jobs[0].State) = ("aborted-by-system", 8);
        (printers[2].Jobs[0].Reason, printers[2].Jobs[0].State) = ("job-canceled-at-device", 7);

        Client.Cups.WaitForJob(ids[0]);
        Assert.That(
            Client.Cups.WaitForJob(ids[1], IppJobState.Aborted).EndMessage(),
            Does.Contain("aborted by P1 (aborted-by-system)")
        );
        Client.Cups.WaitForJob(ids[2], IppJobState.Canceled);
        Assert.That(Client.Cups.JobState(ids[3]), Is.LessThan(IppJobState.Canceled));
        printers[3].Finish(printers[3].Jobs[0]);
        Client.Cups.WaitForJob(ids[3]);
        Assert.That(printers.Select(printer => printer.Uploads), Is.All.EqualTo(1));
        Assert.That(
            Client
                .ReadFile("/var/log/cups/page_log")
                .Split('\n')
                .Count(line => line.StartsWith($"pool root {ids[0]} ", StringComparison.Ordinal)),
            Is.EqualTo(1)
        );
    }

    [Test]
    public void A_parked_job_can_be_cancelled_held_and_moved()
    {
        var ids = Fill(4);
        var (other, elsewhere) = AddQueue("other");

        Client.Run("cancel", $"{ids[0]}");
        Client.Run("lp", "-i", $"{ids[1]}", "-H", "hold");
        Client.Run("lpmove", $"{ids[2]}", other.Name);
        Eventually.True(() => printers[..3].All(printer => printer.Jobs[0].State == 7));
        printers[3].Finish(printers[3].Jobs[0]);
        Client.Cups.WaitForJob(ids[3]);
        Client.Cups.WaitForJob(ids[2]);
        Assert.That((Client.Cups.JobState(ids[1]), elsewhere.Printed.Count), Is.EqualTo((IppJobState.Held, 1)));

        Array.ForEach(printers, printer => printer.OnDocument = null);
        Client.Run("lp", "-i", $"{ids[1]}", "-H", "resume");
        Client.Cups.WaitForJob(ids[1]);
        Assert.That(printers.Sum(printer => printer.Printed.Count), Is.EqualTo(2));
    }

    [Test]
    public void A_jammed_job_is_not_completed_for_the_next_and_shows_its_jam_again()
    {
        var ids = Fill(2);
        printers[0].IsJammed = true;

        printers[1].Finish(printers[1].Jobs[0]);
        Client.Cups.WaitForJob(ids[1]);
        queue.WaitForMessage("P0 has the job, but", "paper jam");

        printers[0].IsJammed = false;
        printers[0].Finish(printers[0].Jobs[0]);
        Client.Cups.WaitForJob(ids[0]);
        Assert.That(printers.Select(printer => printer.Uploads), Is.All.EqualTo(1));
    }

    [Test]
    public void A_parked_job_ends_truly_though_its_follower_died_with_cupsd()
    {
        var ids = Fill(2);

        RestartCupsdWithItsChildren();
        Array.ForEach(printers, printer => printer.Finish(printer.Jobs[0]));

        // cupsd looks at its holds every ten seconds.
        Eventually.True(
            () => ids.All(id => Client.Cups.JobState(id) == IppJobState.Completed),
            Eventually.Deadline + TimeSpan.FromSeconds(30)
        );
        Assert.That(printers.Select(printer => printer.Uploads), Is.All.EqualTo(1));
    }

    [Test]
    public void A_parked_job_ends_though_cupsd_has_lost_its_deadline_and_the_users_hold_stays()
    {
        var ids = Fill(3);
        Client.Run("lp", "-i", $"{ids[1]}", "-H", "hold");
        Eventually.True(() => printers[1].Jobs[0].State == 7);
        printers[2].Finish(printers[2].Jobs[0]);
        Client.Cups.WaitForJob(ids[2]);

        RestartCupsdWithItsChildren(meanwhile: () => Client.Run("rm", "/var/cache/cups/job.cache"));
        printers[0].Finish(printers[0].Jobs[0]);
        Client.StartDaemon();

        Client.Cups.WaitForJob(ids[0]);
        Assert.That(Client.Cups.JobState(ids[1]), Is.EqualTo(IppJobState.Held));
        Assert.That(printers.Select(printer => printer.Uploads), Is.All.EqualTo(1));
    }

    /// <summary>Gives each of so many members a job, in the members' order. All but the last are parked.</summary>
    private int[] Fill(int count)
    {
        (queue, printers) = AddCluster("pool", null, [.. Enumerable.Range(0, count).Select(number => $"P{number}")]);
        Array.ForEach(printers, printer => (printer.OnDocument, printer.IsJammed) = (KeepPrinting, true));
        var ids = Array.ConvertAll(printers, printer =>
        {
            printer.IsJammed = false;
            var id = queue.Print();
            printer.WaitForJob();
            return id;
        });
        queue.WaitForMessage($"Printing on P{count - 1}");
        Assert.That(ids[..^1].Select(Client.Cups.JobState), Is.All.EqualTo(IppJobState.Held));
        return ids;
    }
}
