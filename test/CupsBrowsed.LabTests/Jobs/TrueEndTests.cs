using CupsBrowsed.LabTests.Backend;

namespace CupsBrowsed.LabTests.Jobs;

public class TrueEndTests : JobTest
{
    [Test]
    public void A_job_that_is_lost_in_a_power_cycle_is_held_and_a_colleagues_job_is_left_alone([Values] bool timeOfDay)
    {
        var (queue, printer) = AddQueue("laser");
        (printer.OnDocument, printer.UpTimeIsTimeOfDay) = (KeepPrinting, timeOfDay);
        var id = queue.Print("-t", "Report");
        printer.WaitForJob();
        printer.IsJammed = true;
        queue.WaitForMessage("paper jam");

        printer.SwitchOff();
        queue.WaitForMessage("unreachable");
        var colleagues = printer.Add("Report", "bob");
        colleagues.State = timeOfDay ? 5 : 9;
        printer.SwitchOn();

        Assert.That(Client.Cups.WaitForJob(id, IppJobState.Held).EndMessage(), Does.Contain("may not have printed"));
        Client.Run("cancel", $"{id}");
        Eventually.True(() => ProcessIds("implicitclass") is []);
        Assert.That((colleagues.State, printer.Uploads), Is.EqualTo((timeOfDay ? 5 : 9, 1)));
    }

    [Test]
    public void A_job_whose_backend_alone_is_killed_is_not_completed_for_that()
    {
        var (queue, printer) = AddQueue("laser");
        printer.OnDocument = KeepPrinting;
        var id = queue.Print();
        var job = printer.WaitForJob();
        Eventually.True(() => ProcessIds("implicitclass").Length == 2);

        Client.Run("kill", "-KILL", ProcessIds("implicitclass")[0]);
        Client.WaitForCupsLog("so it is not sent again");
        Assert.That(Client.Cups.JobState(id), Is.EqualTo(IppJobState.Processing));

        printer.Finish(job);
        Client.Cups.WaitForJob(id);
        Assert.That(printer.Uploads, Is.EqualTo(1));
    }

    [Test]
    public void A_printer_that_keeps_no_history_leaves_no_job_held()
    {
        var (queue, printer) = AddQueue("laser");
        printer.KeepsHistory = false;

        queue.PrintToEnd();
        printer.HasCreateJob = false;
        queue.PrintToEnd();
        printer.ListsJobs = false;
        queue.PrintToEnd();

        Assert.That((printer.Uploads, printer.Printed.Count), Is.EqualTo((3, 3)));
    }

    [Test]
    public void A_job_that_waits_for_a_badge_outlives_the_time_limit_and_cupsd_and_lets_others_print()
    {
        Options = new CupsdOptions { Extra = "MaxJobTime 6" };
        var (queue, printer) = AddQueue("laser");
        printer.OnDocument = job => (job.State, job.Reason) = (4, "job-release-wait");
        var id = queue.Print();
        var waiting = printer.WaitForJob();

        // cupsd checks its limits when it starts a job on any queue.
        Eventually.Stays(() => Client.Cups.JobState(id) == IppJobState.Processing, TimeSpan.FromSeconds(8));
        AddQueue("other").Queue.PrintToEnd();
        RestartCupsdWithItsChildren();
        printer.OnDocument = null;
        queue.PrintToEnd();
        Assert.That((waiting.State, Client.Cups.JobState(id)), Is.EqualTo((4, IppJobState.Held)));

        printer.Finish(waiting);
        Client.Cups.WaitForJob(id);
        Assert.That(printer.Uploads, Is.EqualTo(2));
    }

    [Test]
    public void A_cancelled_job_of_several_files_stays_in_the_history_and_is_reprinted_whole()
    {
        var (queue, printer) = AddQueue("laser");
        printer.OnDocument = job => (printer.Printed.IsEmpty ? printer.Finish : (Action<BareJob>)KeepPrinting)(job);
        var id = PrintFiles("laser", 1, 2, 3);
        var second = printer.WaitForJob(2);

        Client.Run("cancel", $"{id}");
        Eventually.True(() => second.State == 7);
        printer.OnDocument = null;
        queue.PrintToEnd();
        Assert.That((Client.Cups.JobState(id), printer.Uploads), Is.EqualTo((IppJobState.Canceled, 3)));

        Client.Run("lp", "-i", $"{id}", "-H", "restart");
        Client.Cups.WaitForJob(id);
        Assert.That(printer.Uploads, Is.EqualTo(6));
        Assert.That(Directory.GetFiles(Client.PathOf("/var/spool/cups/tmp"), "implicitclass-*"), Is.Empty);
    }

    [Test]
    public void A_job_that_is_cancelled_while_its_first_file_is_filtered_does_not_block_the_queue()
    {
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        Client.WriteFile(
            "/usr/lib/cups/filter/slow",
            "#!/bin/sh\nif mkdir /tmp/slow; then sleep 600; fi\ncat \"${6:--}\"\n"
        );
        Client.Run("chmod", "755", "/usr/lib/cups/filter/slow");
        var queue = new RoutedQueue(
            Client,
            "laser",
            [RoutedQueue.MemberFor(printer)],
            "*cupsPreFilter: \"application/pdf 0 slow\"\n"
        );
        var id = PrintFiles("laser", 1, 2, 3);
        Eventually.True(() => Directory.Exists(Client.PathOf("/tmp/slow")));
        Eventually.True(() => Directory.GetFiles(Client.PathOf("/var/spool/cups/tmp"), "implicitclass-*").Length > 0);

        Client.Run("cancel", $"{id}");
        queue.PrintToEnd();

        Assert.That((Client.Cups.JobState(id), printer.AllJobs.Count), Is.EqualTo((IppJobState.Canceled, 1)));
    }

    [Test]
    public void A_queue_without_a_ppd_reprints_a_job_of_several_files()
    {
        var (_, printer) = AddQueue("laser");
        Client.Cups.Lpadmin("-p", "laser", "-m", "raw");
        var id = PrintFiles("laser", 1, 2);
        Client.Cups.WaitForJob(id);
        var uploads = printer.Uploads;

        Client.Run("lp", "-i", $"{id}", "-H", "restart");
        Client.Cups.WaitForJob(id);

        Assert.That((uploads, printer.Uploads), Is.EqualTo((2, 4)));
    }
}
