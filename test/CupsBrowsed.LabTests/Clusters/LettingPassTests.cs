using CupsBrowsed.LabTests.Backend;

namespace CupsBrowsed.LabTests.Clusters;

public class LettingPassTests : LabTest
{
    private LabHost client = null!;
    private EmulatedPrinter photo = null!;
    private EmulatedPrinter laser = null!;
    private RoutedQueue queue = null!;

    [SetUp]
    public void StartClusterWithItsPhotoPrinterOff()
    {
        client = Lab.StartClient(avahi: false);
        (photo, laser) = (
            Lab.AddPrinter("Photo", PrinterModel.Photo, Schemes.None),
            Lab.AddPrinter("Laser", PrinterModel.Laser, Schemes.None)
        );
        queue = new RoutedQueue(client, "office", photo, laser);
        photo.StopListening();
    }

    [Test]
    public void Jobs_that_wait_for_an_absent_member_let_others_pass_and_keep_their_order()
    {
        int[] glossy = [PrintGlossy("first", "daemon"), PrintGlossy("second", "nobody")];
        queue.WaitForMessage("Waiting: Photo is unreachable");

        queue.PrintToEnd("sides=two-sided-long-edge");
        queue.PrintToEnd("sides=two-sided-long-edge");
        Eventually.True(() =>
            glossy.Select(client.Cups.JobState).SequenceEqual([IppJobState.Processing, IppJobState.Pending])
        );
        queue.WaitForMessage("Waiting: Photo is unreachable");

        photo.Listen();
        Array.ForEach(glossy, id => client.Cups.WaitForJob(id));
        Assert.That(photo.AllJobs.Select(job => job.Name), Is.EqualTo(["first", "second"]));
        Assert.That(laser.AllJobs, Has.Count.EqualTo(2));
        Assert.That(
            glossy.Select(id => client.Cups.Job(id).GetInteger("job-impressions-completed")),
            Is.All.EqualTo(1)
        );
    }

    [Test]
    public void A_job_that_was_passed_prints_when_its_member_returns_though_the_other_job_still_runs()
    {
        laser.PrintDuration = Timeout.InfiniteTimeSpan;
        var glossy = PrintGlossy("glossy", "nobody");
        queue.Print("sides=two-sided-long-edge");
        var running = laser.WaitForJob();

        photo.Listen();
        var returned = DateTime.UtcNow;
        client.Cups.WaitForJob(glossy);
        Assert.That((photo.AllJobs.Count, running.State), Is.EqualTo((1, IppJobState.Processing)));
        TestContext.Out.WriteLine(
            $"{(photo.Jobs[0].ReceivedAt - returned)!.Value.TotalSeconds:0.0} s after its return"
        );
    }

    [Test]
    public void A_job_of_several_documents_makes_way_too_and_prints_each_once()
    {
        client.WriteFile("/tmp/one.pdf", TestDocument.Pdf(1));
        client.WriteFile("/tmp/two.pdf", TestDocument.Pdf(2));
        client.Run("lp", "-d", "office", "-o", "MediaType=PhotographicGlossy", "/tmp/one.pdf", "/tmp/two.pdf");
        queue.PrintToEnd("sides=two-sided-long-edge");

        photo.Listen();
        Assert.That(client.Cups.WaitForJob(1).GetInteger("job-impressions-completed"), Is.EqualTo(3));
        Assert.That(photo.AllJobs.Select(job => job.Document.PageCount), Is.EqualTo([1, 2]));
    }

    [Test]
    public void Jobs_for_a_member_that_is_too_busy_to_take_them_let_others_pass()
    {
        photo.Listen();
        photo.State = IppPrinterState.Processing;
        photo.Intercept = request => request.Operation == IppOperation.CreateJob ? request.Reply(IppStatus.Busy) : null;
        int[] glossy = [PrintGlossy("first", "nobody"), PrintGlossy("second", "nobody")];
        queue.PrintToEnd("sides=two-sided-long-edge");

        (photo.State, photo.Intercept) = (null, null);
        Array.ForEach(glossy, id => client.Cups.WaitForJob(id));
        Assert.That(photo.AllJobs.Select(job => job.Name), Is.EqualTo(["first", "second"]));
    }

