using System.Security.Cryptography;
using CupsBrowsed.Backend.Conversion.Raster;
using CupsBrowsed.Lab;
using CupsBrowsed.UnitTests.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Conversion;

/// <summary>Several renderers on one document, with the filters that this system has.</summary>
public sealed class SideBySideTests : ConversionTest
{
    [TestCase("image/urf", "", 1, 7)]
    [TestCase("image/pwg-raster", "sides=two-sided-long-edge", 1, 7)]
    [TestCase("image/urf", "sides=two-sided-long-edge", 2, 16)]
    [TestCase("image/pwg-raster", "output-bin=face-up", 1, 7)]
    public async Task Three_renderers_make_the_very_bytes_that_one_does(
        string format,
        string options,
        int copies,
        int pages
    )
    {
        var printer = Make(
            Formats(format),
            Keyword("urf-supported", "DM3", "W8", "SRGB24", "RS100"),
            Keyword("output-bin-supported", "face-down", "face-up"),
            Range("copies-supported", 1, 1)
        );
        var plan = new TestQueue(printer).Plans(options, copies)[0];
        var (alone, together) = (
            await RenderAsync(plan, 1, TestDocument.Pdf(7)),
            await RenderAsync(plan, 3, TestDocument.Pdf(7))
        );
        Assert.That(together.AsSpan().SequenceEqual(alone));
        Assert.That(PrintedDocument.Inspect(together).PageCount, Is.EqualTo(pages));
    }

    [Test]
    public async Task Renderers_that_are_started_anew_make_the_very_bytes_of_one_run([Values(1, 2)] int renderers)
    {
        var printer = Make(Formats("image/urf"), Keyword("urf-supported", "DM3", "W8", "RS100"));
        var plan = new TestQueue(printer).Plans("sides=two-sided-long-edge")[0];
        var inOneRun = await RenderAsync(plan, 1, TestDocument.Pdf(7));

        PagesEachRun = 2;
        var inSeveral = await RenderAsync(plan, renderers, TestDocument.Pdf(7));

        Assert.That(inSeveral.AsSpan().SequenceEqual(inOneRun));
    }

    [Test]
    public async Task A_renderer_that_was_started_ahead_makes_the_very_bytes_of_any_other(
        [Values(1, 2)] int renderers,
        [Values(0, 2 << 20)] int padding
    )
    {
        var plan = new TestQueue(Make(Formats("image/urf"), Keyword("urf-supported", "W8", "RS100"))).Plans()[0];
        var (plain, attachment) = (Path.Combine(Folder, "plain.pdf"), Path.Combine(Folder, "attachment"));
        await File.WriteAllBytesAsync(plain, TestDocument.Pdf(5));
        await File.WriteAllBytesAsync(attachment, RandomNumberGenerator.GetBytes(padding));
        new Command("qpdf", "--replace-input", plain, "--add-attachment", attachment, "--").Run();
        var document = await File.ReadAllBytesAsync(plain);
        var usual = await RenderAsync(plan, renderers, document);

        ArrivesLate = true;
        var ahead = await RenderAsync(plan, renderers, document);

        Assert.That(ahead.AsSpan().SequenceEqual(usual));
    }

    [Test]
    public async Task A_document_whose_objects_are_packed_in_streams_is_shared_out_too()
    {
        var plain = Path.Combine(Folder, "plain.pdf");
        await File.WriteAllBytesAsync(plain, TestDocument.Pdf(5));
        new Command("qpdf", "--object-streams=generate", plain, plain + ".packed").Run();
        var packed = await File.ReadAllBytesAsync(plain + ".packed");
        var plan = new TestQueue(Make(Formats("image/urf"), Keyword("urf-supported", "W8", "RS100"))).Plans()[0];
        Assert.That(await RenderAsync(plan, 2, packed), Is.EqualTo(await RenderAsync(plan, 1, packed)));
    }

    [Test]
    public void Every_page_has_one_renderer_and_no_sheet_has_two(
        [Values(0, 1, 3, 4, 9, 30, 301)] int pages,
        [Values] bool isTwoSided,
        [Values(1, 2, 8)] int most
    )
    {
        var shares = new PageShares(pages, isTwoSided, most);
        var owned = Enumerable.Range(0, shares.Renderers).Select(shares.PagesOf).ToList();
        Assert.That(owned.SelectMany(own => own).Order(), Is.EqualTo(Enumerable.Range(0, pages)));
        Assert.That(owned.Max(own => own.Length) - owned.Min(own => own.Length), Is.AtMost(isTwoSided ? 2 : 1));
        Assert.That(!isTwoSided || owned.All(own => own.Index().All(page => page.Index % 2 == page.Item % 2)));
    }

    [TestCase(2, "max 100000", "max", 2)]
    [TestCase(64, "max 100000", "max", RendererLimit.Cap)]
    [TestCase(8, "150000 100000", "max", 2)]
    [TestCase(8, "20000 100000", "max", 1)]
    [TestCase(8, "max 100000", "805306368", 3)]
    [TestCase(8, "max 100000", "1000", 1)]
    public void The_renderers_are_as_many_as_the_slice_above_cupsd_allows(
        int cores,
        string cpu,
        string memory,
        int most
    )
    {
        var files = new Dictionary<string, string>
        {
            ["/proc/self/cgroup"] = "0::/system.slice/cups.service\n",
            ["/sys/fs/cgroup/system.slice/cups.service/cpu.max"] = "max 100000\n",
            ["/sys/fs/cgroup/system.slice/cpu.max"] = cpu + "\n",
            ["/sys/fs/cgroup/system.slice/memory.high"] = memory + "\n",
        };
        Assert.That(RendererLimit.Of(cores, 16L << 30, path => files.GetValueOrDefault(path, "")), Is.EqualTo(most));
    }

    private async Task<byte[]> RenderAsync(CupsBrowsed.Printing.PrintPlan plan, int renderers, byte[] document)
    {
        MostRenderers = renderers;
        Log.Clear();
        var data = await ConvertAsync(plan, document);
        Assert.That(
            Log.Where(line => line.StartsWith("Rendering", StringComparison.Ordinal)).Single(),
            Does.EndWith($" {renderers}")
        );
        return data;
    }
}
