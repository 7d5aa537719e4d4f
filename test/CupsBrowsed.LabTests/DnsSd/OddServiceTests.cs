using System.Security.Authentication;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.DnsSd;

public class OddServiceTests : LabTest
{
    [Test]
    public void A_printer_of_the_old_TLS_service_type_prints_and_a_fax_gets_no_queue([Values] bool avahi)
    {
        var client = Lab.StartClient(avahi: avahi);
        var (old, fax) = (Lab.AddPrinter("Old", announce: Schemes.None), Lab.AddPrinter("Fax", announce: Schemes.None));
        Lab.Devices.Mdns.Announce(old.Service("_ipp-tls._tcp"));
        Lab.Devices.Mdns.Announce(fax.Service().WithoutTxt("rp").WithTxt("rp=ipp/faxout", "rfo=ipp/faxout"));
        var daemon = client.StartDaemon();

        client.Cups.WaitForQueue("Old");
        client.PrintPage("Old");
        daemon.WaitForLog("Skipped \"Fax\"", "fax");
        Assert.That(old.Jobs.Single().Request.Tls, Is.Not.EqualTo(SslProtocols.None));
        Assert.That(client.Cups.Queues, Is.EqualTo(["Old"]));
    }

    [Test]
    public void A_name_that_would_make_a_filter_backtrack_without_end_gets_its_verdict()
    {
        var client = Lab.StartClient();
        var name = $"{new string('a', 60)}b";
        Lab.AddPrinter(name);
        Lab.AddPrinter("aaa");
        var daemon = client.StartDaemon("BrowseFilter NOT name ^(a+)+$");

        daemon.WaitForLog("Skipped \"aaa\"", "BrowseFilter");
        client.Cups.WaitForQueue(name);
    }
}
