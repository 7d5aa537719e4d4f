using CsCheck;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class PpdInjectionTests
{
    /// <summary>Every attribute whose text is read.</summary>
    private static readonly string[] TextAttributes =
    [
        "printer-make-and-model",
        "document-format-supported",
        "ipp-versions-supported",
        "urf-supported",
        "pwg-raster-document-type-supported",
        "pwg-raster-document-sheet-back",
        "pclm-raster-back-side",
        "pclm-compression-method-preferred",
        "media-col-supported",
        "printer-output-tray",
        .. new[]
        {
            "media",
            "media-source",
            "media-type",
            "sides",
            "print-color-mode",
            "output-mode",
            "output-bin",
            "multiple-document-handling",
            "print-content-optimize",
            "print-rendering-intent",
        }.SelectMany(name => new[] { name + "-supported", name + "-default" }),
    ];

    private static readonly string[] TxtKeys =
    [
        "ty",
        "product",
        "usb_MFG",
        "usb_MDL",
        "pdl",
        "URF",
        "Color",
        "Duplex",
        "PaperMax",
    ];

    private static readonly string[] OptionKeys =
    [
        .. OptionNames.All,
        "media",
        "media-col",
        "sides",
        "print-color-mode",
        "finishings",
        "printer-resolution",
        "page-label",
    ];

    private static readonly IppAttribute AllFormats = Formats(
        "image/urf",
        "image/pwg-raster",
        "application/pdf",
        "application/PCLm",
        "application/postscript"
    );

    [TestCaseSource(nameof(TextAttributes))]
    public void No_attribute_can_add_a_line_or_a_keyword(string name)
    {
        foreach (var (index, values) in PpdChecks.HostileText.Array[1, 4].Cases(30).Index())
        {
            var printer = Describe(
                AllFormats,
                Collection(
                    "media-col-default",
                    [
                        [Named("media-source", values[0]), Named("media-type", values[0])],
                    ]
                )
            );
            printer.Set(Named(name, values.Concat(printer.GetStrings(name))));
            Check(PrinterCapabilities.FromIpp(printer).Capabilities!, "", strictly: index % 15 == 0);
        }
    }

    [TestCaseSource(nameof(TxtKeys))]
    public void No_TXT_key_can_add_a_line_or_a_keyword(string key)
    {
        foreach (var (index, value) in PpdChecks.HostileText.Cases(30).Index())
        {
            var txt = TxtRecord.Parse(
                $"{key}={value}{(key == "pdl" ? ",image/urf" : "")}",
                "pdl=image/urf",
                "usb_MDL=Jet"
            );
            Check(PrinterCapabilities.FromTxt(txt).Capabilities!, "", strictly: index % 15 == 0);
        }
    }

    [TestCaseSource(nameof(OptionKeys))]
    public void No_option_of_a_job_or_a_queue_can_add_a_line_or_a_keyword(string key)
    {
        foreach (var value in PpdChecks.HostileText.Cases(20))
        {
            Check(Wide, CupsOptions.Write([new(key, value)]), strictly: false);
        }
    }

    [Test]
    public void No_cluster_name_can_add_a_line_or_a_keyword()
    {
        foreach (var name in PpdChecks.HostileText.Cases(100))
        {
            PpdChecks.HoldsOnlyOurLines(QueuePpd.Generate(new PpdRequest([Laser]) { ClusterName = name }).Text);
        }
    }

    [Test]
    public void No_number_can_spoil_a_PPD()
    {
        var number = Gen.OneOf(
            Gen.Int,
            Gen.Int[0, 30_000],
            Gen.Int[0, 700],
            Gen.OneOfConst(0, -1, int.MaxValue, int.MinValue)
        );
        foreach (var (index, n) in number.Array[12].Cases(200).Index())
        {
            var printer = Make(
                AllFormats,
                Keyword("media-supported"),
                Collection(
                    "media-col-database",
                    [Size(n[0], n[1]), .. Edges("", n[2])],
                    [
                        Collection(
                            "media-size",
                            [
                                [Range("x-dimension", n[3], n[4]), Range("y-dimension", n[5], n[6])],
                            ]
                        ),
                    ]
                ),
                Of(
                    "printer-resolution-supported",
                    new IppResolution(n[7], n[8]),
                    new IppResolution(n[7], n[7], IppResolutionUnit.PerCentimeter)
                ),
                Integer("media-left-margin-supported", n[9]),
                Enum("finishings-supported", n[9], n[10]),
                Enum("print-quality-supported", n[10]),
                Range("copies-supported", n[10], n[11]),
                Integer("pclm-strip-height-preferred", n[11]),
                Integer("pages-per-minute", n[11])
            );
            Check(printer, "", strictly: index % 10 == 0);
        }
    }

    /// <summary>
    /// Checks the queue's PPD, a cluster's, a direct queue's and those that the backend writes for its filters.
    /// </summary>
    private static void Check(PrinterCapabilities printer, string options, bool strictly)
    {
        var cluster = new TestQueue(printer, Laser) { Defaults = options };
        string[] installed =
        [
            new TestQueue(printer) { Defaults = options }
                .Ppd
                .Text,
            cluster.Ppd.Text,
            QueuePpd.Generate(new PpdRequest([printer]) { Direct = true }).Text,
        ];
        foreach (var ppd in installed.Concat(cluster.Plans(options).Select(plan => plan.Rendering!.Ppd)))
        {
            PpdChecks.HoldsOnlyOurLines(ppd);
        }

        var refusal = Matching.Refusal(cluster.Judge(options));
        Assert.That(refusal, Is.EqualTo(SafeText.Line(refusal)));
        if (strictly)
        {
            PpdChecks.PassesCupstestppd(installed[1]);
        }
    }
}
