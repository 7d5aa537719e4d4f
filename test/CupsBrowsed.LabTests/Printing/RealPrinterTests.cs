namespace CupsBrowsed.LabTests.Printing;

public class RealPrinterTests : LabTest
{
    private const int Labs = 2;

    [Test]
    public void Each_real_printer_gets_a_valid_PPD_and_two_pages_in_a_form_that_it_lists([Range(0, Labs - 1)] int share)
    {
        var files = Directory
            .GetFiles(Path.Combine(Corpus, "printers"))
            .Order(StringComparer.Ordinal)
            .Where((_, index) => index % Labs == share)
            .ToList();
        var client = Lab.StartClient();
        var printers = files
            .Select(file =>
                Lab.AddPrinter(
                    Path.GetFileNameWithoutExtension(file).Replace('-', '_'),
                    PrinterModel.Replay(File.ReadAllBytes(file)),
                    Schemes.None
                )
            )
            .ToList();

        // With no formats in the reply, none are announced either, so there is nothing to fall back on.
        var poor = printers.FindAll(printer => !printer.Description.Contains("document-format-supported"));
        printers.ForEach(printer =>
            printer.Host.Mdns.Announce(poor.Contains(printer) ? printer.Service().WithTxt("pdl=") : printer.Service())
        );
        var daemon = client.StartDaemon();

        foreach (var printer in printers.Except(poor))
        {
            client.Cups.WaitForQueue(printer.Name);
            client.Run("cupstestppd", $"/etc/cups/ppd/{printer.Name}.ppd");
            client.Cups.Print(printer.Name, TestDocument.Pdf(2));
            var job = printer.WaitForJob();
            Assert.That(
                (job.Document.Format, job.Document.PageCount, job.Copies),
                Is.EqualTo((job.Format, 2, 1)),
                printer.Name
            );
            Assert.That(
                printer.Description.GetStrings("document-format-supported"),
                Does.Contain(job.Format),
                printer.Name
            );
            Assert.That(
                job.Document.Pages.Select(page => page.Resolution).Distinct(),
                Is.SubsetOf(Resolutions(printer.Description, job.Format!)),
                printer.Name
            );
        }

        foreach (var printer in poor)
        {
            daemon.WaitForLog(printer.Name, "Skipped");
            Assert.That(client.Cups.HasQueue(printer.Name), Is.False);
        }
    }

    private static IEnumerable<int?> Resolutions(IppAttributes printer, string format) =>
        format switch
        {
            "image/urf" => printer
                .GetStrings("urf-supported")
                .First(item => item.StartsWith("RS", StringComparison.Ordinal))[2..]
                .Split('-')
                .Select(dpi => (int?)int.Parse(dpi, provider: null)),
            "image/pwg-raster" => printer
                .GetResolutions("pwg-raster-document-resolution-supported")
                .Select(dpi => (int?)dpi.X),
            _ => [null],
        };
}
