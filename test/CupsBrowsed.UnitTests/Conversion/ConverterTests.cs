using System.Text;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Conversion;

/// <summary>With the filters that this system has.</summary>
public sealed class ConverterTests : ConversionTest
{
    [TestCase("application/pdf", null)]
    [TestCase("image/urf", 300)]
    [TestCase("image/pwg-raster", 300)]
    [TestCase("application/PCLm", 300)]
    [TestCase("application/postscript", null)]
    [TestCase("application/vnd.hp-PCLXL", 300)]
    [TestCase("application/vnd.hp-PCL", 300)]
    public async Task Two_copies_of_two_pages_are_four_pages_in_every_format(string format, int? resolution)
    {
        var queue = new TestQueue(
            Make(Formats(format), Range("copies-supported", 1, 1), Dpi("printer-resolution-supported", 300))
        );
        var data = await ConvertAsync(
            queue.Plans("PageSize=A5 ColorModel=Gray", copies: 2)[0],
            TestDocument.Pdf(2, width: 420, height: 595)
        );
        var document = PrintedDocument.Inspect(data);
        Assert.That((document.Format, document.PageCount), Is.EqualTo((format, 4)));
        Assert.That(document.Pages.Select(page => page.Resolution), Is.All.EqualTo(resolution));
        Assert.That(document.Pages.Select(page => page.Color), Has.None.True);
        Assert.That(document.Pages.Select(page => page.Size?.Height ?? 595), Is.All.EqualTo(595).Within(1));
    }

    [TestCase("image/urf", "DM1", "long", "top left")]
    [TestCase("image/urf", "DM2", "long", "bottom left")]
    [TestCase("image/urf", "DM3", "long", "bottom right")]
    [TestCase("image/urf", "DM3", "short", "top left")]
    [TestCase("image/urf", "DM4", "short", "bottom right")]
    [TestCase("image/pwg-raster", "DM2", "short", "top right")]
    [TestCase("image/pwg-raster", "DM3", "long", "bottom right")]
    [TestCase("application/PCLm", "DM3", "long", "bottom right")]
    public async Task The_back_of_a_sheet_is_turned_as_the_printer_wants(
        string format,
        string mode,
        string edge,
        string corner
    )
    {
        var queue = new TestQueue(Make(Formats(format), Keyword("urf-supported", mode, "W8", "SRGB24", "RS100")));
        var data = await ConvertAsync(queue.Plans($"sides=two-sided-{edge}-edge")[0], TestDocument.Pdf(2));
        Assert.That((InkOf(data, 1), InkOf(data, 2)), Is.EqualTo(("top left", corner)));
    }

    [TestCase("", "1 2 1 2")]
    [TestCase("Collate=False", "1 1 2 2")]
    public async Task Copies_made_here_are_collated_unless_the_job_says_otherwise(string options, string order)
    {
        var data = await ConvertAsync(
            new TestQueue(Make(Range("copies-supported", 1, 1))).Plans(options, copies: 2)[0],
            TestDocument.Pdf(2)
        );
        Assert.That(
            PrintedDocument.Inspect(data).PageTexts,
            Is.EqualTo(order.Split(' ').Select(page => $"Page {page}"))
        );
    }

    [Test]
    public async Task A_two_sided_copy_never_starts_on_the_back_of_the_last()
    {
        var data = await ConvertAsync(
            new TestQueue(Make(Range("copies-supported", 1, 1))).Plans("sides=two-sided-long-edge", copies: 2)[0],
            TestDocument.Pdf(1)
        );
        Assert.That(PrintedDocument.Inspect(data).PageTexts, Is.EqualTo(["Page 1", "", "Page 1", ""]));
    }

    [Test]
    public async Task Pages_are_fitted_to_a_member_that_lacks_the_default_size()
    {
        var queue = new TestQueue(Laser, Make(Keyword("media-supported", "na_index-4x6_4x6in")));
        var page = PrintedDocument
            .Inspect(await ConvertAsync(queue.Plans(member: 1)[0], TestDocument.Pdf(1)))
            .Pages.Single();
        Assert.That((page.Size, page.Text), Is.EqualTo((((int, int)?)(288, 432), "Page 1")));
    }

