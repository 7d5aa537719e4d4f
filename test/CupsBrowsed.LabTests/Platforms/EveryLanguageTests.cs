using System.Text;

namespace CupsBrowsed.LabTests.Platforms;

/// <summary>What has to hold with any release of CUPS and any arrangement of its filters.</summary>
[Category("EverySystem")]
public class EveryLanguageTests : LabTest
{
    /// <summary>No filter's own default, and quick to render.</summary>
    private const int Dpi = 150;

    private const string LongEdge = "two-sided-long-edge";
    private const string ShortEdge = "two-sided-short-edge";
    private const string Pcl = "application/vnd.hp-PCL";

    [TestCase("image/urf", "image/pwg-raster", "application/pdf", "application/PCLm")]
    [TestCase("application/postscript", "application/vnd.hp-PCLXL", Pcl)]
    public void PDF_PostScript_text_and_a_photo_come_out_right(params string[] formats)
    {
        var client = Lab.StartClient();
        var printers = PrintAllKinds(client, formats);

        using var all = Assert.EnterMultipleScope();
        foreach (var printer in printers)
        {
            var (pdf, postScript, text, photo) = (Paper(1), Paper(2), Paper(3), Paper(4));
            var format = printer.Model.Formats[0];
            Assert.That(new[] { pdf, postScript, text, photo }.Select(paper => paper.Format), Is.All.EqualTo(format));
            AssertChart(pdf, LongEdge, color: format != Pcl, Edge.Top, Edge.Top, Edge.Top, Edge.Top);
            AssertChart(photo, "one-sided", color: format != Pcl, Edge.Top);
            if (format == Pcl)
            {
                // The same sheet as one that is bound on the short edge.
                AssertChart(postScript, LongEdge, color: false, Edge.Top, Edge.Bottom);
            }
            else
            {
                AssertChart(postScript, ShortEdge, color: false, Edge.Top, Edge.Top);
            }

            Assert.That(text.Faults, Is.Empty, $"{text}");
            Assert.That(
                text.Reading.Select(side => side.Inked is { Right: < 105, Bottom: < 50 }),
                Is.EqualTo([true, true]),
                $"{text}"
            );

            Printout Paper(int number) => Printout.Of(printer, printer.WaitForJob(number));
        }
    }

    /// <summary>Such a queue is CUPS's own, so its raster headers come from our PPD alone.</summary>
    [TestCase("image/urf")]
    [TestCase("image/pwg-raster")]
    public void A_Kerberos_printers_queue_has_cupsd_render_as_the_job_chose(string format)
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Lone", ModelFor(format), Schemes.None);
        printer.RequiresKerberos = true;
        printer.Announce();
        client.StartDaemon();
        Assert.That(client.Cups.WaitForQueue("Lone").GetString("device-uri"), Does.StartWith("ipp"));

        // The lab has no tickets, so the queue's filters are run by themselves.
        client.WriteFile("/tmp/chart.pdf", Chart.Pdf(2));
        client.Shell(
            "cupsfilter -e -p /etc/cups/ppd/Lone.ppd -m printer/Lone "
                + "-o Duplex=DuplexNoTumble -o ColorModel=Gray /tmp/chart.pdf >/tmp/out"
        );
        var paper = new Printout(File.ReadAllBytes(client.PathOf("/tmp/out")), [], printer.Description);
        Assert.That(paper.Sides, Is.EqualTo(LongEdge));
        Assert.That(paper.Reading.Select(side => (side.Resolution, side.Color)), Is.All.EqualTo((Dpi, false)));
        Assert.That(paper.Marks.Select(mark => (mark.Page, mark.Up)), Is.EqualTo([(1, Edge.Top), (2, Edge.Top)]));
    }

    private static PrinterModel ModelFor(string format) =>
        (PrinterModel.PdfOnly with { Formats = [format], Resolutions = [Dpi] }).With(
            IppAttribute.Keyword("urf-supported", "V1.4", "CP1", "W8", "SRGB24", $"RS{Dpi}", "DM3"),
            IppAttribute.Keyword("pwg-raster-document-sheet-back", "flipped"),
            IppAttribute.Keyword("pclm-raster-back-side", "rotated")
        );

    private static void AssertChart(Printout paper, string sides, bool color, params Edge[] tops)
    {
        var expected = tops.Select((top, index) => (index + 1, top, false));
        Assert.That(paper.Faults, Is.Empty, $"{paper}");
        Assert.That(paper.Sides, Is.EqualTo(sides), $"{paper}");
        Assert.That(paper.Marks.Select(mark => (mark.Page, mark.Up, mark.Mirrored)), Is.EqualTo(expected), $"{paper}");
        Assert.That(
            paper.Reading.Select(side => (side.Resolution ?? Dpi, side.Color)),
            Is.All.EqualTo((Dpi, color)),
            $"{paper}"
        );

        // In the middle of the sheet, and no smaller than fitting the margins makes it.
        Assert.That(
            paper.Marks.All(mark => mark.Area.IsCloseTo(new Area(54, 97.5, 156, 199.5), tolerance: 4)),
            $"{paper}"
        );
        Assert.That(
            paper.Marks.Select(mark => (mark.Area.Left + mark.Area.Right) / 2),
            Is.All.EqualTo(PaperSize.A4.Width / 2).Within(1),
            $"{paper}"
        );
    }

    private List<EmulatedPrinter> PrintAllKinds(LabHost client, string[] formats)
    {
        var printers = formats.Select((format, index) => Lab.AddPrinter($"P{index}", ModelFor(format))).ToList();
        client.StartDaemon();
        var postScript = Encoding.ASCII.GetBytes((new Command("pdftops", "-", "-") { Input = Chart.Pdf(2) }).Run());
        var photo = Chart.Jpeg(PaperSize.A4, dpi: 50);
        foreach (var printer in printers)
        {
            client.Cups.WaitForQueue(printer.Name);
            client.Cups.Print(printer.Name, Chart.Pdf(4), $"sides={LongEdge}");
            client.Cups.Print(printer.Name, postScript, $"sides={ShortEdge}", "print-color-mode=monochrome");
            client.Cups.Print(printer.Name, "One\n\fTwo\n"u8.ToArray());
            client.Cups.Print(printer.Name, photo, "print-scaling=fit");
        }

        return printers;
    }
}
