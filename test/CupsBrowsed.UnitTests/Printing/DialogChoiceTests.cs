using System.Security.Cryptography;
using CupsBrowsed.Backend.Conversion;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class DialogChoiceTests
{
    private static PrinterCapabilities Copier =>
        Make(
            Enum("finishings-supported", 3, 20, 21, 22, 28, 29, 74),
            Enum("finishings-default", 20),
            Keyword("finishing-template-supported", "none", "staple-top-left", "punch-dual-left", "com.acme-booklet"),
            Keyword("print-content-optimize-supported", "auto", "photo", "text"),
            Collection(
                "job-presets-supported",
                [
                    [
                        Named("preset-name", "Save paper"),
                        Keyword("sides", "two-sided-long-edge"),
                        Enum("print-quality", 3),
                    ],
                ]
            )
        );

    [TestCase(600, "", 600)]
    [TestCase(1200, "", 600)]
    [TestCase(600, "cupsPrintQuality=Draft", 300)]
    [TestCase(300, "Resolution=300dpi cupsPrintQuality=High", 600)]
    [TestCase(600, "Resolution=300dpi cupsPrintQuality=High", 300)]
    public void Raster_follows_the_printers_default_resolution_and_the_chosen_quality(
        int usual,
        string options,
        int dpi
    )
    {
        var printer = Make(
            Formats("image/urf"),
            Keyword("urf-supported", "W8", "RS300-600"),
            Dpi("printer-resolution-supported", 300, 600, 1200),
            Dpi("printer-resolution-default", usual)
        );
        Assert.That(new TestQueue(printer).Plans(options)[0].Resolution!.X, Is.EqualTo(dpi));
    }

    [TestCase("", "20")]
    [TestCase("finishings=3", "3")]
    [TestCase("StapleLocation=None", "3")]
    [TestCase("finishings=74 PunchMedia=DualPortrait", "74")]
    [TestCase("StapleLocation=staple-dual-left", "28")]
    public void A_jobs_finishings_replace_the_printers_default(string options, string sent) =>
        Assert.That(new TestQueue(Copier).Sent(options)["finishings"], Is.EqualTo(sent));

    [Test]
    public void What_cupsd_appends_for_a_job_default_does_not_overrule_the_dialog()
    {
        var queue = new TestQueue(Copier) { JobDefaults = "finishings=28 print-quality=3" };
        var sent = queue.Sent(
            "StapleLocation=None cupsPrintQuality=High finishings=28 print-quality=3 "
                + "cupsPrintQuality=Draft StapleLocation=DualPortrait"
        );
        Assert.That((sent["finishings"], sent["print-quality"]), Is.EqualTo(("3", "5")));
    }

    [TestCase("StapleLocation=SinglePortrait", true, "22")]
    [TestCase("StapleLocation=SingleRevLandscape", true, "22")]
    [TestCase("StapleLocation=SinglePortrait orientation-requested=4", true, "21")]
    [TestCase("StapleLocation=DualPortrait PunchMedia=DualPortrait", true, "29,74")]
    [TestCase("StapleLocation=SinglePortrait number-up=2", true, "20")]
    [TestCase("finishings=20 orientation-requested=4", true, "20")]
    [TestCase("StapleLocation=SingleLandscape", false, "22")]
    public void Staples_turn_with_the_pages_and_holes_do_not(string options, bool landscape, string sent)
    {
        var source = SourceDocument.Prepared with { Spool = new KnownJob(2, null, landscape) };
        var attributes = new TestQueue(Copier).Plans(options, source: source)[0].JobAttributes;
        Assert.That(TestQueue.Show(attributes), Does.Contain($"finishings={sent} "));
    }

    [TestCase("nolandscape", true, true)]
    [TestCase("landscape", false, true)]
    [TestCase("landscape", true, false)]
    [TestCase("nolandscape", false, false)]
    public void A_landscape_option_that_contradicts_the_pages_is_dropped(string option, bool landscape, bool isRedone)
    {
        var source = SourceDocument.Of("application/pdf", "application/vnd.cups-pdf") with
        {
            Spool = new KnownJob(2, "/spool/d1", landscape),
        };
        var rendering = new TestQueue(Copier).Plans(option, source: source)[0].Rendering!;
        Assert.That(rendering.SourcePath, Is.EqualTo(isRedone ? "/spool/d1" : null));
        Assert.That(rendering.Layout ?? "", Does.Not.Contain("landscape").And.Not.Contain("orientation"));
    }

    [TestCase("", "21")]
    [TestCase("outputorder=reverse", "22")]
    public void The_text_of_the_first_page_shows_where_the_readers_corner_is(string options, string sent)
    {
        var source = SourceDocument.Prepared with { Spool = new KnownJob(2, null, false) { TurnsOfPages = [3, 1] } };
        var plan = new TestQueue(Copier).Plans($"finishings=20 {options}", source: source)[0];
        Assert.That(TestQueue.Show(plan.JobAttributes), Does.Contain($"finishings={sent} "));
    }

    [TestCase(40, 0, 0)]
    [TestCase(0, 40, 1)]
    [TestCase(-40, 0, 2)]
    [TestCase(0, -40, 3)]
    public void Text_runs_from_a_lines_first_word_to_its_last(int right, int down, int turns)
    {
        static string Word(int x, int y) => $"""<word xMin="{x}.5" yMin="{y}" xMax="{x + 9}" yMax="{y + 9}">a</word>""";
        var line = $"<line >{Word(99, 99)}{Word(99 + right, 99 + down)}</line>";
        var across = $"<line >{Word(99, 99)}{Word(99 + down, 99 + right)}</line>";

        Assert.That(TextDirection.QuarterTurns(line + "<line ><word xMin=\"1"), Is.EqualTo(turns));
        Assert.That(TextDirection.QuarterTurns(line + across), Is.Null);
        Assert.That(TextDirection.QuarterTurns(""), Is.Null);
    }

    [TestCase(21, false)]
    [TestCase(22, true)]
    public void Landscape_pages_turn_the_way_in_which_the_printer_can_staple_them(int corner, bool clockwise) =>
        Assert.That(Make(Enum("finishings-supported", 3, 20, corner, 29)).TurnsClockwise, Is.EqualTo(clockwise));

    [Test]
    public void A_picture_fills_the_sheet_of_a_printer_whose_only_margins_are_none()
    {
        var queue = new TestQueue(Make([.. Edges("-supported", 0)]));
        var source = SourceDocument.Of("image/jpeg", "application/vnd.cups-pdf") with
        {
            Spool = new KnownJob(1, "/spool/d1", null),
        };
        Assert.That(queue.Plans(source: source)[0].Rendering!.SourceOptions, Is.EqualTo("print-scaling=fill"));
    }

    [TestCase("Page    1 size:  842 x 595 pts (A4)\nPage    1 rot:   0\n", true)]
    [TestCase("Page    1 size:  842 x 595 pts (A4)\nPage    1 rot:   90\n", false)]
    [TestCase("Page    1 size:  595.3 x 841.9 pts\nPage    1 rot:   270\n", true)]
    [TestCase("", null)]
    public void A_page_is_landscape_as_it_is_shown_and_not_as_it_is_stored(string report, bool? landscape) =>
        Assert.That(SpooledJob.IsLandscape(report), Is.EqualTo(landscape));

    [Test]
    public void A_template_goes_in_the_place_of_finishings_and_takes_those_along()
    {
        var sent = new TestQueue(Copier).Sent("cupsFinishingTemplate=PunchDualLeft");
        Assert.That(
            sent["finishings-col"],
            Is.EqualTo("{finishing-template=punch-dual-left},{finishing-template=staple-top-left}")
        );
        Assert.That(sent.Keys, Has.None.EqualTo("finishings"));
    }

    [Test]
    public void A_preset_beats_a_dialogs_defaults_and_gives_way_to_its_changes()
    {
        var queue = new TestQueue(Copier);
        PpdChecks.PassesCupstestppd(queue.Ppd.Text);
        var sent = queue.Sent(
            "PageSize=A4 ColorModel=RGB Collate=True Duplex=None cupsPrintQuality=High APPrinterPreset=SavePaper"
        );
        Assert.That((sent["sides"], sent["print-quality"]), Is.EqualTo(("two-sided-long-edge", "5")));
        Assert.That(
            new TestQueue(Copier) { Defaults = "APPrinterPreset=SavePaper" }.Sent()["print-quality"],
            Is.EqualTo("3")
        );
    }

    [Test]
    public void A_hint_is_sent_where_it_is_known_and_keeps_no_member_from_a_job()
    {
        Assert.That(
            new TestQueue(Copier) { Defaults = "print-content-optimize=photo" }.Sent()["print-content-optimize"],
            Is.EqualTo("photo")
        );
        Assert.That(
            new TestQueue(Copier, Laser).Judge("print-content-optimize=photo").Select(verdict => verdict.CanPrint),
            Is.All.True
        );
    }

    [Test]
    public void Copies_that_are_made_here_are_finished_one_by_one()
    {
        var printer = Make(
            Formats("image/pwg-raster"),
            Enum("finishings-supported", 3, 20),
            Boolean("job-pages-per-set-supported", true)
        );
        var source = SourceDocument.Prepared with { Spool = new KnownJob(3, null, false) };
        var plan = new TestQueue(printer).Plans("finishings=20 sides=two-sided-long-edge", copies: 2, source: source)[
            0
        ];
        Assert.That(TestQueue.Show(plan.JobAttributes), Does.Contain("job-pages-per-set=4"));
    }

    [TestCase("PageSize=A4", null)]
    [TestCase("PageSize=4x6.Borderless", null)]
    [TestCase("PageSize=4x6.Fullbleed", "/spool/d1")]
    [TestCase("PageSize=w288h432", "/spool/d1")]
    [TestCase("media=na_index-4x6_4x6in", null)]
    [TestCase("media=4x6,photo", null)]
    [TestCase("media=4x6in", "/spool/d1")]
    [TestCase("number-up=2", null)]
    [TestCase("print-scaling=auto fit-to-page", "/spool/d1")]
    [TestCase("print-scaling=fill", null)]
    public void A_job_is_laid_out_anew_only_where_cupsd_has_done_it_wrongly(string options, string? path)
    {
        var source = SourceDocument.Of("application/pdf", "application/vnd.cups-pdf") with
        {
            Spool = new KnownJob(1, "/spool/d1", false),
        };
        Assert.That(new TestQueue(Photo).Plans(options, source: source)[0].Rendering!.SourcePath, Is.EqualTo(path));
    }

    [Test]
    public void The_billing_field_is_the_account_of_a_printer_or_a_server()
    {
        var sent = new TestQueue(Make(Boolean("job-account-id-supported", true))).Sent("job-billing=4711");
        Assert.That(
            sent.Where(option => option.Value == "4711").Select(option => option.Key),
            Is.EqualTo(["job-account-id"])
        );
        sent = new TestQueue(Make(OfCups)).Sent("job-billing=4711");
        Assert.That((sent["job-account-id"], sent["job-billing"]), Is.EqualTo(("4711", "4711")));
    }

    [TestCase("none,sha2-256", "", "none")]
    [TestCase("none,sha2-256", "sha2-256", "sha2-256")]
    [TestCase("md5,sha2-256", "", "sha2-256")]
    [TestCase("none,sha2-256", "sha2-224", "sha2-256")]
    [TestCase("none", "sha2-256", "none")]
    [TestCase("", "sha2-256", "sha2-256")]
    public void A_PIN_is_what_its_label_says_in_a_form_that_the_printer_lists(string listed, string asked, string label)
    {
        var printer = Make(
            Integer("job-password-supported", 4),
            Keyword("job-password-encryption-supported", listed.Split(','))
        );
        var options = asked == "" ? "job-password=1234" : $"job-password=1234 job-password-encryption={asked}";
        IppAttributes sent = [.. new TestQueue(printer).Plans(options)[0].OperationAttributes];
        Assert.That(sent.GetString("job-password-encryption"), Is.EqualTo(label));
        Assert.That(
            ((IppOctets)sent.GetValues("job-password")[0]).Value,
            Is.EqualTo(label == "none" ? "1234"u8.ToArray() : SHA256.HashData("1234"u8))
        );
    }

    /// <summary>The hashes of "abc" begin so.</summary>
    [TestCase("md5", "90015098", 16)]
    [TestCase("sha", "A9993E36", 20)]
    [TestCase("sha2-224", "23097D22", 28)]
    [TestCase("sha2-384", "CB00753F", 48)]
    [TestCase("sha2-512", "DDAF35A1", 64)]
    [TestCase("sha2-512_224", "4634270F", 28)]
    [TestCase("sha2-512_256", "53048E26", 32)]
    [TestCase("sha3-224", "E642824C", 28)]
    [TestCase("sha3-256", "3A985DA7", 32)]
    public void Each_hash_that_a_printer_may_list_is_made_once(string method, string start, int bytes)
    {
        var queue = new TestQueue(
            Make(Integer("job-password-supported", 4), Keyword("job-password-encryption-supported", "none", method))
        );
        var hash = Sent("abc");
        Assert.That(hash, Does.StartWith(start).And.Length.EqualTo(bytes * 2));
        Assert.That(Sent($"<{hash}>"), Is.EqualTo(hash));

        string Sent(string password)
        {
            var plan = queue.Plans($"job-password={password} job-password-encryption={method}")[0];
            IppAttributes sent = [.. plan.OperationAttributes];
            Assert.That(sent.GetString("job-password-encryption"), Is.EqualTo(method));
            return Convert.ToHexString([.. ((IppOctets)sent.GetValues("job-password")[0]).Value]);
        }
    }

    private sealed record KnownJob(int? PageCount, string? SubmittedPath, bool? StartsInLandscape) : ISpooledJob
    {
        public int?[] TurnsOfPages { get; init; } = [];

        public int? QuarterTurnsOfText(int page) => TurnsOfPages.ElementAtOrDefault(page - 1);
    }
}
