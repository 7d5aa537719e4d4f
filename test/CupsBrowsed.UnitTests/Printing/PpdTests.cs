using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class PpdTests
{
    [Test]
    public void A_printer_offers_its_features_under_the_names_of_CUPS()
    {
        Assert.That(
            Show(new TestQueue(Laser).Ppd),
            Is.EqualTo([
                "PageSize: *A4 A5 Letter",
                "InputSlot: *Auto Tray1 Tray2",
                "ColorModel: *Gray",
                "Duplex: *None DuplexNoTumble DuplexTumble",
                "cupsPrintQuality: Draft *Normal High",
                "Resolution: *600dpi 1200dpi",
                "OutputBin: *Auto FaceDown Stacker1",
                "Collate: *True False",
                "StapleLocation: *None SinglePortrait",
                "PunchMedia: *None DualPortrait",
                "print-scaling: *auto auto-fit fill fit none",
            ])
        );
        Assert.That(Show(new TestQueue(Photo).Ppd), Does.Contain("PageSize: 4x6 4x6.Borderless *A4 A4.Borderless"));
    }

    [TestCase("*PageSize 4x6.Borderless/4 x 6 in (Borderless): ")]
    [TestCase("*ImageableArea 4x6.Borderless: \"0 0 288 432\"")]
    [TestCase("*MediaType PhotographicGlossy/Glossy Photo Paper: ")]
    [TestCase("*MediaType Com.hp.advancedPhoto/HP Advanced Photo: ")]
    [TestCase("*MediaType HPMatte90gsm/HP Matte 90gsm: ")]
    [TestCase("*InputSlot Tray2/Tray 2: ")]
    [TestCase("*StapleLocation SinglePortrait/Top Left: ")]
    [TestCase("*cupsIPPFinishings 20/staple-top-left: \"*StapleLocation SinglePortrait\"")]
    [TestCase("*ParamCustomPageSize Width: 1 points 566.93 1729.13")]
    public void Labels_and_tables_are_written_out(string line) =>
        Assert.That(
            new TestQueue(
                Laser,
                Photo,
                Wide,
                Make(Keyword("media-type-supported", "com.hp.advanced-photo", "HPMatte90gsm"))
            )
                .Ppd
                .Text,
            Does.Contain("\n" + line)
        );

    [Test]
    public void Defaults_follow_the_printers_own()
    {
        var ppd = new TestQueue(
            Make(
                Keyword("sides-default", "two-sided-short-edge"),
                Keyword("print-color-mode-default", "monochrome"),
                Enum("print-quality-default", 3),
                Enum("finishings-supported", 3, 60),
                Enum("finishings-default", 60),
                Keyword("media-source-supported", "main", "manual"),
                Collection(
                    "media-col-default",
                    [
                        [Size(21590, 27940), Keyword("media-source", "manual")],
                    ]
                )
            )
        ).Ppd;
        Assert.That(
            string.Join(' ', ppd.Options.Select(option => option.Default)),
            Is.EqualTo("Letter Manual Gray DuplexTumble Draft 600dpi True EndOfPage auto")
        );
    }

    [Test]
    public void A_cluster_forbids_just_the_pairs_that_no_member_has()
    {
        var text = new TestQueue(Laser, Photo, Wide).Ppd.Text;
        Assert.That(text, Does.Contain("*UIConstraints: *MediaType PhotographicGlossy *Duplex DuplexNoTumble\n"));
        Assert.That(text, Does.Contain("*UIConstraints: *Duplex DuplexNoTumble *MediaType PhotographicGlossy\n"));
        Assert.That(text, Does.Contain("*UIConstraints: *PageSize A2 *Duplex DuplexTumble\n"));
        Assert.That(
            text,
            Does.Not.Contain("*PageSize 4x6 *MediaType")
                .And.Not.Contain("*PageSize A4 *")
                .And.Not.Contain("Constraints: *ColorModel Gray")
        );
    }

    [Test]
    public void One_member_can_print_all_of_a_clusters_defaults_in_any_order_of_members()
    {
        PrinterCapabilities[] all =
        [
            Laser,
            Photo,
            Wide,
            Make(Keyword("media-supported", Letter), Keyword("sides-default", "two-sided-long-edge")),
        ];
        foreach (
            var members in all.SelectMany(one => all.SelectMany(two => all.Select(three => new[] { one, two, three })))
        )
        {
            var options = new TestQueue(members).Ppd.Options;
            Assert.That(
                members.Any(member => options.All(option => new Menu(member).Allows(option.Keyword, option.Default)))
            );
        }
    }

    [Test]
    public void A_cluster_defaults_to_colour_and_to_the_size_that_most_members_take()
    {
        var defaults = new TestQueue(Wide, Laser, Photo).GeneratedDefaults;
        Assert.That(
            (defaults["PageSize"], defaults["ColorModel"], defaults["InputSlot"]),
            Is.EqualTo(("A4", "RGB", "Auto"))
        );
    }

    [Test]
    public void Defaults_are_overridden_in_either_spelling_and_invalid_ones_are_ignored()
    {
        var queue = new TestQueue(Laser)
        {
            Defaults =
                "media-default=a5,tray-2 Duplex=duplextumble sides=one-sided ColorModel=RGB finishings=20 lpi=8 booklet=on",
        };
        var defaults = queue.Ppd.Options.OrderBy(option => option.Keyword);
        Assert.That(
            defaults
                .Where(option => queue.GeneratedDefaults[option.Keyword] != option.Default)
                .Select(option => option.Default),
            Is.EqualTo(["DuplexTumble", "Tray2", "A5", "SinglePortrait"])
        );
        Assert.That(
            CupsOptions.Parse(queue.Defaults).Keys.Where(QueuePpd.Consumes),
            Is.EqualTo(["ColorModel", "Duplex", "finishings", "media-default", "sides"])
        );
    }

    [TestCase("Custom.30x40cm", "300x400mm")]
    [TestCase("300x400mm", "300x400mm")]
    [TestCase("Custom.1x1in", "A2")]
    public void A_custom_size_can_be_the_default_within_the_printers_range(string wanted, string kept)
    {
        var ppd = new TestQueue(Wide) { Defaults = $"PageSize={wanted}" }.Ppd;
        Assert.That(PpdDefaults.Parse(ppd.Text)["PageSize"], Is.EqualTo(kept));
        PpdChecks.PassesCupstestppd(ppd.Text);
    }

    [Test]
    public void Only_a_queue_whose_members_all_stack_face_up_prints_backwards()
    {
        Assert.That(new TestQueue(Photo).Ppd.Text, Does.Contain("*DefaultOutputOrder: Reverse"));
        Assert.That(new TestQueue(Photo, Laser).Ppd.Text, Does.Not.Contain("OutputOrder"));

        // libppd would reverse for this bin by its name, and the backend once more.
        Assert.That(new TestQueue(Photo, Laser).Ppd.Text, Does.Contain("*PageStackOrder FaceUp: Normal"));
    }

    [Test]
    public void Clusters_and_marked_queues_pass_cupstestppd()
    {
        var ppd = QueuePpd.Generate(
            new PpdRequest([Laser, Photo, Wide]) { ClusterName = "büro_2", RemoteMarker = true }
        );
        Assert.That(ppd.Text, Does.Contain("*APRemoteQueueID: \"\"\n").And.Contain($"*NickName: \"{ppd.NickName}\"\n"));
        Assert.That(new TestQueue(Laser).Ppd.Text, Does.Not.Contain("APRemoteQueueID"));
        PpdChecks.PassesCupstestppd(ppd.Text);
    }

    [TestCase("application/pdf", "application/vnd.cups-pdf application/pdf 0 -")]
    [TestCase("image/urf", "image/urf image/urf 0 -")]
    [TestCase("image/pwg-raster", "image/pwg-raster image/pwg-raster 0 -")]
    [TestCase("application/PCLm", "application/PCLm 0 -")]
    [TestCase("application/postscript", "application/postscript 0 -")]
    [TestCase("application/vnd.hp-PCLXL", "gstopxl")]
    [TestCase("application/vnd.hp-PCL", "rastertohp")]
    public void A_direct_queue_has_cupsd_convert_to_the_printers_format(string format, string filter)
    {
        var text = QueuePpd.Generate(new PpdRequest([Make(Formats(format))]) { Direct = true }).Text;
        Assert.That(text, Does.Contain(filter + "\"\n"));
        PpdChecks.PassesCupstestppd(text);
        PpdChecks.HoldsOnlyOurLines(text);
    }

    private static List<string> Show(QueuePpd ppd) =>
        [
            .. ppd.Options.Select(option =>
                $"{option.Keyword}: "
                + string.Join(' ', option.Choices.Select(choice => choice == option.Default ? "*" + choice : choice))
            ),
        ];
}
