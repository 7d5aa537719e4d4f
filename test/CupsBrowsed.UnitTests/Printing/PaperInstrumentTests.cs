using CupsBrowsed.Ipp;
using CupsBrowsed.Lab;
using static CupsBrowsed.Ipp.IppAttribute;

namespace CupsBrowsed.UnitTests.Printing;

/// <summary>The lab's reading of paper, checked on documents that none of our own code has touched.</summary>
public class PaperInstrumentTests
{
    [TestCase("-sDEVICE=pdfwrite", true)]
    [TestCase("-sDEVICE=ps2write", true)]
    [TestCase("-sDEVICE=pclm -r100", true)]
    [TestCase("-sDEVICE=pwgraster -r100 -dcupsColorSpace=19 -dcupsBitsPerColor=8", true)]
    [TestCase("-sDEVICE=pwgraster -r100 -dcupsColorSpace=3 -dcupsBitsPerColor=8", false)]
    [TestCase("-sDEVICE=appleraster -r100 -dcupsColorSpace=18 -dcupsBitsPerColor=8", false)]
    public void Each_format_gives_back_the_charts_pages(string device, bool color)
    {
        if (device.Contains("pclm", StringComparison.Ordinal) && !Ghostscript.WritesSoundPclm)
        {
            Assert.Ignore("This Ghostscript's own PCLm is damaged.");
        }

        var sides = PageImage.Decode(Convert(Chart.Pdf(2, PaperSize.A5), device)).Select(page => page.Look()).ToList();

        Assert.That(sides.Select(side => side.Marks.Single().Page), Is.EqualTo([1, 2]));
        Assert.That(sides[1].Size.IsCloseTo(PaperSize.A5), sides[1].ToString());
        Assert.That(sides[1].Inked!.IsCloseTo(new Area(0, 0, 148, 210)), sides[1].ToString());
        Assert.That(sides[1].Marks[0].Area.IsCloseTo(new Area(37, 68, 111, 142)), sides[1].ToString());
        Assert.That((sides[1].Color, sides[1].Marks[0].Up), Is.EqualTo((color, Edge.Top)));
    }

    [TestCase(-1, 1, Edge.Top, true)]
    [TestCase(1, -1, Edge.Bottom, true)]
    [TestCase(-1, -1, Edge.Bottom, false)]
    public void A_mirrored_page_is_told_from_a_turned_one(int crossFeed, int feed, Edge up, bool mirrored)
    {
        var mark = PageImage.Decode(Chart.Pdf(1, PaperSize.A5))[0].Look(crossFeed, feed).Marks.Single();
        Assert.That((mark.Page, mark.Up, mark.Mirrored), Is.EqualTo((1, up, mirrored)));
    }

    [Test]
    public void A_face_up_bin_turns_the_stack_over_and_a_wrong_size_is_a_fault()
    {
        IppAttributes job = [Integer("copies", 2), Keyword("media", "iso_a4_210x297mm")];
        var printout = new Printout(Chart.Pdf(2, PaperSize.A5), job, [Keyword("output-bin-supported", "face-up")]);

        Assert.That(printout.Marks.Select(mark => mark.Page), Is.EqualTo([2, 1, 2, 1]));
        Assert.That(printout.Faults.Single(), Does.Contain("for a sheet of 210x297mm"));
    }

    private static byte[] Convert(byte[] pdf, string device)
    {
        var script = $"set -o pipefail; f=$(mktemp); gs -q -dSAFER {device} -o $f - >&2; base64 $f; rm $f";
        return System.Convert.FromBase64String(new Command("bash", "-c", script) { Input = pdf }.Run());
    }
}
