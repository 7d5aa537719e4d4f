using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class PrintPlanTests
{
    private static readonly SourceDocument Raw = SourceDocument.Of("application/vnd.cups-raw", "printer/q");

    [TestCase(
        "PageSize=A5 InputSlot=Tray2 Duplex=DuplexTumble cupsPrintQuality=High Resolution=1200dpi "
            + "OutputBin=Stacker1 StapleLocation=SinglePortrait"
    )]
    [TestCase(
        "media=iso_a5_148x210mm,tray-2 sides=two-sided-short-edge print-quality=5 "
            + "printer-resolution=1200dpi output-bin=stacker-1 finishings=20"
    )]
    public void Both_spellings_give_the_same_attributes(string options) =>
        Assert.That(
            TestQueue.Show(new TestQueue(Laser).Plans(options)[0].JobAttributes),
            Is.EqualTo(
                "finishings=20 media-col={media-bottom-margin=423 media-left-margin=423 media-right-margin=423 "
                    + "media-size={x-dimension=14800 y-dimension=21000} "
                    + "media-source=tray-2 media-top-margin=423} output-bin=stacker-1 "
                    + "print-color-mode=monochrome print-quality=5 printer-resolution=1200dpi "
                    + "sides=two-sided-short-edge"
            )
        );

    [Test]
    public void A_dialogs_choices_beat_the_defaults_that_cupsd_adds_in_IPP_spelling()
    {
        var sent = new TestQueue(Make()).Sent(
            "ColorModel=Gray Duplex=None print-color-mode=color sides=two-sided-long-edge"
        );
        Assert.That((sent["print-color-mode"], sent["sides"]), Is.EqualTo(("monochrome", "one-sided")));
    }

    [Test]
    public void The_finishings_that_lp_adds_do_not_cancel_the_queues_staple() =>
        Assert.That(
            new TestQueue(Laser) { Defaults = "StapleLocation=SinglePortrait" }.Sent("finishings=3")["finishings"],
            Is.EqualTo("20")
        );

    [Test]
    public void What_a_lone_printer_lacks_is_left_out_and_named()
    {
        var plan = new TestQueue(Photo).Plans("sides=two-sided-long-edge finishings=20")[0];
        Assert.That(TestQueue.Show(plan.JobAttributes), Does.Contain("sides=one-sided").And.Not.Contain("finishings"));
        Assert.That(plan.Ignored, Is.EqualTo(["sides=two-sided-long-edge", "finishings=staple-top-left"]));
    }

    [Test]
    public void Borderless_printing_asks_for_zero_margins() =>
        Assert.That(
            new TestQueue(Photo).Sent("PageSize=4x6.Borderless")["media-col"],
            Does.Contain("media-top-margin=0").And.Contain("x-dimension=10160")
        );

    [Test]
    public void An_old_printer_gets_media_and_output_mode_in_its_own_words()
    {
        var old = Make(
            Keyword("media-col-supported"),
            Keyword("media-supported", "iso-a4-white", "na-letter"),
            Keyword("print-color-mode-supported"),
            Keyword("output-mode-supported", "color", "process-monochrome")
        );
        var sent = new TestQueue(old).Sent("PageSize=Letter ColorModel=Gray");
        Assert.That((sent["media"], sent["output-mode"]), Is.EqualTo(("na-letter", "process-monochrome")));
    }

    [Test]
    public void A_printer_gets_raster_first_and_a_server_PDF()
    {
        var dual = Make(Formats("application/postscript", "application/pdf", "image/pwg-raster"));
        Assert.That(
            new TestQueue(dual).Plans().Select(plan => plan.MimeType),
            Is.EqualTo(["image/pwg-raster", "application/pdf", "application/postscript"])
        );
        Assert.That(
            new TestQueue(Make(OfCups)).Plans().Select(plan => plan.MimeType),
            Is.EqualTo(["application/pdf", "application/postscript"])
        );
    }

    [TestCase("", "300dpi")]
    [TestCase("print-quality=5", "600dpi")]
    [TestCase("Resolution=600dpi cupsPrintQuality=Draft", "600dpi")]
    [TestCase("PageSize=A4 ColorModel=RGB Collate=True Resolution=300dpi cupsPrintQuality=High", "600dpi")]
    [TestCase("Resolution=1234dpi", "300dpi")]
    public void The_resolution_is_one_that_the_format_lists(string options, string expected) =>
        Assert.That(new TestQueue(Photo).Plans(options)[0].Resolution!.ToString(), Is.EqualTo(expected));

    [TestCase("application/pdf", 99, "", 3)]
    [TestCase("application/pdf", 1, "", 1)]
    [TestCase("application/pdf", 2, "", 1)]
    [TestCase("image/urf", 99, "CP1", 1)]
    [TestCase("image/urf", 99, "CP99", 3)]
    [TestCase("image/pwg-raster", 99, "CP99", 1)]
    [TestCase("application/postscript", 99, "", 1)]
    public void Copies_are_made_by_the_printer_or_here_but_never_by_both(
        string format,
        int most,
        string urf,
        int byPrinter
    )
    {
        var queue = new TestQueue(
            Make(Formats(format), Range("copies-supported", 1, most), Keyword("urf-supported", urf, "RS300"))
        );
        var plan = queue.Plans(copies: 3)[0];
        Assert.That((plan.PrinterCopies, plan.Rendering!.Copies), Is.EqualTo((byPrinter, 3 / byPrinter)));
        Assert.That(queue.Sent(copies: 3).GetValueOrDefault("copies", "1"), Is.EqualTo($"{byPrinter}"));
    }

    [Test]
    public void Copies_that_a_printer_cannot_collate_are_made_here()
    {
        var queue = new TestQueue(
            Make(Keyword("multiple-document-handling-supported", "separate-documents-uncollated-copies"))
        );
        Assert.That(
            (queue.Plans(copies: 3)[0].PrinterCopies, queue.Plans("Collate=False", 3)[0].PrinterCopies),
            Is.EqualTo((1, 3))
        );
    }

    [Test]
    public void Stapled_copies_take_a_format_in_which_the_printer_tells_them_apart() =>
        Assert.That(
            new TestQueue(Make(Formats("image/pwg-raster", "application/pdf"), Enum("finishings-supported", 3, 20)))
                .Plans("finishings=20", 2)[0]
                .MimeType,
            Is.EqualTo("application/pdf")
        );

    [Test]
    public void A_plain_job_needs_no_further_pass_over_its_pages()
    {
        Assert.That(new TestQueue(Laser).Plans("number-up=2 page-ranges=3-4", copies: 3)[0].Rendering!.Layout, Is.Null);
        Assert.That(new TestQueue(Photo).Plans()[0].Rendering!.Layout, Is.Null);
    }

    [Test]
    public void In_a_mixed_cluster_only_the_face_up_member_gets_its_pages_backwards()
    {
        var queue = new TestQueue(Laser, Photo);
        Assert.That(queue.Plans(member: 0)[0].Rendering!.Layout, Is.Null);
        Assert.That(queue.Plans(member: 1)[0].Rendering!.Layout, Does.Contain("OutputOrder=Reverse"));
        Assert.That(queue.Plans("outputorder=normal", member: 1)[0].Rendering!.Layout, Is.Null);
    }

    [Test]
    public void A_server_gets_copies_banners_and_its_drivers_options_but_no_layout()
    {
        var sent = new TestQueue(Make(OfCups)).Sent(
            "number-up=4 page-ranges=2-3 landscape OutputOrder=Reverse TonerSave=Max "
                + "job-sheets=standard,none job-uuid=x cups-browsed",
            2
        );
        Assert.That(
            sent.Keys,
            Is.EqualTo([
                "copies",
                "job-sheets",
                "media-col",
                "number-up",
                "print-color-mode",
                "print-quality",
                "print-scaling",
                "sides",
                "TonerSave",
            ])
        );
        Assert.That(
            (sent["number-up"], sent["TonerSave"], sent["job-sheets"]),
            Is.EqualTo(("1", "Max", "standard,none"))
        );
    }

    [Test]
    public void A_raw_queue_gets_the_bytes_and_all_the_options()
    {
        var ticket = new TestQueue(Laser).Ticket(
            "number-up=2 page-ranges=1,3- Cut=Full job-uuid=x time-at-creation=1 document-name-supplied=a cups-browsed",
            2
        );
        var plan = PrintPlan
            .For(ticket, TestQueue.MemberOf(null), Protocol.Ipp, SourceDocument.Of("application/pdf", null))
            .Single();
        Assert.That(
            (plan.Rendering, plan.Repeats, plan.MimeType),
            Is.EqualTo(((Rendering?)null, 1, "application/octet-stream"))
        );
        Assert.That(
            TestQueue.Show(plan.JobAttributes),
            Is.EqualTo($"Cut=Full copies=2 number-up=2 page-ranges=1-1,3-{int.MaxValue}")
        );
    }

    [Test]
    public void A_raw_job_is_never_converted()
    {
        Assert.That(
            new TestQueue(Make(OfCups)).Plans(source: Raw).Single().MimeType,
            Is.EqualTo("application/vnd.cups-raw")
        );
        var plan = new TestQueue(Make()).Plans(copies: 2, protocol: Protocol.AppSocket, source: Raw).Single();
        Assert.That((plan.Rendering, plan.Repeats), Is.EqualTo(((Rendering?)null, 2)));
    }

    [Test]
    public void A_PIN_travels_as_an_operation_attribute()
    {
        var plan = new TestQueue(Make(Integer("job-password-supported", 4))).Plans("job-password=1234")[0];
        Assert.That(
            plan.OperationAttributes.Select(attribute => attribute.Name),
            Is.EqualTo(["job-password", "job-password-encryption"])
        );
        Assert.That(TestQueue.Show(plan.JobAttributes), Does.Not.Contain("1234"));
    }
}
