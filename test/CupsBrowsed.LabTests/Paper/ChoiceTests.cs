using static CupsBrowsed.Ipp.IppAttribute;

namespace CupsBrowsed.LabTests.Paper;

/// <summary>Choices that a hand-made queue gets wrong or does not have, judged by the paper alone.</summary>
public class ChoiceTests : LabTest
{
    private LabHost client = null!;

    [Test]
    public void Any_name_of_a_size_gives_that_sheet_with_its_page_unscaled()
    {
        client = Lab.StartClient();
        PrinterModel model = PaperPrinters.Inkjet with { Media = [.. PaperPrinters.Inkjet.Media, PrinterModel.A3] };
        var printer = Lab.AddPrinter("Inkjet", model);
        client.StartDaemon();
        client.Cups.WaitForQueue("Inkjet");

        (string Option, PaperSize Page, PaperSize Sheet)[] cases =
        [
            ("PageSize=4x6.Fullbleed", PaperSize.Photo4x6, PaperSize.Photo4x6),
            ("PageSize=w842h1191", PaperSize.A3, PaperSize.A3),
            ("PageSize=A5.Transverse", PaperSize.A5.Turned(), PaperSize.A5),
            ("media=DL", PaperSize.EnvelopeDl.Turned(), PaperSize.EnvelopeDl),
            ("media=Custom.220x110mm", PaperSize.EnvelopeDl.Turned(), PaperSize.EnvelopeDl),
        ];
        foreach (var (option, page, sheet) in cases)
        {
            var printout = Print(printer, Chart.Pdf(page), option, "print-quality=3");
            Assert.That(printout.Paper.IsCloseTo(sheet) && printout.Faults.IsEmpty, $"{option}: {printout}");
            Assert.That(printout.Marks.Single().Area.Width, Is.EqualTo(Chart.MarkSize(page)).Within(1.5), option);
        }

        var photo = Print(printer, Chart.Jpeg(new PaperSize(160, 90)), "media=4x6.Fullbleed");
        Assert.That(photo.Reading.Single().Inked!.IsCloseTo(new Area(0, 0, 101.6, 152.4)), photo.ToString());

        // cupsd's filters never look at this default.
        client.Cups.Lpadmin("-p", "Inkjet", "-o", "print-scaling=fit");
        var fitted = Print(printer, Chart.Pdf(PaperSize.A5), "print-quality=3");
        Assert.That(fitted.Marks.Single().Area.Width, Is.EqualTo(Chart.MarkSize(PaperSize.A4)).Within(5));
    }

    [Test]
    public void A_staple_is_at_the_readers_top_left_corner_and_none_means_none()
    {
        client = Lab.StartClient();
        var model = PaperPrinters.Laser with { Finishings = [3, 13, 20, 21, 22] };
        var printer = Lab.AddPrinter("Stapler", model.With(Enum("finishings-default", 20)));
        client.StartDaemon();
        client.Cups.WaitForQueue("Stapler");
        var (upright, wide) = (Chart.Pdf(2), Chart.Pdf(2, PaperSize.A4.Turned()));

        // 20 is the sheet's top left corner, and 22 its top right one.
        Assert.That(Staple(upright, "StapleLocation=SinglePortrait"), Is.EqualTo((Edge.Top, 20)));
        Assert.That(Staple(wide, "StapleLocation=SinglePortrait"), Is.EqualTo((Edge.Right, 22)));
        Assert.That(Staple(wide, "StapleLocation=SingleLandscape"), Is.EqualTo((Edge.Right, 22)));
        Assert.That(Staple(upright, "finishings=20", "number-up=2"), Is.EqualTo((Edge.Right, 22)));
        Assert.That(Staple(upright, "finishings=3"), Is.EqualTo((Edge.Top, 3)));
        Assert.That(Staple(upright, "StapleLocation=None"), Is.EqualTo((Edge.Top, 3)));

        // CUPS alone would stand these on their heads.
        Assert.That(Staple(upright, "finishings=20", "-o", "landscape"), Is.EqualTo((Edge.Top, 20)));
        var slides = Print(printer, wide, "finishings=20", "number-up=2");
        Assert.That(slides.Marks.Select(mark => mark.Up), Is.All.EqualTo(Edge.Top));
        Assert.That(slides.Marks[0].Area.Top, Is.LessThan(slides.Marks[1].Area.Top));

        // GTK's applications turn their pages themselves, so only the text tells.
        var turned = "%!PS\n<</PageSize[595 842]>>setpagedevice /Helvetica 20 selectfont 90 rotate "u8.ToArray();
        var line = "50 -50 moveto (A wide table) show showpage\n"u8;
        Assert.That(Print(printer, [.. turned, .. line], "finishings=20").Job.GetInteger("finishings"), Is.EqualTo(21));

        // The booklet maker arranges the pages, so nobody else must.
        var booklet = Print(printer, upright, "Booklet=True");
        Assert.That(booklet.Job.GetIntegers("finishings"), Is.EqualTo([13]));
        Assert.That(booklet.Reading.Select(side => side.Marks.Single().Up), Is.EqualTo([Edge.Top, Edge.Top]));

        (Edge, int?) Staple(byte[] document, params string[] options)
        {
            var printout = Print(printer, document, options);
            return (printout.Marks[0].Up, printout.Job.GetInteger("finishings"));
        }
    }

