namespace CupsBrowsed.LabTests.Printing;

public class FormatTests : LabTest
{
    private static readonly string[] Formats =
    [
        "application/pdf",
        "image/urf",
        "image/pwg-raster",
        "application/PCLm",
        "application/postscript",
        "application/vnd.hp-PCLXL",
        "application/vnd.hp-PCL",
    ];

    [Test]
    public void A_printer_of_any_one_format_receives_its_pages_in_that_format()
    {
        var client = Lab.StartClient();
        var printers = Formats
            .Select((format, index) => Lab.AddPrinter($"P{index}", PrinterModel.PdfOnly with { Formats = [format] }))
            .ToList();
        client.StartDaemon();
        foreach (var (format, printer) in Formats.Zip(printers))
        {
            client.Cups.WaitForQueue(printer.Name);
            client.Cups.Print(printer.Name, TestDocument.Pdf(2));
            var job = printer.WaitForJob();
            Assert.That((job.Format, job.Document.Format, job.Document.PageCount), Is.EqualTo((format, format, 2)));
            Assert.That(job.Document.Pages.Select(page => page.Resolution ?? 300), Is.All.EqualTo(300), format);
            Assert.That(job.Document.Pages.Select(page => page.Size ?? (595, 842)), Is.All.EqualTo((595, 842)), format);
        }
    }

    [Test]
    public void A_printer_with_both_gets_raster_and_then_PDF_if_it_refuses_that()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Dual", PrinterModel.DualFormat);
        client.StartDaemon();
        client.Cups.WaitForQueue("Dual");
        client.Cups.WaitForJob(client.Cups.Print("Dual", TestDocument.Pdf(1)));
        Assert.That(printer.WaitForJob().Format, Is.EqualTo("image/urf"));

        printer.Intercept = request =>
            request.OperationAttributes.GetString("document-format") == "image/urf"
                ? request.Reply(IppStatus.DocumentFormatNotSupported)
                : null;
        client.Cups.WaitForJob(client.Cups.Print("Dual", TestDocument.Pdf(1)));
        Assert.That(printer.WaitForJob(2).Document.PageTexts, Is.EqualTo(["Page 1"]));
    }

    [Test]
    public void A_nameless_printer_of_IPP_1_1_gets_a_queue_and_prints()
    {
        var client = Lab.StartClient();
        var model = PrinterModel
            .PdfOnly.Without(
                "media-col-database",
                "media-col-supported",
                "media-col-default",
                "media-size-supported",
                "print-color-mode-supported"
            )
            .With(
                IppAttribute.Named("printer-name", ""),
                IppAttribute.Text("printer-make-and-model", ""),
                IppAttribute.Keyword("ipp-versions-supported", "1.1")
            );
        var printer = Lab.AddPrinter("Old", model);
        printer.Intercept = request =>
            request.Message.Version.Major == 2 ? request.Reply(IppStatus.VersionNotSupported) : null;
        client.StartDaemon();
        client.Cups.WaitForQueue("Old");
        client.Run("cupstestppd", "/etc/cups/ppd/Old.ppd");
        client.Cups.WaitForJob(client.Cups.Print("Old", TestDocument.Pdf(2), "PageSize=A5"));
        var job = printer.WaitForJob();
        Assert.That(
            (job.Document.PageCount, job.Attributes.GetString("media"), job.Attributes.Contains("media-col")),
            Is.EqualTo((2, PrinterModel.A5, false))
        );
    }

    [Test]
    public void A_queue_without_a_PPD_still_prints_text_and_applies_its_layout()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Plain", PrinterModel.PdfOnly);
        client.StartDaemon("IPPPrinterQueueType NoPPD\n");
        client.Cups.WaitForQueue("Plain");
        client.Cups.WaitForJob(client.Cups.Print("Plain", "one\n\ftwo\n\fthree\n"u8.ToArray(), "page-ranges=2-3"));
        Assert.That(
            (printer.WaitForJob().Document.Format, printer.Jobs[0].Document.PageCount),
            Is.EqualTo(("application/pdf", 2))
        );
    }
}