    [Test]
    public void Two_jobs_that_the_free_member_refuses_do_not_keep_making_way_for_each_other()
    {
        laser.Intercept = request =>
            request.Operation == IppOperation.CreateJob ? request.Reply(IppStatus.RequestTooLarge) : null;
        int[] jobs = [queue.Print(), queue.Print()];
        queue.WaitForMessage("Waiting", "Photo is unreachable", "Laser cannot print");
        Eventually.Stays(() => client.Cups.JobState(jobs[1]) == IppJobState.Pending, TimeSpan.FromSeconds(3));

        photo.Listen();
        Array.ForEach(jobs, id => client.Cups.WaitForJob(id));
        Assert.That(photo.AllJobs, Has.Count.EqualTo(2));
    }

    [Test]
    public void A_hold_that_the_owner_sets_meanwhile_is_not_released()
    {
        using var gate = DelayPassingJob();
        var glossy = PrintGlossy("glossy", "nobody");
        var duplex = queue.Print("sides=two-sided-long-edge");
        client.Cups.WaitForJob(duplex, IppJobState.Processing);
        client.Cups.Send(
            IppMessage.Request(
                IppOperation.HoldJob,
                Cupsd.UriOf("office"),
                IppAttribute.Integer("job-id", glossy),
                IppAttribute.Named("requesting-user-name", "nobody")
            )
        );
        gate.Set();

        client.Cups.WaitForJob(duplex);
        Assert.That(client.Cups.JobState(glossy), Is.EqualTo(IppJobState.Held));
    }

    [Test]
    public void A_hold_that_lp_has_set_meanwhile_is_not_released_after_a_restart_of_cupsd()
    {
        using var gate = DelayPassingJob();
        var glossy = PrintGlossy("glossy", "nobody");
        var duplex = queue.Print("sides=two-sided-long-edge");
        client.Cups.WaitForJob(duplex, IppJobState.Processing);
        client.Run("lp", "-i", $"{glossy}", "-H", "hold");
        client.Cups.Restart();
        gate.Set();

        client.Cups.WaitForJob(duplex);
        Assert.That(client.Cups.JobState(glossy), Is.EqualTo(IppJobState.Held));
    }

    [Test]
    public void Where_the_policy_forbids_holding_the_job_says_so_and_waits_in_front()
    {
        client.Shell(
            "printf '<Policy strict>\\n<Limit Hold-Job Set-Job-Attributes>\\nAuthType Basic\\nRequire user root\\n"
                + "Order deny,allow\\n</Limit>\\n<Limit All>\\nOrder deny,allow\\n</Limit>\\n</Policy>\\n' >>/etc/cups/cupsd.conf"
        );
        client.Cups.Restart();
        client.Cups.Lpadmin("-p", "office", "-o", "printer-op-policy=strict");
        var glossy = PrintGlossy("glossy", "nobody");
        var duplex = queue.Print("sides=two-sided-long-edge");
        client.WaitForCupsLog("Later jobs cannot pass this one");

        photo.Listen();
        client.Cups.WaitForJob(glossy);
        client.Cups.WaitForJob(duplex);
        Assert.That((photo.AllJobs.Count, laser.AllJobs.Count), Is.EqualTo((1, 1)));
    }

    /// <summary>Until the gate is set, that job is not placed, which is when it would release the other.</summary>
    private ManualResetEventSlim DelayPassingJob()
    {
        var gate = new ManualResetEventSlim();
        laser.Intercept = request =>
        {
            _ = request.Operation == IppOperation.CreateJob && gate.Wait(Eventually.Deadline);
            return null;
        };
        return gate;
    }

    private int PrintGlossy(string title, string user)
    {
        var request = IppMessage
            .Request(
                IppOperation.PrintJob,
                Cupsd.UriOf("office"),
                IppAttribute.Named("requesting-user-name", user),
                IppAttribute.Named("job-name", title)
            )
            .With(IppGroupTag.Job, IppAttribute.Named("MediaType", "PhotographicGlossy"));
        return client.Cups.Send(request, TestDocument.Pdf()).Attributes(IppGroupTag.Job).GetInteger("job-id")!.Value;
    }
}