    [Test]
    public void PCLm_and_PostScript_come_out_whole_and_upright_on_both_sides()
    {
        client = Lab.StartClient();
        var pclm = PrinterModel.PdfOnly with { Formats = ["application/PCLm"], Resolutions = [150] };
        EmulatedPrinter[] printers =
        [
            Lab.AddPrinter("Pclm", pclm.With(Keyword("pclm-raster-back-side", "rotated"))),
            Lab.AddPrinter("PostScript", PrinterModel.PdfOnly with { Formats = ["application/postscript"] }),
        ];
        client.StartDaemon();
        foreach (var printer in printers)
        {
            client.Cups.WaitForQueue(printer.Name);
            var printout = Print(printer, Chart.Pdf(2, PaperSize.A5), "PageSize=A5", "Duplex=DuplexNoTumble");
            Assert.That(printout.Faults, Is.Empty);
            Assert.That(
                printout.Marks.Select(mark =>
                    (mark.Page, mark.Up, mark.Mirrored, mark.Area.IsCloseTo(new(37, 68, 111, 142)))
                ),
                Is.EqualTo([(1, Edge.Top, false, true), (2, Edge.Top, false, true)]),
                printout.ToString()
            );
        }
    }

    [Test]
    public void A_queue_without_a_PPD_prints_colour_and_banners_and_bills_its_user()
    {
        client = Lab.StartClient();
        var model = PaperPrinters.Flipping.With(
            Boolean("job-account-id-supported", true),
            Boolean("job-accounting-user-id-supported", true)
        );
        var printer = Lab.AddPrinter("Plain", model);
        client.StartDaemon("IPPPrinterQueueType NoPPD\n");
        client.Cups.WaitForQueue("Plain");

        var printout = Print(printer, Chart.Pdf(1), "-U", "pat", "job-billing=4711");
        Assert.That(printout.Reading.Single().Color);
        Assert.That(
            (printout.Job.GetString("job-account-id"), printout.Job.GetString("job-accounting-user-id")),
            Is.EqualTo(("4711", "pat"))
        );

        client.Cups.WaitForJob(
            client.Cups.Print("Plain", Chart.Pdf(3), "-n", "2", "page-ranges=2", "job-sheets=standard")
        );
        var sides = printer.Jobs.Skip(1).SelectMany(job => Printout.Of(printer, job).Reading);
        Assert.That(printer.Jobs.Select(job => job.Format), Is.All.EqualTo("image/pwg-raster"));
        Assert.That(sides.Select(side => side.Marks.SingleOrDefault()?.Page), Is.EqualTo(new int?[] { null, 2, 2 }));
    }

    private Printout Print(EmulatedPrinter printer, byte[] document, params string[] options)
    {
        var next = printer.Jobs.Count + 1;
        client.Cups.Print(printer.Name, document, options);
        return Printout.Of(printer, printer.WaitForJob(next));
    }
}
