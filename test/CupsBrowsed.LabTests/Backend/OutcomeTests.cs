namespace CupsBrowsed.LabTests.Backend;

public class OutcomeTests : LabTest
{
    [Test]
    public void A_job_that_the_printer_cancels_aborts_or_loses_is_not_reported_as_printed_nor_sent_again()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter(
            "Laser",
            PrinterModel.PdfOnly.With(IppAttribute.Integer("printer-up-time", 5000)),
            Schemes.None
        );
        var queue = new RoutedQueue(client, "laser", printer);

        printer.Outcome = _ => IppJobState.Canceled;
        Assert.That(
            client.Cups.WaitForJob(queue.Print(), IppJobState.Canceled).EndMessage(),
            Does.Contain("cancelled at Laser")
        );

        printer.Outcome = _ => IppJobState.Aborted;
        Assert.That(
            client.Cups.WaitForJob(queue.Print(), IppJobState.Aborted).EndMessage(),
            Does.Contain("aborted by Laser (aborted-by-system)")
        );

        printer.Fault = Fault.StopReading;
        var midway = queue.Print();
        Eventually.True(() => printer.Requests.Count(request => request.CarriesDocument) == 3);
        printer.EndJob(printer.AllJobs[2], IppJobState.Canceled);
        printer.StopListening();
        printer.Fault = Fault.None;
        printer.Listen();
        client.Cups.WaitForJob(midway, IppJobState.Canceled);

        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        var lost = queue.Print();
        queue.WaitForMessage("Printing on Laser");
        printer.Model = PrinterModel.PdfOnly;
        printer.Intercept = request =>
            request.Operation == IppOperation.GetJobAttributes ? request.Reply(IppStatus.NotFound) : null;
        Assert.That(client.Cups.WaitForJob(lost, IppJobState.Held).EndMessage(), Does.Contain("Laser was restarted"));

        Assert.That(printer.AllJobs, Has.Count.EqualTo(4));
        Assert.That(client.IsStopped("laser"), Is.False);
    }

    [Test]
    public void A_confirmed_job_is_followed_again_and_not_sent_again_after_cupsd_restarts()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        var queue = new RoutedQueue(client, "laser", printer);
        var id = queue.Print();
        queue.WaitForMessage("Printing on Laser");

        client.Cups.Restart();
        client.WaitForCupsLog("so it is not sent again");
        printer.EndJob(printer.Jobs[0]);
        client.Cups.WaitForJob(id);
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));

        client.Run("lp", "-i", $"{id}", "-H", "restart");
        printer.WaitForJob(2);
    }

    [Test]
    public void A_slowly_rendered_job_is_sent_as_it_is_made_and_arrives_whole()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Photo", PrinterModel.Photo, Schemes.None);
        client.Shell(
            """
            cd /usr/lib/cups/filter
            mv gstoraster gstoraster.real
            pause='until [ -e /tmp/go ]; do sleep 0.1; done'
            printf '#!/bin/sh\n"$0.real" "$@" | { dd bs=1k count=80 iflag=fullblock; %s; cat; }\n' "$pause" >gstoraster
            chmod 755 gstoraster
            """
        );
        var queue = new RoutedQueue(client, "photo", printer);

        var id = client.Cups.Print(queue.Name, TestDocument.FullPdf(10), "number-up=2");
        Eventually.True(() => printer.Requests.Any(request => request.CarriesDocument));
        client.WriteFile("/tmp/go", "");
        client.Cups.WaitForJob(id);

        var job = printer.AllJobs.Single();
        Assert.That((job.Document.Format, job.Document.PageCount), Is.EqualTo(("image/urf", 5)));
    }

    [Test]
    public void Cancelling_at_the_panel_of_a_servers_printer_cancels_here_after_one_submission()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Behind", announce: Schemes.None);
        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        var server = Lab.StartServer();

        // Not CUPS's ipp backend, which now and then reports a job as completed after it has seen it cancelled.
        _ = new RoutedQueue(server, "laser", printer);
        client.StartDaemon();
        client.Cups.WaitForQueue("laser_server");
        client.Cups.Lpadmin("-p", "laser_server", "-o", "printer-error-policy=retry-job");

        var id = client.Cups.Print("laser_server", TestDocument.Pdf(2), "-n", "2");
        printer.EndJob(printer.WaitForJob(), IppJobState.Canceled);

        client.Cups.WaitForJob(id, IppJobState.Canceled);
        Assert.That(server.Cups.Requests.Count(operation => operation is "Create-Job" or "Print-Job"), Is.EqualTo(1));
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));
    }
}
