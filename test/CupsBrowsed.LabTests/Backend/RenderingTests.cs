namespace CupsBrowsed.LabTests.Backend;

public class RenderingTests : LabTest
{
    private static readonly PrinterModel Raster = PrinterModel.PdfOnly with { Formats = ["image/urf"] };

    /// <summary>Far more than the renderers may make ahead, so they are still there while the printer reads nothing.</summary>
    private static readonly byte[] LongDocument = TestDocument.FullPdf(100);

    [Test]
    public void Renderers_keep_to_cupsds_niceness_and_cores_and_end_with_a_cancel_or_with_one_of_their_own()
    {
        var client = Lab.StartClient(avahi: false, cups: new CupsdOptions { Extra = "FilterNice 7" });
        var printer = Lab.AddPrinter("Photo", Raster, Schemes.None);
        var queue = new RoutedQueue(client, "photo", printer);
        var niceness = $"{Math.Min(19, int.Parse(client.Run("nice"), null) + 7)}";
        printer.Fault = Fault.StopReading;

        var broken = client.Cups.Print(queue.Name, LongDocument);
        Eventually.True(() => Renderers(client, "ni").Length >= Math.Min(2, Environment.ProcessorCount));
        Eventually.True(() => printer.Requests.Any(request => request.CarriesDocument));
        Assert.That(Renderers(client, "ni"), Is.All.EqualTo(niceness));
        client.Run("kill", "-KILL", Renderers(client, "pid")[^1]);
        printer.Mend();
        Assert.That(client.Cups.WaitForJob(broken, IppJobState.Held).EndMessage(), Does.Contain("the filter"));
        Assert.That(printer.Jobs, Is.Empty, "the printer must not take what it got for a whole document");
        Eventually.True(() => Renderers(client, "pid") is []);

        printer.Fault = Fault.StopReading;
        KeepCupsdToOneCore(client);
        var cancelled = client.Cups.Print(queue.Name, LongDocument);
        client.WaitForCupsLog($"[Job {cancelled}] Rendering 100 pages; renderers: 1");
        Eventually.True(() => Renderers(client, "pid") is [_]);
        client.Run("cancel", $"{cancelled}");
        Eventually.True(() => Renderers(client, "pid") is []);
        Eventually.True(() => client.Run("find", "/var/spool/cups/tmp", "-name", "implicitclass*") == "");
    }

    [TestCase("number-up=2", 7)]
    [TestCase("number-up=2 outputorder=reverse sides=two-sided-long-edge", 8)]
    [TestCase("number-up=2 copies=2 collate=true sides=two-sided-short-edge", 16)]
    public void Several_renderers_send_the_very_bytes_that_one_does(string options, int sides)
    {
        Assume.That(Environment.ProcessorCount, Is.GreaterThan(1));
        var client = Lab.StartClient(avahi: false);
        var model = Paper.PaperPrinters.Flipping.With(IppAttribute.Range("copies-supported", 1, 1));
        var printer = Lab.AddPrinter("Photo", model, Schemes.None);
        var queue = new RoutedQueue(client, "photo", printer);

        var shared = client.Cups.Print(queue.Name, Chart.Pdf(13), options);
        client.Cups.WaitForJob(shared);
        KeepCupsdToOneCore(client);
        var alone = client.Cups.Print(queue.Name, Chart.Pdf(13), options);
        client.Cups.WaitForJob(alone);

        client.WaitForCupsLog($"[Job {alone}] Rendering {sides} pages; renderers: 1");
        Assert.That(client.Cups.ErrorLog, Does.Match($@"\[Job {shared}\] Rendering {sides} pages; renderers: [2-8]"));
        Assert.That(printer.Jobs[0].Document.PageCount, Is.EqualTo(sides));
        Assert.That(printer.Jobs[0].Data.AsSpan().SequenceEqual(printer.Jobs[1].Data));
    }

    [Test]
    public void A_job_that_fails_over_to_a_member_of_the_same_kind_is_converted_once()
    {
        var client = Lab.StartClient(avahi: false);
        var (first, second) = (Lab.AddPrinter("A", Raster, Schemes.None), Lab.AddPrinter("B", Raster, Schemes.None));
        var queue = new RoutedQueue(client, "pool", first, second);
        first.Fault = Fault.DieWhileReceiving;

        client.Cups.WaitForJob(client.Cups.Print(queue.Name, TestDocument.Pdf(12)));

        Assert.That(first.Requests.Any(request => request.CarriesDocument));
        Assert.That(second.Jobs.Single().Document.PageCount, Is.EqualTo(12));
        Assert.That(client.Cups.ErrorLog.AsSpan().Count("Converting to"), Is.EqualTo(1));
    }

