using System.Buffers.Binary;
using CupsBrowsed.Backend.Conversion;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Conversion;

/// <summary>The renderer is a script, in which <c>pages N</c> writes so many pages and <c>$second</c> marks one of two.</summary>
public sealed class RendererFaultTests : ConversionTest
{
    private const string Table = "application/vnd.cups-pdf image/pwg-raster 99 gstoraster\n";

    private static readonly PrintPlan Plan = new TestQueue(
        Make(Formats("image/urf"), Keyword("urf-supported", "W8", "RS300"))
    ).Plans("ColorModel=Gray")[0];

    [Test]
    public async Task The_script_itself_is_a_good_renderer()
    {
        UseRenderer("pages 3");
        Assert.That(PrintedDocument.Inspect(await ConvertAsync(Plan, TestDocument.Pdf(6))).PageCount, Is.EqualTo(6));
    }

    [Test]
    public async Task A_long_document_is_rendered_in_several_runs([Values(1, 2)] int renderers)
    {
        (MostRenderers, PagesEachRun) = (renderers, 2);
        UseRenderer("pages 2");
        Assert.That(PrintedDocument.Inspect(await ConvertAsync(Plan, TestDocument.Pdf(8))).PageCount, Is.EqualTo(8));
    }

    [Test]
    public void The_next_run_does_not_make_up_for_a_missing_page()
    {
        (MostRenderers, PagesEachRun) = (1, 4);
        UseRenderer("pages 3");
        var error = Assert.ThrowsAsync<ConversionException>(() => ConvertAsync(Plan, TestDocument.Pdf(6)));
        Assert.That(error!.Message, Is.EqualTo("the renderer made 3 pages of 4"));
    }

    [TestCase("pages 2", "the renderer made fewer than the document's 6 pages")]
    [TestCase("pages 4", "the renderer made more than the document's 6 pages")]
    [TestCase("pages 2; head -c 1797 $page", "the renderer stopped in the middle of a page")]
    [TestCase("pages 1; kill -9 $$", "the filter gstoraster was ended by signal 9")]
    [TestCase(
        "(until grep -q sleep /proc/$$/comm; do :; done; exit 3) & exec sleep 600",
        "the filter gstoraster waited for a program that had failed"
    )]
    [TestCase("echo '%PDF-1.4'", "the renderer's output is not PWG Raster")]
    [TestCase(
        "pages 3; printf 'ERROR: out of\\rSTATE: +memory\\n' >&2; exit 3",
        "the filter gstoraster failed with status 3: out of STATE: +memory"
    )]
    public void One_renderer_that_goes_wrong_is_an_error_and_never_an_end(string fault, string message)
    {
        UseRenderer($"if [ $second ]; then {fault}; else pages 3; fi");
        var error = Assert.ThrowsAsync<ConversionException>(() => ConvertAsync(Plan, TestDocument.Pdf(6)));
        Assert.That(error!.Message, Is.EqualTo(message));
    }

    [TestCase(276, 100, "at 100x300dpi instead of 300dpi")]
    [TestCase(400, 3, "in 8-bit Black instead of 8-bit Gray")]
    [TestCase(272, 1, "for other sides than the job's")]
    [TestCase(392, 9, "with a damaged header")]
    public void A_page_with_the_wrong_header_is_refused_before_the_first_byte(int field, int value, string how)
    {
        UseRenderer("pages 1", (field, value));
        var error = Assert.ThrowsAsync<ConversionException>(() => OpenAsync(Plan, TestDocument.Pdf()));
        Assert.That(error!.Message, Is.EqualTo($"the renderer made a page {how}"));
    }

    [Test]
    public void A_missing_filter_or_renderer_names_its_package()
    {
        UseFilters(Table, "exit 1", "another");
        Assert.That(
            Missing(),
            Is.EqualTo("no installed filter makes the printer's format; install the package cups-filters")
        );
        UseFilters(Table, "exit 1", "gstoraster");
        Assert.That(Missing(), Is.EqualTo("the filter gstoraster has no renderer; install the package ghostscript"));

        string Missing() =>
            Assert.ThrowsAsync<MissingFilterException>(() => OpenAsync(Plan, TestDocument.Pdf()))!.Message;
    }

    [Test]
    public async Task Cancelling_or_disposing_ends_every_renderer_with_its_children_and_leaves_no_file(
        [Values] bool begun
    )
    {
        UseRenderer($"pages {(begun ? 1 : 0)}; touch $TMPDIR/litter; sleep 600 & echo \"child $! $TMPDIR\" >&2; wait");
        using var cancel = new CancellationTokenSource();
        var opening = OpenAsync(Plan, TestDocument.Pdf(6), cancel.Token);
        Eventually.True(() => Children().Count == 2);
        if (begun)
        {
            await (await opening).DisposeAsync();
        }
        else
        {
            await cancel.CancelAsync();
            Assert.CatchAsync<OperationCanceledException>(() => opening);
        }

        Eventually.True(() =>
            !Children()
                .Exists(child => Directory.Exists($"/proc/{child[1]}/fd/1") || File.Exists($"/proc/{child[1]}/fd/1"))
        );
        Assert.That(Children()[0][2], Does.Not.Exist);

        List<string[]> Children() => [.. Log.Select(line => line.Split(' ')).Where(words => words[0] == "child")];
    }

    private void UseRenderer(string script, params (int Offset, int Value)[] changes)
    {
        // One white pixel of 8-bit grey at 300 dpi, by PWG 5102.4.
        byte[] page = [.. "PwgRaster"u8, .. new byte[1796 - 9], 0, 0, 255];
        (int, int)[] fields = [(276, 300), (280, 300), (372, 1), (376, 1), (384, 8), (388, 8), (392, 1), (400, 18)];
        foreach (var (offset, value) in fields.Concat(changes))
        {
            BinaryPrimitives.WriteInt32BigEndian(page.AsSpan(offset), value);
        }

        File.WriteAllBytes(Path.Combine(Folder, "page"), page);
        var prelude = $$"""
            page={{Folder}}/page
            case $6 in */1.pdf) second=yes ;; esac
            pages() { printf RaS2; for i in $(seq $1); do cat $page; done; }

            """;
        UseFilters(Table, prelude + script, "gstoraster", "gs");
    }
}
