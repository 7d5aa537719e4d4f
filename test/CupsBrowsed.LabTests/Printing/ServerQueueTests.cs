namespace CupsBrowsed.LabTests.Printing;

public class ServerQueueTests : LabTest
{
    [Test]
    public void Through_a_CUPS_server_layout_and_copies_act_once_and_the_jobs_choices_arrive()
    {
        var printer = Lab.AddPrinter("Behind", PrinterModel.PdfOnly, Schemes.None);
        var server = Lab.StartServer();
        server.Cups.AddQueue("q", printer.Uri, arguments: ["-o", "Duplex=DuplexNoTumble", "-o", "number-up-default=4"]);
        var client = Lab.StartClient();
        client.StartDaemon();
        client.Cups.WaitForQueue("q_server");
        client.Run("cupstestppd", "/etc/cups/ppd/q_server.ppd");

        var twoUp = Print("number-up=2");
        Assert.That(
            twoUp.Document.PageTexts,
            Is.EqualTo(["Page 1 Page 2", "Page 3 Page 4", "Page 5 Page 6", "Page 7 Page 8"])
        );
        Assert.That(twoUp.Attributes.GetString("sides"), Is.EqualTo("two-sided-long-edge"));
        Assert.That(Print("page-ranges=3-4").Document.PageTexts, Is.EqualTo(["Page 3", "Page 4"]));

        var copies = Print("-n", "3", "page-ranges=1-2");
        Assert.That(copies.Document.PageCount * copies.Copies, Is.EqualTo(6));

        var chosen = Print("Duplex=None", "ColorModel=Gray", "PageSize=A5");
        Assert.That(
            (chosen.Attributes.GetString("sides"), chosen.Attributes.GetString("print-color-mode")),
            Is.EqualTo(("one-sided", "monochrome"))
        );
        Assert.That(chosen.Document.Pages.Select(page => page.Size), Is.All.EqualTo((420, 595)));

        ReceivedJob Print(params string[] options)
        {
            var next = printer.Jobs.Count + 1;
            client.Cups.Print("q_server", TestDocument.Pdf(8), options);
            return printer.WaitForJob(next);
        }
    }

    [Test]
    public void A_server_gets_PDF_and_its_drivers_options_and_gives_none_of_its_filters()
    {
        var device = Lab.Own(new SocketPrinter(Lab.Devices));
        var server = Lab.StartServer();
        server.Cups.AddQueue("q", device.Uri, "drv:///sample.drv/generic.ppd");
        server.WriteFile(
            "/tmp/vendor.ppd",
            server.Cups.Ppd("q")
                + """

                *OpenUI *TonerSave/Toner Saving: PickOne
                *OrderDependency: 10 AnySetup *TonerSave
                *DefaultTonerSave: Off
                *TonerSave Off: ""
                *TonerSave Most: "(saving the most toner) pop"
                *CloseUI: *TonerSave
                *cupsFilter: "application/vnd.cups-postscript 0 gziptoany"

                """
        );
        server.Cups.Lpadmin("-p", "q", "-P", "/tmp/vendor.ppd");
        var client = Lab.StartClient();
        client.StartDaemon();
        client.Cups.WaitForQueue("q_server");
        Assert.That(client.Cups.Ppd("q_server"), Does.Not.Contain("gziptoany"));

        client.Cups.Print("q_server", TestDocument.Pdf(1), "TonerSave=Most");
        Assert.That(device.WaitForJob().AsSpan().IndexOf("(saving the most toner) pop"u8), Is.Positive);
        Assert.That(server.Cups.Job(1, "document-format").GetString("document-format"), Is.EqualTo("application/pdf"));
    }

    [Test]
    public void Binary_data_reaches_a_raw_queue_or_passes_a_driver_unchanged()
    {
        var device = Lab.Own(new SocketPrinter(Lab.Devices));
        var server = Lab.StartServer();
        server.Cups.AddQueue("receipts", device.Uri, "raw");
        server.Cups.AddQueue("driver", device.Uri, "drv:///sample.drv/generic.ppd");
        var client = Lab.StartClient();
        client.StartDaemon("CreateRemoteRawPrinterQueues Yes\n");
        client.Cups.WaitForQueue("receipts_server");
        client.Cups.WaitForQueue("driver_server");

        byte[] binary = [.. Enumerable.Range(0, 70_000).Select(index => (byte)(index * 7))];
        client.Cups.Print("receipts_server", binary);
        Assert.That(device.WaitForJob(1), Is.EqualTo(binary));
        client.Cups.Print("receipts_server", TestDocument.Pdf(1));
        Assert.That(device.WaitForJob(2), Is.EqualTo(TestDocument.Pdf(1)));
        client.Cups.Print("driver_server", TestDocument.Pdf(1), "-o", "raw");
        Assert.That(device.WaitForJob(3), Is.EqualTo(TestDocument.Pdf(1)));

        // cupsd makes the copies itself when it has to join the files of a raw job.
        client.WriteFile("/tmp/receipt", "x");
        client.Run("lp", "-d", "receipts_server", "-n", "2", "/tmp/receipt", "/tmp/receipt");
        Assert.That(device.WaitForJob(4), Is.EqualTo("xxxx"u8.ToArray()));
        Assert.That(server.Cups.Job(4, "copies").GetInteger("copies") ?? 1, Is.EqualTo(1));
    }
}