    [Test]
    public async Task A_queue_without_a_PPD_has_its_text_laid_out_here_once()
    {
        var plan = new TestQueue(Laser).Plans(
            "number-up=2 page-ranges=2",
            source: SourceDocument.Of("text/plain", null)
        )[0];
        Assert.That(
            PrintedDocument.Inspect(await ConvertAsync(plan, "a\n\fb\n\fc\n\fd\n"u8.ToArray())).PageTexts,
            Is.EqualTo(["c d"])
        );
    }

    [TestCase("two-sided-long-edge", false)]
    [TestCase("two-sided-short-edge", true)]
    public async Task Plain_pcl_binds_on_the_short_edge_by_turning_its_back_sides(string sides, bool turned)
    {
        var printer = PrinterCapabilities
            .FromTxt(TxtRecord.Parse("pdl=application/vnd.hp-PCL", "Duplex=T"))
            .Capabilities!;
        var data = await ConvertAsync(
            new TestQueue(printer).Plans($"sides={sides}", protocol: Protocol.AppSocket)[0],
            TestDocument.Pdf(2)
        );

        // Each page begins by skipping the blank rows above its text.
        var pages = Encoding.Latin1.GetString(data).Split("\e&a2G");
        var skipped = pages
            .Select(page =>
                int.Parse(
                    page.Split("\e*b")
                        .Select(command => command.Split('Y')[0])
                        .First(count => count.Length > 0 && count.All(char.IsAsciiDigit)),
                    null
                )
            )
            .ToList();
        Assert.That(pages[0], Does.Contain("&l1S"));
        Assert.That(Math.Abs(skipped[1] - skipped[0]), turned ? Is.GreaterThan(300) : Is.LessThan(20));
    }

    [TestCase("application/pdf", "@PJL SET DUPLEX=ON\r\n@PJL SET BINDING=SHORTEDGE\r\n")]
    [TestCase("application/postscript", "<</Duplex true/Tumble true>>setpagedevice")]
    public async Task A_socket_printer_finds_its_settings_in_the_data(string format, string setting)
    {
        var printer = PrinterCapabilities.FromTxt(TxtRecord.Parse($"pdl={format}", "Duplex=T")).Capabilities!;
        var plan = new TestQueue(printer).Plans("sides=two-sided-short-edge", protocol: Protocol.AppSocket)[0];
        var data = await ConvertAsync(plan, TestDocument.Pdf(2));
        Assert.That(Encoding.Latin1.GetString(data).Contains(setting, StringComparison.Ordinal));
        Assert.That((PrintedDocument.Inspect(data).PageCount, plan.JobAttributes.Length), Is.EqualTo((2, 0)));
    }

    [Test]
    public async Task Raw_data_is_repeated_byte_for_byte()
    {
        var plan = new TestQueue(Laser).Plans(
            copies: 2,
            protocol: Protocol.Lpd,
            source: SourceDocument.Of("application/vnd.cups-raw", null)
        )[0];
        Assert.That(await ConvertAsync(plan, [0, 27, 255]), Is.EqualTo(new byte[] { 0, 27, 255, 0, 27, 255 }));
    }

    /// <summary>The quarter of a page in which its first mark lies.</summary>
    private string InkOf(byte[] document, int page)
    {
        const int Side = 40;
        var image = Path.Combine(Folder, "page");
        var reader = Installed().ToPdf("image/pwg-raster")![0];
        var types = $"CONTENT_TYPE={reader.Input} FINAL_CONTENT_TYPE={reader.Output}";
        var toPdf = document is [(byte)'%', ..] ? "cat" : $"{types} {reader.Path} 1 user title 1 ''";
        var toImage = $"pdftoppm -gray -f {page} -singlefile -scale-to-x {Side} -scale-to-y {Side} - \"$0\"";
        new Command("sh", "-c", $"{toPdf} | {toImage}", image) { Input = document }.Run();
        var mark = File.ReadAllBytes(image + ".pgm").AsSpan()[^(Side * Side)..].IndexOfAnyInRange((byte)0, (byte)200);
        return mark < 0
            ? "nowhere"
            : $"{(mark / Side < Side / 2 ? "top" : "bottom")} {(mark % Side < Side / 2 ? "left" : "right")}";
    }
}
