namespace CupsBrowsed.LabTests.Backend;

public class ContractTests : LabTest
{
    [Test]
    public void A_job_clears_the_old_records_of_jobs_that_have_ended_and_no_others()
    {
        var client = Lab.StartClient(avahi: false);
        var queue = new RoutedQueue(client, "laser", Lab.AddPrinter("Laser", announce: Schemes.None));
        queue.PrintToEnd();
        queue.PrintToEnd();
        var held = queue.Print("-H", "hold");
        var folder = client.PathOf("/var/cache/cups/implicitclass");
        foreach (var name in (string[])["1.record", $"{held}.record", "77.job"])
        {
            File.AppendAllText(Path.Combine(folder, name), "");
            File.SetLastWriteTimeUtc(Path.Combine(folder, name), DateTime.UtcNow.AddHours(-1));
        }

        queue.PrintToEnd();

        Assert.That(
            Directory.GetFiles(folder).Select(Path.GetFileName),
            Is.EquivalentTo(["2.record", "3.record", "4.record"])
        );
    }

    [Test]
    public void The_command_line_is_that_of_a_cups_backend()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        _ = new RoutedQueue(client, "laser", printer);
        client.WriteFile("/tmp/job.pdf", TestDocument.Pdf(2));

        Assert.That(client.Try(Daemons.Backend), Is.EqualTo(new CommandResult(0, "", "")), "it lists no devices");
        Assert.That(
            client.Try(Daemons.Backend, "1", "ann"),
            Has.Property("ExitCode").EqualTo(1).And.Property("Error").StartsWith("Usage:")
        );

        string[] job =
        [
            "DEVICE_URI=implicitclass://laser/",
            "CONTENT_TYPE=application/pdf",
            "FINAL_CONTENT_TYPE=application/pdf",
            Daemons.Backend,
            "7",
            "ann",
            "Report",
            "2",
            "",
        ];
        var fromFile = client.Try(LabHost.As("lp", [.. job, "/tmp/job.pdf"]));
        Assert.That(fromFile.ExitCode, Is.Zero, fromFile.Error);
        Assert.That(
            printer.Jobs.Select(one => (one.User, one.Name, one.Copies, one.Document.PageCount)),
            Is.EqualTo([("ann", "Report", 2, 2)])
        );

