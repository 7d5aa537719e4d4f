using CupsBrowsed.LabTests.Directives;

namespace CupsBrowsed.LabTests.DnsSd;

public class BeyondTheLinkTests : LabTest
{
    [Test]
    [EffectOf("BrowseDomain")]
    public void Printers_that_a_site_publishes_in_DNS_get_queues_under_the_access_rules_and_follow_its_changes()
    {
        var client = Lab.StartClient(avahi: false);
        var dns = new Dnsmasq(Lab.AddHost("dns"));
        var laser = Lab.AddPrinter("laser", announce: Schemes.None);
        var annex = Lab.AddPrinter("annex", announce: Schemes.None);
        var denied = Lab.AddPrinter("denied", announce: Schemes.None);
        var fillers = Enumerable.Range(1, 30).Select(number => $"{new string('x', 50)}{number}._ipp._tcp.site.example");
        string[] lasting =
        [
            Dnsmasq.Records(denied, "site.example"),
            Dnsmasq.Records(denied, "site.example", address: "127.0.0.1", name: "inward"),
            Dnsmasq.Records(annex, "annex.example"),
            .. fillers.Select(name => $"ptr-record=_ipp._tcp.site.example,{name}"),
        ];
        dns.Serve([
            Dnsmasq.Records(laser, "site.example"),
            "ptr-record=lb._dns-sd._udp.0.0.1.10.in-addr.arpa,annex.example",
            "ptr-record=b._dns-sd._udp.campus.example,site.example",
            .. lasting,
        ]);

        // Nothing listens at the first.
        client.WriteFile(
            "/etc/resolv.conf",
            $"search campus.example\nnameserver 127.0.0.9\nnameserver {dns.Host.Address}\n"
        );
        var rules = $"BrowseRemoteProtocols none\nBrowseDeny {denied.Address}\n";
        var daemon = client.StartDaemon($"{rules}BrowseDomain auto");

        client.Cups.WaitForQueue("annex");
        client.Cups.WaitForQueue("laser");
        client.Cups.WaitForJob(client.Cups.Print("laser", TestDocument.Pdf(1)));
        daemon.WaitForLog("Skipped \"denied\"");
        daemon.WaitForLog("Skipped \"inward\": 127.0.0.1 is this machine's loopback");
        Assert.That((laser.Jobs.Count, denied.Connections), Is.EqualTo((1, 0)));

        client.WriteFile(Daemons.ConfigurationFile, $"{rules}BrowseDomain site.example");
        daemon.Send(Signal.Hup);
        daemon.WaitForLog("BrowseDomain site.example: ");
        dns.Serve([Dnsmasq.Records(Lab.AddPrinter("later", announce: Schemes.None), "site.example"), .. lasting]);
        Eventually.True(() => client.Cups.Queues is ["later"]);
    }

    [Test]
    [EffectOf("BrowsePrinter")]
    public void A_printer_named_by_address_is_pinned_and_clustered()
    {
        var client = Lab.StartClient();
        var far = Lab.AddPrinter("Far", announce: Schemes.None);
        var both = Lab.AddPrinter("Both", announce: Schemes.None);
        var denied = Lab.AddPrinter("Denied", announce: Schemes.None);
        var daemon = client.StartDaemon(
            $"""
            BrowsePrinter ipps://{far.Address}
            BrowsePrinter {both.Uri} {denied.Uri}
            BrowseDeny {denied.Address}
            Cluster Pool: Far
            """
        );

        client.Cups.WaitForQueue("Both");
        client.Cups.WaitForQueue("Pool");
        client.Cups.WaitForJob(client.Cups.Print("Pool", TestDocument.Pdf(1)));
        Assert.That(client.ReadFile("/var/lib/cups-browsed/routes/pool.json"), Does.Contain("pinnedKey"));

        daemon.WaitForLog($"BrowsePrinter {denied.Uri}");
        client.Cups.WaitForJob(client.Cups.Print("Both", TestDocument.Pdf(1)));

        Assert.That(client.Cups.Queues, Is.EquivalentTo(["Both", "Pool"]));
        Assert.That((far.Jobs.Count, both.Jobs.Count, denied.Connections), Is.EqualTo((1, 1, 0)));
    }
}
