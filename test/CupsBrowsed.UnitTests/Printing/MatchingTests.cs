using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class MatchingTests
{
    private const string WhatLpAdds =
        " finishings=3 number-up=1 print-color-mode=auto job-uuid=urn:uuid:1 cups-browsed";

    [TestCase("", "", "Laser Photo Wide")]
    [TestCase("MediaType=PhotographicGlossy", "media=photographic-glossy", "Photo")]
    [TestCase("Duplex=DuplexNoTumble", "sides=two-sided-long-edge", "Laser")]
    [TestCase("PageSize=A2", "media=iso_a2_420x594mm", "Wide")]
    [TestCase("PageSize=Custom.500x900mm", "media-col={media-size={x-dimension=50000 y-dimension=90000}}", "Wide")]
    [TestCase("PageSize=A4.Borderless", "media=iso_a4_210x297mm_borderless", "Photo")]
    [TestCase("InputSlot=Tray2", "media=A4,tray-2", "Laser")]
    [TestCase("ColorModel=RGB", "output-mode=color", "Photo Wide")]
    [TestCase("ColorModel=Gray", "output-mode=monochrome", "Laser Photo Wide")]
    [TestCase("Resolution=1200dpi", "printer-resolution=1200x1200dpi", "Laser")]
    [TestCase("OutputBin=Stacker1", "output-bin=stacker-1", "Laser")]
    [TestCase("StapleLocation=SinglePortrait PunchMedia=DualPortrait", "finishings=20,74", "Laser")]
    [TestCase("finishings=jog-offset", "finishings=14", "Laser")]
    [TestCase(
        "InputSlot=Auto Duplex=None StapleLocation=None",
        "sides=one-sided media-type=stationery",
        "Laser Photo Wide"
    )]
    [TestCase("FoldType=Half", "finishings=93", "")]
    public void A_job_goes_to_the_members_that_can_do_it_in_either_spelling(string ppd, string ipp, string members)
    {
        var queue = new TestQueue(Laser, Photo, Wide);
        Assert.That(Able(queue, ppd), Is.EqualTo(members));
        Assert.That(Able(queue, ipp), Is.EqualTo(members));
    }

    [Test]
    public void Quality_decides_too() =>
        Assert.That(
            Able(new TestQueue(Make(Enum("print-quality-supported", 4)), Photo), "print-quality=5"),
            Is.EqualTo("Photo")
        );

    [Test]
    public void A_job_that_nobody_can_print_is_told_its_conflicting_options()
    {
        var verdicts = new TestQueue(Laser, Photo).Judge(
            "MediaType=PhotographicGlossy sides=two-sided-long-edge Duplex=DuplexNoTumble"
        );
        Assert.That(
            Matching.Refusal(verdicts),
            Is.EqualTo(
                "No printer of this queue can do MediaType=PhotographicGlossy together with "
                    + "sides=two-sided-long-edge (Duplex=DuplexNoTumble): "
                    + "Laser cannot do MediaType=PhotographicGlossy; "
                    + "Photo cannot do sides=two-sided-long-edge (Duplex=DuplexNoTumble)"
            )
        );
    }

    [Test]
    public void A_default_that_the_user_set_steers_jobs_but_yields_to_their_own_choices()
    {
        var queue = new TestQueue(Laser, Photo, Wide) { Defaults = "sides=two-sided-long-edge" };
        Assert.That(Able(queue, ""), Is.EqualTo("Laser"));
        Assert.That(queue.Judge("")[1].Reason, Is.EqualTo("cannot do the queue's default Duplex=DuplexNoTumble"));
        Assert.That(Able(queue, "MediaType=PhotographicGlossy"), Is.EqualTo("Photo"));
        Assert.That(Able(queue, "sides=one-sided"), Is.EqualTo("Laser Photo Wide"));
    }

    [Test]
    public void A_job_default_that_cupsd_adds_to_each_job_yields_too()
    {
        var queue = new TestQueue(Laser, Photo, Wide) { JobDefaults = "sides=two-sided-long-edge" };
        const string Added = "sides=two-sided-long-edge Duplex=DuplexNoTumble ";
        Assert.That(Able(queue, Added), Is.EqualTo("Laser"));
        Assert.That(Able(queue, Added + "MediaType=PhotographicGlossy"), Is.EqualTo("Photo"));
        Assert.That(queue.Sent("sides=two-sided-long-edge Duplex=None")["sides"], Is.EqualTo("one-sided"));
    }

    [Test]
    public void The_photo_tray_that_cupsd_adds_for_a_small_sheet_is_no_demand()
    {
        var queue = new TestQueue(Make(Keyword("media-supported", "iso_a4_210x297mm", "iso_a6_105x148mm")));
        Assert.That(
            Matching
                .Judge(queue.Ticket("PageSize=A6 InputSlot=Photo"), queue.Members, isCluster: true)
                .Single()
                .CanPrint,
            Is.True
        );
        Assert.That(
            Matching
                .Judge(queue.Ticket("PageSize=A4 InputSlot=Photo"), queue.Members, isCluster: true)
                .Single()
                .CanPrint,
            Is.False
        );
    }

    [TestCase("application/vnd.cups-pdf", "printer/q", true, false)]
    [TestCase("application/pdf", "application/vnd.cups-pdf", true, false)]
    [TestCase("application/pdf", "application/vnd.cups-postscript", false, true)]
    [TestCase("application/vnd.cups-raw", "printer/q", false, false)]
    public void The_two_content_types_tell_what_cupsd_has_done_to_a_job(
        string first,
        string last,
        bool prepared,
        bool byDriver
    ) =>
        Assert.That(
            SourceDocument.Of(first, last),
            Has.Property("IsPrepared").EqualTo(prepared).And.Property("IsDriverOutput").EqualTo(byDriver)
        );

    [Test]
    public void The_defaults_that_a_print_dialog_repeats_yield_to_what_its_user_changed()
    {
        const string Untouched = "PageSize=A4 InputSlot=Auto ColorModel=RGB cupsPrintQuality=Normal Resolution=300dpi ";
        Assert.That(Able(new TestQueue(Laser, Photo), Untouched + "Duplex=None"), Is.EqualTo("Photo"));
        Assert.That(Able(new TestQueue(Laser, Photo), Untouched + "Duplex=DuplexTumble"), Is.EqualTo("Laser"));
    }

    [Test]
    public void A_member_without_the_default_size_is_the_last_resort()
    {
        var labels = Make(
            Text("printer-make-and-model", "Labels"),
            Keyword("media-supported", "om_label_62x100mm"),
            Keyword("media-type-supported", "labels")
        );
        var queue = new TestQueue(Laser, labels);
        Assert.That(
            queue.Judge("").Select(verdict => (verdict.CanPrint, verdict.IsLastResort)),
            Is.EqualTo([(true, false), (true, true)])
        );
        Assert.That(
            queue.Judge("MediaType=Labels").Select(verdict => (verdict.CanPrint, verdict.IsLastResort)),
            Is.EqualTo([(false, false), (true, false)])
        );
    }

    [Test]
    public void A_lone_printer_takes_any_job_but_one_whose_PIN_it_would_ignore()
    {
        Assert.That(Able(new TestQueue(Photo), "sides=two-sided-long-edge media=A0"), Is.EqualTo("Photo"));
        Assert.That(
            Matching.Refusal(new TestQueue(Photo).Judge("job-password=1234")),
            Does.Contain("job-password").And.Not.Contain("1234")
        );
    }

    private static string Able(TestQueue queue, string options) =>
        string.Join(
            ' ',
            queue
                .Judge(WhatLpAdds + " " + options)
                .Where(verdict => verdict.CanPrint)
                .Select(verdict => verdict.Member.Name)
        );
}