        var empty = client.Try(LabHost.As("lp", job));
        Assert.That((empty.ExitCode, empty.Error), Is.EqualTo((0, "WARNING: The job has nothing to print\n")));
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));
        Assert.That(Directory.GetFiles(client.PathOf("/tmp"), "implicitclass-*"), Is.Empty);
    }

    [Test]
    public void Without_daemon_or_bus_a_job_prints_and_reports_pages_supplies_and_states()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        (printer.TonerLevel, printer.StateReasons, printer.PrintDuration) = (
            7,
            ["toner-low-warning", "paused"],
            Timeout.InfiniteTimeSpan
        );
        var queue = new RoutedQueue(client, "laser", printer);

        var id = queue.Print();
        var job = printer.WaitForJob();
        Eventually.True(() => client.StateReasons("laser").SequenceEqual(["toner-low-warning"]));
        Assert.That(client.Cups.JobState(id), Is.EqualTo(IppJobState.Processing), "it follows the job to its end");

        (printer.StateReasons, printer.TonerLevel, job.Impressions) = ([], 100, 5);
        printer.EndJob(job);
        Assert.That(client.Cups.WaitForJob(id).GetInteger("job-impressions-completed"), Is.EqualTo(5));
        Eventually.True(() => client.StateReasons("laser").SequenceEqual(["none"]));
        var attributes = client.Cups.Queue("laser")!;
        Assert.That(
            (
                attributes.GetString("marker-names"),
                attributes.GetString("marker-types"),
                attributes.GetInteger("marker-levels")
            ),
            Is.EqualTo(("Black Toner", "toner", 100))
        );
        Assert.That(client.IsStopped("laser"), Is.False);
    }

    [Test]
    public void Hostile_words_from_a_printer_stay_words()
    {
        var client = Lab.StartClient(avahi: false);
        const string Words = "x' auth-info-required=negotiate \"\\\nSTATE: paused\nPPD: DefaultPageSize=A5";
        var printer = Lab.AddPrinter(
            "Laser",
            PrinterModel.PdfOnly.With(
                IppAttribute.Named("marker-names", Words, "a, b"),
                IppAttribute.Integer("marker-levels", 1, 2),
                IppAttribute.Text("marker-message", Words),
                IppAttribute.Text("printer-state-message", Words)
            ),
            Schemes.None
        );
        (printer.State, printer.StateReasons) = (IppPrinterState.Stopped, ["media-low,paused", "toner-low paused"]);
        var queue = new RoutedQueue(client, "laser", printer);

        var id = queue.Print("-t", "t\nSTATE: paused");
        queue.WaitForMessage("is stopped", "STATE: paused");
        printer.State = null;
        client.Cups.WaitForJob(id);

        var attributes = client.Cups.Queue("laser")!;
        Assert.That(
            attributes.GetStrings("marker-names"),
            Is.EqualTo(["x’ auth-info-required=negotiate ”/ STATE: paused PPD: DefaultPageSize=A5", "a, b"])
        );
        Assert.That(attributes.GetString("auth-info-required") ?? "none", Is.EqualTo("none"));
        Assert.That(client.StateReasons("laser"), Is.EqualTo(["none"]));
        Assert.That(client.Cups.Ppd("laser"), Does.Contain("*DefaultPageSize: A4"));
    }

    [Test]
    public void Cancelling_a_job_cancels_it_at_the_printer_at_any_stage()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        printer.PrintDuration = Timeout.InfiniteTimeSpan;
        var queue = new RoutedQueue(client, "laser", printer);

        var printing = queue.Print();
        queue.WaitForMessage("Printing on Laser");
        client.Run("cancel", $"{printing}");
        Eventually.True(() => printer.AllJobs is [{ State: IppJobState.Canceled }]);

        printer.Fault = Fault.StopReading;
        var sending = queue.Print();
        Eventually.True(() => printer.Requests.Count(request => request.CarriesDocument) == 2);
        client.Run("cancel", $"{sending}");
        Eventually.True(() => printer.AllJobs is [_, { State: IppJobState.Canceled }]);

        printer.StopListening();
        var waiting = queue.Print();
        queue.WaitForMessage("Waiting", "unreachable");
        Assert.That(client.StateReasons("laser"), Is.EqualTo(["connecting-to-device"]));
        client.Run("cancel", $"{waiting}");
        Eventually.True(() => client.StateReasons("laser").SequenceEqual(["none"]));
        Assert.That(client.IsStopped("laser"), Is.False);
    }

    [Test]
    public void A_filter_gets_answers_on_the_side_channel()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter(
            "Laser",
            PrinterModel.PdfOnly.With(IppAttribute.Text("printer-device-id", "MFG:Lab;MDL:PDF;")),
            Schemes.None
        );
        client.WriteFile(
            "/usr/lib/cups/filter/ask",
            """
            #!/bin/sh
            ask() {
                printf "\\$1\\0\\0\\0" >&4
                until reply=$(dd bs=1024 count=1 2>/dev/null <&4 | tr '\0-\10' 0-8) && [ -n "$reply" ]; do sleep 0.05; done
            }
            until ask 10 && [ "$reply" = 81011 ]; do sleep 0.05; done
            for command in 2 3 4 5 6; do
                ask $command
                echo "DEBUG: side channel: $(echo "$reply" | tr -cd '[:graph:]')." >&2
            done
            cat "${6:--}"

            """
        );
        client.Run("chmod", "755", "/usr/lib/cups/filter/ask");

        new RoutedQueue(
            client,
            "laser",
            [RoutedQueue.MemberFor(printer)],
            "*cupsPreFilter: \"application/pdf 0 ask\"\n"
        ).PrintToEnd();

        // Drained; not bidirectional; the device id; online; SNMP not implemented.
        foreach (var reply in new[] { "2100", "31010", "410MFG:Lab;MDL:PDF;", "51011", "6700" })
        {
            client.WaitForCupsLog($"side channel: {reply}.");
        }
    }

    [Test]
    public void A_gigabyte_passes_in_under_64_MiB()
    {
        const long Size = 1L << 30;
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        (printer.DiscardDocuments, printer.PrintDuration) = (true, Timeout.InfiniteTimeSpan);
        _ = new RoutedQueue(client, "laser", printer);

        var backend = client.Start(
            "the backend",
            LabHost.As(
                "lp",
                "DEVICE_URI=implicitclass://laser/",
                "bash",
                "-c",
                $"exec {Daemons.Backend} 1 ann big 1 '' < <(head -c {Size} /dev/zero)"
            )
        );
        backend.WaitForLog("Printing on Laser");

        Assert.That(printer.WaitForJob().Length, Is.EqualTo(Size));
        var peak = backend.Usage.PeakResidentBytes >> 20;
        TestContext.Out.WriteLine($"The backend's peak was {peak} MiB.");
        Assert.That(peak, Is.LessThan(64));
        printer.EndJob(printer.Jobs[0]);
        Assert.That(backend.WaitForExit(), Is.Zero);
    }
}