    [Test]
    public void A_lone_printers_job_is_converted_while_the_printer_has_yet_to_answer()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Sleepy", Raster, Schemes.None);
        var queue = new RoutedQueue(client, "sleepy", printer);
        printer.StopListening();

        var id = queue.Print();
        client.WaitForCupsLog("Rendering 1 pages");
        printer.Listen();

        client.Cups.WaitForJob(id);
        Assert.That(printer.Jobs.Single().Document.PageCount, Is.EqualTo(1));
        Assert.That(client.Cups.ErrorLog.AsSpan().Count("Converting to"), Is.EqualTo(1));
    }

    [Test]
    public void A_renderer_loads_while_cupsds_filters_run_and_ends_with_a_cancel()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Photo", Raster, Schemes.None);
        var queue = new RoutedQueue(client, "photo", printer);
        HoldLayoutFilter(client);

        var cancelled = queue.Print();
        Eventually.True(() => HasRasterFilter(client));
        client.Run("cancel", $"{cancelled}");
        Eventually.True(() => !HasRasterFilter(client));
        Eventually.True(() => client.Run("find", "/var/spool/cups/tmp", "-name", "implicitclass*") == "");

        var id = client.Cups.Print(queue.Name, TestDocument.Pdf(5));
        Eventually.True(() => HasRasterFilter(client));
        client.WriteFile("/run/go", "");
        client.Cups.WaitForJob(id);
        Assert.That(printer.AllJobs.Single().Document.PageCount, Is.EqualTo(5));
        Assert.That(client.Cups.ErrorLog.AsSpan().Count($"[Job {id}] Converting to"), Is.EqualTo(1));
    }

    [Test]
    public void A_renderer_that_loaded_ahead_gets_its_document_without_a_second_pool_thread()
    {
        var client = Lab.StartClient(avahi: false);
        client.Shell("echo SetEnv DOTNET_ThreadPool_ForceMinWorkerThreads 1 >>/etc/cups/cups-files.conf");
        client.Shell("echo SetEnv DOTNET_ThreadPool_ForceMaxWorkerThreads 1 >>/etc/cups/cups-files.conf");
        client.Cups.Restart();
        var printer = Lab.AddPrinter("Photo", Raster, Schemes.None);
        var queue = new RoutedQueue(client, "photo", printer);
        HoldLayoutFilter(client);

        var id = client.Cups.Print(queue.Name, TestDocument.Pdf(1));
        Eventually.True(() => HasRasterFilter(client));
        client.WriteFile("/run/go", "");
        client.Cups.WaitForJob(id);

        Assert.That(printer.AllJobs.Single().Document.PageCount, Is.EqualTo(1));
    }

    private static void KeepCupsdToOneCore(LabHost client) =>
        client.Shell(
            "taskset --cpu-list --pid $(sed -n 's/^Cpus_allowed_list:.\\([0-9]*\\).*/\\1/p' /proc/self/status) $(pidof cupsd)"
        );

    /// <summary>cupsd's filter then waits until <c>/run/go</c> exists.</summary>
    private static void HoldLayoutFilter(LabHost client)
    {
        const string Layout = "/usr/lib/cups/filter/pdftopdf";
        client.Shell($"mkdir /usr/lib/cups/real; cp -L {Layout} /usr/lib/cups/real; rm {Layout}");
        client.WriteFile(
            Layout,
            "#!/bin/sh\nuntil [ -e /run/go ]; do sleep 0.05; done\nexec /usr/lib/cups/real/pdftopdf \"$@\"\n"
        );
        client.Run("chmod", "755", Layout);
    }

    private static bool HasRasterFilter(LabHost host) =>
        host.Try("pgrep", "--full", "^[a-z]*(toraster|universal) ").Output != "";

    /// <summary>A column of <c>ps</c> for each Ghostscript that has not ended.</summary>
    private static string[] Renderers(LabHost host, string column) =>
        [
            .. host.Try("ps", "-C", "gs", "-o", "state=", "-o", $"{column}=")
                .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Where(line => line[0] != 'Z')
                .Select(line => line[1..].Trim()),
        ];
}
