using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Backend;

public class WaitingTests : LabTest
{
    [Test]
    public void A_job_waits_for_a_usable_route_and_follows_its_changes()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        var queue = new RoutedQueue(client, "laser", printer);
        var route = queue.Route;

        File.Delete(queue.RoutePath);
        var id = queue.Print();
        queue.WaitForMessage("cups-browsed has not yet said which printer");

        File.WriteAllText(queue.RoutePath, "{\"version\": 99}");
        queue.WaitForMessage("cannot be used", "version is 99");

        queue.Route = route with { Members = [] };
        queue.WaitForMessage("knows of no printer");

        printer.ChangeAddress();
        queue.Route = route;
        queue.WaitForMessage("Laser is unreachable");

        queue.Route = route with { Members = [RoutedQueue.MemberFor(printer)] };
        client.Cups.WaitForJob(id);
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_job_names_what_it_waits_for_and_prints_once_when_the_printer_recovers()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        var queue = new RoutedQueue(client, "laser", printer);
        (string Reason, Action Break, Action Mend)[] faults =
        [
            ("is unreachable (cannot connect: Connection refused)", printer.StopListening, printer.Listen),
            (
                "is stopped and has a paper jam",
                () => (printer.State, printer.StateReasons) = (IppPrinterState.Stopped, ["media-jam-error"]),
                () => (printer.State, printer.StateReasons) = (null, [])
            ),
            ("is rejecting jobs", () => printer.AcceptingJobs = false, () => printer.AcceptingJobs = true),
            ("does not answer", () => printer.Fault = Fault.NeverAnswer, () => printer.Fault = Fault.None),
            ("is unreachable (cannot connect: no answer)", printer.Unplug, printer.PlugIn),
            ("failed (", () => printer.Fault = Fault.Nonsense, () => printer.Fault = Fault.None),
        ];

        foreach (var (number, fault) in faults.Index())
        {
            fault.Break();
            var id = queue.Print();
            queue.WaitForMessage($"Waiting: Laser {fault.Reason}");
            Assert.That(client.IsStopped("laser"), Is.False);

            fault.Mend();
            var mended = DateTime.UtcNow;
            client.Cups.WaitForJob(id);
            Assert.That(printer.Jobs, Has.Count.EqualTo(number + 1));
            TestContext.Out.WriteLine(
                $"{(printer.Jobs[number].ReceivedAt - mended)!.Value.TotalSeconds:0.0} s after: {fault.Reason}"
            );
        }
    }

    [Test]
    public void A_lone_printer_gets_the_job_though_it_is_slow_or_always_processing_or_busy_at_first()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        var queue = new RoutedQueue(client, "laser", printer);

        printer.State = IppPrinterState.Processing;
        queue.PrintToEnd();

        var refusals = 3;
        printer.Intercept = request =>
            request.Operation == IppOperation.CreateJob && refusals-- > 0 ? request.Reply(IppStatus.Busy) : null;
        queue.PrintToEnd();

        // Longer than any of the short probes waits.
        printer.Intercept = request =>
        {
            Thread.Sleep(request.Operation is IppOperation.GetPrinterAttributes or IppOperation.CreateJob ? 3500 : 0);
            return null;
        };
        queue.PrintToEnd();
        Assert.That(printer.AllJobs.Select(job => job.State), Is.EqualTo(Enumerable.Repeat(IppJobState.Completed, 3)));
    }

    [Test]
    public void A_classs_job_moves_on_from_a_queue_whose_printer_is_off()
    {
        var client = Lab.StartClient(avahi: false);
        var (off, on) = (Lab.AddPrinter("Off", announce: Schemes.None), Lab.AddPrinter("On", announce: Schemes.None));
        off.StopListening();
        foreach (var queue in new[] { new RoutedQueue(client, "off", off), new RoutedQueue(client, "on", on) })
        {
            client.Cups.Lpadmin("-p", queue.Name, "-c", "team");
        }

        client.Shell("cupsenable team; cupsaccept team");

        // The class takes its queues in turn, so one of the two meets the printer that is off.
        Array.ForEach([1, 2], _ => client.Cups.WaitForJob(client.Cups.Print("team", TestDocument.Pdf())));
        Assert.That((on.Jobs.Count, client.IsStopped("off")), Is.EqualTo((2, false)));
        client.WaitForCupsLog("Waiting: Off is unreachable");
    }

    [Test]
    public void A_job_outlasts_a_full_disk_and_a_missing_filter()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Photo", PrinterModel.Photo, Schemes.None);
        var queue = new RoutedQueue(client, "photo", printer);
        client.Shell("mount -t tmpfs -o size=4k,mode=1777 tmpfs /var/spool/cups/tmp; echo >/var/spool/cups/tmp/filler");

        var id = queue.Print();
        queue.WaitForMessage("Cannot spool the job", "No space left");
        client.Shell("mount -o remount,size=64m /var/spool/cups/tmp");
        client.Cups.WaitForJob(id);
        Assert.That(printer.AllJobs.Single().Document.PageCount, Is.EqualTo(1));

        client.Shell("mv /usr/lib/cups/filter/*toraster /tmp");
        var held = queue.Print();
        Assert.That(
            client.Cups.WaitForJob(held, IppJobState.Held).EndMessage(),
            Does.Contain("install the package cups-filters")
        );
        client.Shell($"mv /tmp/*toraster /usr/lib/cups/filter; lp -i {held} -H resume");
        client.Cups.WaitForJob(held);
        Assert.That(printer.AllJobs, Has.Count.EqualTo(2));
    }

    [Test]
    public void A_job_is_followed_to_the_printers_new_address()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        var queue = new RoutedQueue(client, "laser", printer);

        var id = queue.Print();
        queue.WaitForMessage("Printing on Laser");
        printer.ChangeAddress();
        queue.WaitForMessage("Laser has the job, but is unreachable");
        printer.EndJob(printer.Jobs[0], IppJobState.Aborted);
        queue.Route = queue.Route with { Members = [RoutedQueue.MemberFor(printer)] };

        Assert.That(client.Cups.WaitForJob(id, IppJobState.Aborted).EndMessage(), Does.Contain("aborted by Laser"));
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_queue_prints_while_the_daemon_is_dead_and_recovers_unaided_while_a_deliberate_pause_stays()
    {
        var client = Lab.StartClient();
        var (printer, other) = (Lab.AddPrinter("Laser"), Lab.AddPrinter("Other"));
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        client.Cups.WaitForQueue("Other");

        daemon.Kill();
        client.Cups.WaitForJob(client.Cups.Print("Laser", TestDocument.Pdf()));
        daemon.Start();

        client.Run("cupsdisable", "Other");
        var paused = client.Cups.Print("Other", TestDocument.Pdf());
        printer.StopListening();
        var id = client.Cups.Print("Laser", TestDocument.Pdf());
        client.WaitForStateMessage("Laser", "Waiting");
        printer.SwitchOff();
        Eventually.True(() =>
            RouteFile
                .Read(client.PathOf(RouteFile.PathFor(StateDirectory.Default, "Laser")))!
                .Members.All(member => !member.Announced)
        );
        printer.SwitchOn();

        client.Cups.WaitForJob(id);
        Assert.That(printer.AllJobs, Has.Count.EqualTo(2));
        Assert.That((client.IsStopped("Laser"), client.IsStopped("Other")), Is.EqualTo((false, true)));
        Assert.That((client.Cups.JobState(paused), other.AllJobs.Count), Is.EqualTo((IppJobState.Pending, 0)));
    }
}
