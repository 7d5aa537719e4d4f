using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Backend;

public class RouteOutlookTests
{
    private static readonly Member Laser = Samples.Member(
        "Laser",
        "ty=Laser",
        "pdl=application/pdf",
        "Duplex=T",
        "Color=F"
    );
    private static readonly Member Photo = Samples.Member(
        "Photo",
        "ty=Photo",
        "pdl=application/postscript",
        "Duplex=F",
        "Color=T"
    );

    [Test]
    public void It_names_the_format_of_each_able_member_and_the_reason_of_each_other()
    {
        var outlook = For(Samples.Route(Laser, Photo), "sides=two-sided-long-edge");

        Assert.That(outlook.Refusal, Is.Null);
        Assert.That(
            outlook.Members.Select(member => member.Format ?? member.Reason),
            Is.EqualTo(["application/pdf", "cannot do sides=two-sided-long-edge"])
        );
    }

    [Test]
    public void A_job_that_no_member_can_print_has_its_conflict_named() =>
        Assert.That(
            For(Samples.Route(Laser, Photo), "Duplex=DuplexTumble print-color-mode=color").Refusal,
            Does.Contain("Duplex=DuplexTumble").And.Contain("print-color-mode=color")
        );

    [Test]
    public void A_lone_printer_ignores_what_the_last_member_of_a_cluster_refuses()
    {
        Assert.That(
            For(Samples.Route(Photo), "Duplex=DuplexTumble").Members.Single().Ignored,
            Is.EqualTo(["Duplex=DuplexTumble"])
        );
        Assert.That(For(Samples.Route(Photo) with { IsCluster = true }, "Duplex=DuplexTumble").Refusal, Is.Not.Null);
    }

    [Test]
    public void A_queue_without_members_refuses_nothing() =>
        Assert.That(For(Samples.Route(), "Duplex=DuplexTumble").Refusal, Is.Null);

    private static RouteOutlook For(Route route, string options) =>
        RouteOutlook.For(route, options, 1, ImmutableDictionary<string, string>.Empty);
}
