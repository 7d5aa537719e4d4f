using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Queues;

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
    public void A_printer_named_by_address_is_pinned_and_clustered_and_has_no_twin_when_it_is_discovered_too()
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
        var announcement = both.Host.Mdns.Announce(both.Service() with { Name = "Hall" });
        client.WaitForQueues("Hall", "Pool");

        // As when a laptop leaves the office for the VPN.
        both.Host.Mdns.Withdraw([announcement]);
        Eventually.True(() => !client.CupsBrowsed("status").Output.Contains(both.HostName, StringComparison.Ordinal));
        client.Cups.WaitForJob(client.Cups.Print("Hall", TestDocument.Pdf(1)));

        Assert.That(client.Cups.Queues, Is.EquivalentTo(["Hall", "Pool"]));
        Assert.That((far.Jobs.Count, both.Jobs.Count, denied.Connections), Is.EqualTo((1, 1, 0)));
    }

    [Test]
    public void An_outage_of_the_name_server_shows_and_removes_no_named_printer_that_answers()
    {
        var client = Lab.StartClient(avahi: false);
        var dns = new Dnsmasq(Lab.AddHost("dns"));
        var far = Lab.AddPrinter("Far", announce: Schemes.None);
        var hosts = client.ReadFile("/etc/hosts");
        client.AddHostName("far.site.example", far.Address!);
        dns.Serve();
        client.WriteFile("/etc/resolv.conf", $"nameserver {dns.Host.Address}\n");
        var daemon = client.StartDaemon(
            "BrowseRemoteProtocols none\nBrowsePrinter ipp://far.site.example\nBrowseDomain auto\nBrowseInterval 1"
        );
        client.WaitUntilConfirmed(1);

        // The lab's hosts look names up in that file alone.
        client.WriteFile("/etc/hosts", hosts);
        dns.Process.Stop();
        daemon.WaitForLog("BrowseDomain auto: no name server answers");
        var asked = far.Requests.Count;
        Eventually.True(() => far.Requests.Count > asked + 1);

        var sources = client.Status()!.Value.GetProperty("sources").EnumerateArray();
        Assert.That(
            sources.Select(source => $"{source.Text("kind")} {source.Text("state")}"),
            Is.SupersetOf(["browse-printer working", "wide-area failing"])
        );
        client.PrintsAPage("Far", far);
    }
}
