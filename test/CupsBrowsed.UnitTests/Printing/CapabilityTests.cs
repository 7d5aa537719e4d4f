using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class CapabilityTests
{
    private static readonly IppAttribute[] Changes =
    [
        Text("printer-make-and-model", "Other"),
        Keyword("ipp-versions-supported", "1.1"),
        Formats("application/pdf"),
        Boolean("color-supported", false),
        Range("copies-supported", 1, 5),
        Keyword("sides-default", "two-sided-long-edge"),
        Keyword("media-default", Letter),
        Keyword("media-supported", A4),
        Keyword("media-col-supported", "media-size"),
        Integer("media-top-margin-supported", 500),
        Keyword("media-source-supported", "main"),
        Keyword("media-type-supported", "labels"),
        Dpi("printer-resolution-supported", 300),
        Integer("pages-per-minute", 3),
        Enum("landscape-orientation-requested-preferred", 4),
        Keyword("output-bin-supported", "face-up"),
        Enum("finishings-supported", 3, 4),
    ];

    [Test]
    public void Two_devices_of_one_model_are_equal_wherever_they_stand()
    {
        var one = Make(Uri("printer-uuid", "urn:uuid:1"), Text("printer-location", "Hall"), Enum("printer-state", 3));
        var other = Make(Uri("printer-uuid", "urn:uuid:2"), Text("printer-info", "Mine"), Enum("printer-state", 5));
        Assert.That(one, Is.EqualTo(other));
        Assert.That(one.GetHashCode(), Is.EqualTo(other.GetHashCode()));
        Assert.That(new PpdRequest([one]), Is.EqualTo(new PpdRequest([other])));
    }

    [Test]
    public void Any_change_in_what_a_printer_can_do_makes_it_unequal() =>
        Assert.That(Changes.Where(change => Make(change) == Make()).Select(change => change.Name), Is.Empty);

    [Test]
    public void Capabilities_come_back_equal_from_a_route_file()
    {
        var queue = new TestQueue(
            Laser,
            Photo,
            Wide,
            Make(OfCups),
            Make(Formats("application/PCLm"), Keyword("media-col-supported"))
        );
        var read = RouteFile.Decode(RouteFile.Encode(queue.Route()));
        Assert.That(
            read.Members.Select(member => member.Capabilities),
            Is.EqualTo(queue.Members.Select(member => member.Capabilities))
        );
    }

    [Test]
    public void A_printer_without_a_usable_format_gives_a_reason()
    {
        Assert.That(
            PrinterCapabilities.FromIpp(Describe(Formats())).Problem,
            Is.EqualTo("it names no document format")
        );
        Assert.That(
            PrinterCapabilities.FromIpp(Describe(Formats("application/x-acme"))).Problem,
            Does.EndWith("only application/x-acme")
        );
    }

    [Test]
    public void The_TXT_record_fills_gaps_and_overrules_nothing()
    {
        var txt = TxtRecord.Parse("ty=From TXT", "pdl=image/urf", "URF=W8,RS600,DM3", "Color=F");
        var filled = PrinterCapabilities
            .FromIpp([Text("printer-make-and-model", ""), OutOfBand("document-format-supported", IppTag.NoValue)], txt)
            .Capabilities!;
        Assert.That(
            (filled.MakeAndModel, filled.Color, filled.Formats[0].BackSide),
            Is.EqualTo(("From TXT", false, BackSide.Rotated))
        );
        Assert.That(filled.Supported("sides").Values, Has.Length.EqualTo(3));
        Assert.That(PrinterCapabilities.FromIpp(Describe(), txt).Capabilities, Is.EqualTo(Make()));
    }

    [TestCase("HP DeskJet 3630", false)]
    [TestCase("Hewlett-Packard Officejet", false)]
    [TestCase("HP LaserJet 4", true)]
    [TestCase("Acme Laser", true)]
    public void Plain_PCL_does_not_count_on_an_HP_inkjet(string model, bool usable) =>
        Assert.That(
            PrinterCapabilities.FromTxt(TxtRecord.Parse($"ty={model}", "pdl=application/vnd.hp-PCL")).Capabilities
                is not null,
            Is.EqualTo(usable)
        );

    [Test]
    public void A_raster_format_without_resolutions_borrows_the_other_ones()
    {
        var printer = Make(
            Formats("image/pwg-raster", "image/urf"),
            Keyword("urf-supported", "W8,RS360"),
            Keyword("pwg-raster-document-type-supported", "Sgray_8", "Srgb_8")
        );
        Assert.That(
            printer.Formats.Select(format => $"{format.Format} {format.Resolutions.Single()} {format.Color}"),
            Is.EqualTo(["AppleRaster 360dpi ", "PwgRaster 360dpi Rgb"])
        );
    }

    [Test]
    public void A_format_whose_resolution_would_be_a_guess_comes_last() =>
        Assert.That(
            Make(Formats("image/urf", "application/pdf"), Dpi("printer-resolution-supported")).Formats[0].Format,
            Is.EqualTo(DocumentFormat.Pdf)
        );

    [Test]
    public void A_printer_that_claims_a_CUPS_version_is_still_a_printer()
    {
        Assert.That(Make(Text("cups-version", "1.4"), Enum("printer-type", 4)).IsCupsQueue, Is.False);
        Assert.That(Make(OfCups).IsCupsQueue, Is.True);
        Assert.That(
            PrinterCapabilities
                .FromTxt(TxtRecord.Parse("printer-type=0x6", "pdl=application/pdf"))
                .Capabilities!.IsCupsQueue,
            Is.True
        );
    }

    [Test]
    public void The_media_database_gives_each_size_its_margins_and_its_borderless_form()
    {
        var media = Make(
            Keyword("media-supported"),
            Collection(
                "media-col-database",
                [Size(21000, 29700), .. Edges("", 500)],
                [Size(10160, 15240), .. Edges("", 0)],
                [Size(10160, 15240), .. Edges("", 300)],
                [
                    Collection(
                        "media-size",
                        [
                            [Range("x-dimension", 7620, 21590), Range("y-dimension", 12700, int.MaxValue)],
                        ]
                    ),
                ]
            )
        ).Media;
        Assert.That(
            media.Sizes.Select(size => (size.Sheet.Width, size.Margins.Top, size.Borderless)),
            Is.EqualTo([(21000, 500, false), (10160, 300, true)])
        );
        Assert.That(
            (media.Custom!.Smallest, media.Custom.Largest),
            Is.EqualTo((new Dimensions(7620, 12700), new Dimensions(21590, Dimensions.Largest)))
        );
    }

    [Test]
    public void Envelope_margins_do_not_shrink_every_page() =>
        Assert.That(
            Make(Integer("media-bottom-margin-supported", 2900, 0, 500)).Media.Sizes[0].Margins.Bottom,
            Is.EqualTo(500)
        );

    [Test]
    public void Sizes_without_dimensions_give_way_to_the_usual_ones() =>
        Assert.That(
            Make(Keyword("media-supported"), Collection("media-size-supported", [], [])).Media.DefaultSize,
            Is.EqualTo(new Dimensions(21000, 29700))
        );

    [Test]
    public void Endless_lists_are_cut()
    {
        var printer = Make(
            Keyword("media-supported", Enumerable.Range(10, 50_000).Select(width => $"om_x_{width}x300mm")),
            Keyword("media-type-supported", Enumerable.Range(0, 50_000).Select(number => $"type-{number}"))
        );
        Assert.That(
            (printer.Media.Sizes.Length, printer.Media.Types.Values.Length),
            Is.EqualTo((MediaReader.MaxSizes, Keywords.MaxValues))
        );
    }

    [TestCase("iso_a4_210x297mm", "A4")]
    [TestCase("a4", "A4")]
    [TestCase("iso-a4-white", "A4")]
    [TestCase("na-letter", "Letter")]
    [TestCase("w612h792", "Letter")]
    [TestCase("COM10", "Env10")]
    [TestCase("om_hagaki_100.19x148.17mm", "Postcard")]
    [TestCase("na_index-4x6_4x6in_borderless", "4x6.Borderless")]
    [TestCase("3.5x5.Fullbleed", "3.5x5.Borderless")]
    [TestCase("om_16k_184x260mm", "184x260mm")]
    [TestCase("Custom.9x13cm", "Custom.90x130mm")]
    [TestCase("Custom.144x288", "Custom.50.8x101.6mm")]
    [TestCase("roll_current_62x0mm", null)]
    [TestCase("Custom.NaNxInfinity", null)]
    [TestCase("tray-1", null)]
    public void Every_name_of_a_size_leads_to_its_PPD_name(string name, string? choice) =>
        Assert.That(SizeNames.ChoiceFor(name), Is.EqualTo(choice));
}
