using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Printing;
using static CupsBrowsed.UnitTests.Printers.Sightings;

namespace CupsBrowsed.UnitTests.Printers;

public class EndpointTests
{
    [Test]
    public void A_printer_that_offers_tls_gets_jobs_over_tls_alone_at_all_of_its_addresses() =>
        Assert.That(
            Describe(Profile(Native("P", link: "eth1"), Native("P", Protocol.Ipps) with { Port = 443 })),
            Is.EqualTo(["Ipps p.local:443 192.168.0.10,192.168.1.10"])
        );

    [TestCase(Protocol.Ipp)]
    [TestCase(Protocol.Lpd)]
    public void A_pinned_printer_stays_on_tls_when_only_a_plain_service_is_announced(Protocol announced) =>
        Assert.That(
            Describe(Profile(Native("P", announced)) with { Pin = new KeyPin("sha256:00", 443, "ipp/print") }),
            Is.EqualTo(["Ipps p.local:443 192.168.0.10"])
        );

    [Test]
    public void Plain_ipp_follows_tls_only_where_the_configuration_allows_it() =>
        Assert.That(
            Describe(Profile(Native("P"), Native("P", Protocol.Ipps)), new Settings { AllowPlainIppFallback = true }),
            Is.EqualTo(["Ipps p.local:631 192.168.0.10", "Ipp p.local:631 192.168.0.10"])
        );

    [Test]
    public void Loopback_comes_first_under_the_name_localhost() =>
        Assert.That(
            Describe(Profile(Native("P", Protocol.Ipps), Native("P", link: "lo"))),
            Is.EqualTo(["Ipp localhost:631 127.0.0.1", "Ipps p.local:631 192.168.0.10"])
        );

    [TestCase("127.0.0.1", false, "Ipp localhost:631 127.0.0.1")]
    [TestCase("127.0.0.1", true, "Ipps localhost:443 127.0.0.1")]
    [TestCase("192.168.0.10", false, "Ipps p.local:443 192.168.0.10")]
    public void An_announcement_on_loopback_escapes_only_a_pin_from_the_network_and_only_if_it_stays_on_loopback(
        string address,
        bool pinnedOnLoopback,
        string expected
    )
    {
        var printer = Profile(Native("P", link: "lo") with { Addresses = [IPAddress.Parse(address)] });
        Assert.That(
            Describe(printer with { Pin = new KeyPin("sha256:00", 443, "ipp/print", pinnedOnLoopback) }),
            Is.EqualTo([expected])
        );
    }

    [TestCase("printer-type=0x4")]
    [TestCase("ty=Printer")]
    public void A_server_or_printer_that_was_pinned_before_its_IPv4_address_was_known_is_still_reached_by_IPv6(
        string txt
    )
    {
        var early = Native("P", Protocol.Ipps, txt: txt) with { Addresses = [IPAddress.Parse("fd00::2")] };
        var pin = new KeyPin("sha256:00", 631, "ipp/print", Ipv6Address: "fd00::2");
        var later = Profile(early with { Addresses = [IPAddress.Parse("192.168.0.10"), .. early.Addresses] }) with
        {
            Pin = pin,
        };
        Assert.That(Endpoints.ForQueries(later, new Settings())[0].Addresses[0], Is.EqualTo("fd00::2"));
    }

    [Test]
    public void Ipp_wins_over_the_older_protocols() =>
        Assert.That(
            Describe(Profile(Native("P", Protocol.AppSocket), Native("P"))),
            Is.EqualTo(["Ipp p.local:631 192.168.0.10"])
        );

    private static IEnumerable<string> Describe(PrinterProfile printer, Settings? settings = null) =>
        Endpoints
            .ForJobs(printer, settings ?? new Settings())
            .Select(endpoint =>
                $"{endpoint.Protocol} {endpoint.Host}:{endpoint.Port} {string.Join(',', endpoint.Addresses)}"
            );
}
