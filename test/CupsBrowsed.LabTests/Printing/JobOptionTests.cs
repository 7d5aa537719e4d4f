namespace CupsBrowsed.LabTests.Printing;

public class JobOptionTests : LabTest
{
    [Test]
    public void Three_copies_are_three_on_every_kind_of_printer()
    {
        var client = Lab.StartClient();
        PrinterModel[] models =
        [
            PrinterModel.PdfOnly,
            PrinterModel.PdfOnly with
            {
                MaxCopies = 1,
            },
            PrinterModel.RasterOnly,
            PrinterModel.DualFormat,
            PrinterModel.DualFormat.With(IppAttribute.Keyword("urf-supported", "CP99", "W8", "RS300")),
        ];
        var printers = models.Select((model, index) => Lab.AddPrinter($"P{index}", model)).ToList();
        client.StartDaemon();
        foreach (var printer in printers)
        {
            client.Cups.WaitForQueue(printer.Name);
            client.Cups.Print(printer.Name, TestDocument.Pdf(2), "-n", "3", "ColorModel=Gray");
        }

        Assert.That(
            printers.Select(printer => (printer.WaitForJob().Document.PageCount, printer.WaitForJob().Copies)),
            Is.EqualTo([(2, 3), (6, 1), (6, 1), (6, 1), (2, 3)])
        );
        Assert.That(
            printers[1].Jobs[0].Document.PageTexts,
            Is.EqualTo(["Page 1", "Page 2", "Page 1", "Page 2", "Page 1", "Page 2"])
        );

        // cupsd's filters for images and text have their own ideas of who makes collated copies.
        foreach (
            var (index, document) in new[]
            {
                TestDocument.Pdf(1),
                Chart.Png(PaperSize.A5, dpi: 10),
                "text\n"u8.ToArray(),
            }.Index()
        )
        {
            client.Cups.Print("P0", document, "-n", "3", "collate=true");
            client.Cups.Print(
                "P1",
                document,
                "-n",
                "3",
                "multiple-document-handling=separate-documents-collated-copies"
            );
            Assert.That(
                printers[..2]
                    .Select(printer => printer.WaitForJob(index + 2))
                    .Select(job => job.Document.PageCount * job.Copies),
                Is.All.EqualTo(3)
            );
        }
    }

    [Test]
    public void A_jobs_choices_beat_the_queues_defaults_in_either_spelling()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Office", PrinterModel.DualFormat);
        client.StartDaemon();
        client.Cups.WaitForQueue("Office");

        // Left to itself, cupsd would answer a grey default with a print-color-mode that it never takes back.
        client.Cups.Lpadmin("-p", "Office", "-o", "ColorModel=Gray");
        Assert.That((Print().Page.Color, Print("print-color-mode=color").Page.Color), Is.EqualTo((false, true)));

        string[][] defaults =
        [
            ["-o", "Duplex=DuplexNoTumble", "-o", "ColorModel=RGB"],
            ["-o", "sides-default=two-sided-long-edge", "-o", "print-color-mode-default=color"],
        ];
        foreach (var spelling in defaults)
        {
            client.Cups.Lpadmin(["-p", "Office", .. spelling]);
            Assert.That(
                Print(),
                Is.EqualTo(
                    (
                        "two-sided-long-edge",
                        "color",
                        21000,
                        new PrintedPage
                        {
                            Size = (595, 842),
                            Resolution = 300,
                            Color = true,
                            Duplex = true,
                        }
                    )
                )
            );
            var chosen = (
                "one-sided",
                "monochrome",
                14800,
                new PrintedPage
                {
                    Size = (420, 595),
                    Resolution = 300,
                    Color = false,
                    Duplex = false,
                }
            );
            Assert.That(Print("Duplex=None", "ColorModel=Gray", "PageSize=A5"), Is.EqualTo(chosen));
            Assert.That(
                Print("sides=one-sided", "print-color-mode=monochrome", "media=iso_a5_148x210mm"),
                Is.EqualTo(chosen)
            );
        }

        (string?, string?, int?, PrintedPage Page) Print(params string[] options)
        {
            var next = printer.Jobs.Count + 1;

            // To its end, since cupsd starts a running job again when lpadmin changes the PPD.
            client.Cups.WaitForJob(client.Cups.Print("Office", TestDocument.Pdf(1), options));
            var job = printer.WaitForJob(next);
            var width = job
                .Attributes.GetCollection("media-col")
                ?.GetCollection("media-size")
                ?.GetInteger("x-dimension");
            return (
                job.Attributes.GetString("sides"),
                job.Attributes.GetString("print-color-mode"),
                width,
                job.Document.Pages[0]
            );
        }
    }

    [Test]
    public void In_a_cluster_of_unlike_members_layout_copies_and_order_act_once()
    {
        var client = Lab.StartClient();
        var laser = Lab.AddPrinter("Laser", PrinterModel.Laser);
        var inkjet = Lab.AddPrinter("Inkjet", PrinterModel.Wide with { MaxCopies = 1, Bins = ["face-up"] });
        client.StartDaemon("Cluster all: Laser Inkjet\n");
        client.Cups.WaitForQueue("all");
        Eventually.True(() =>
            client.Cups.Ppd("all") is var ppd
            && ppd.Contains("*PageSize A2", StringComparison.Ordinal)
            && ppd.Contains("DuplexTumble", StringComparison.Ordinal)
        );

        // The queue's default is colour, which nobody chose, so it does not keep this job from the monochrome laser.
        client.Cups.Print(
            "all",
            TestDocument.Pdf(8),
            "-n",
            "2",
            "number-up=2",
            "page-ranges=1-2",
            "sides=two-sided-long-edge"
        );
        client.Cups.Print(
            "all",
            TestDocument.Pdf(8),
            "-n",
            "2",
            "number-up=2",
            "page-ranges=1-2",
            "print-color-mode=color"
        );
        Assert.That(laser.WaitForJob().Document.PageTexts, Is.EqualTo(["Page 1 Page 2", "Page 3 Page 4"]));
        Assert.That(
            inkjet.WaitForJob().Document.PageTexts,
            Is.EqualTo(["Page 3 Page 4", "Page 1 Page 2", "Page 3 Page 4", "Page 1 Page 2"])
        );
        Assert.That((laser.Jobs[0].Copies, inkjet.Jobs[0].Copies), Is.EqualTo((2, 1)));
    }
}
