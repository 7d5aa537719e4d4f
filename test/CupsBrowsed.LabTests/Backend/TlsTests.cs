using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Backend;

public class TlsTests : LabTest
{
    [Test]
    public void A_changed_key_keeps_the_job_waiting_until_it_is_accepted()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        printer.RejectsTls13 = true;
        printer.Announce(Schemes.Both);
        client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        client.Cups.WaitForJob(client.Cups.Print("Laser", TestDocument.Pdf()));
        Assert.That(printer.Jobs[0].Request.Tls, Is.EqualTo(SslProtocols.Tls12));

        printer.Certificate = Certificates.SelfSigned(printer.HostName, expired: true);
        var id = client.Cups.Print("Laser", TestDocument.Pdf());
        client.WaitForStateMessage(
            "Laser",
            "changed certificate",
            ServerKey.FingerprintOf(printer.Certificate),
            "cups-browsed trust Laser"
        );
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));

        var trust = client.CupsBrowsed("trust", "Laser");
        Assert.That(trust.ExitCode, Is.Zero, trust.Error);
        client.Cups.WaitForJob(id);
        Assert.That(
            printer.AllJobs.Select(job => job.Request.Tls),
            Is.EqualTo([SslProtocols.Tls12, SslProtocols.Tls12])
        );
    }

    [Test]
    public void Plain_ipp_follows_broken_tls_with_a_warning_but_never_a_changed_key()
    {
        var client = Lab.StartClient(avahi: false);
        var (printer, spare) = (
            Lab.AddPrinter("Laser", announce: Schemes.None),
            Lab.AddPrinter("Spare", announce: Schemes.None)
        );
        var member = RoutedQueue.MemberFor(printer, Protocol.Ipps, Protocol.Ipp) with
        {
            PinnedKey = ServerKey.FingerprintOf(printer.Certificate),
        };
        var blocked = member with { Endpoints = [member.Endpoints[0] with { Port = 443 }, member.Endpoints[1]] };
        var queue = new RoutedQueue(client, "laser", [blocked]);

        queue.PrintToEnd();
        Assert.That(printer.Jobs[0].Request.Tls, Is.EqualTo(SslProtocols.None));
        client.WaitForCupsLog("Sending the job to Laser without encryption");

        printer.Certificate = Certificates.SelfSigned(printer.HostName);
        queue.Route = queue.Route with { Members = [member] };
        var id = queue.Print();
        queue.WaitForMessage("Waiting", "changed certificate");

        var connections = printer.Connections;
        queue.Route = queue.Route with { Members = [blocked] };
        Eventually.True(() => printer.Connections > connections + 1);
        queue.Route = queue.Route with { Members = [blocked, RoutedQueue.MemberFor(spare)] };
        client.Cups.WaitForJob(id);
        Assert.That((printer.AllJobs.Count, spare.Jobs.Count), Is.EqualTo((1, 1)));
    }

    [Test]
    public void A_certificate_that_the_system_trusts_for_the_name_needs_no_pin()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        printer.RejectsTls13 = true;
        var member = RoutedQueue.MemberFor(printer, Protocol.Ipps) with { PinnedKey = "sha256:00" };
        var queue = new RoutedQueue(
            client,
            "laser",
            [member with { Endpoints = [member.Endpoints[0] with { Host = "another.local" }] }]
        );
        client.WriteFile("/etc/ssl/certs/ca-certificates.crt", printer.Certificate.ExportCertificatePem());

        var id = queue.Print();
        queue.WaitForMessage("changed certificate");
        queue.Route = queue.Route with { Members = [member] };

        client.Cups.WaitForJob(id);
        Assert.That(printer.Jobs.Single().Request.Tls, Is.Not.EqualTo(SslProtocols.None));
    }

    [TestCase("/etc/ssl/certs/ca-certificates.crt")]
    [TestCase("/etc/ssl/certs/office.pem")]
    public void Only_a_valid_chain_to_an_installed_authority_replaces_the_pin(string authorityFile)
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser", announce: Schemes.Both);
        var root = Certificates.Authority("root.example");
        var office = Certificates.Authority("office.example", root);
        client.WriteFile(authorityFile, root.ExportCertificatePem());
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Laser");
        var forClients = new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.2")], critical: false);
        X509Certificate2[] invalid =
        [
            Certificates.Issue(printer.HostName, Certificates.Authority("root.example")),
            Certificates.Issue(printer.HostName, root, expired: true),
            Certificates.Issue(printer.HostName, root, more: forClients),
            Certificates.Issue("another.local", root),
            Certificates.Issue(printer.HostName, office),
        ];

        foreach (var certificate in invalid)
        {
            printer.Certificate = certificate;
            var id = client.Cups.Print("Laser", TestDocument.Pdf());
            client.WaitForStateMessage("Laser", "changed certificate", ServerKey.FingerprintOf(certificate));
            client.Run("cancel", $"{id}");
        }

        Assert.That(printer.AllJobs, Is.Empty);

        printer.Intermediates.Add(office);
        printer.Certificate = Certificates.Issue(printer.HostName, office);
        client.Cups.WaitForJob(client.Cups.Print("Laser", TestDocument.Pdf()));
        Assert.That(printer.Jobs, Has.Count.EqualTo(1));

        daemon.Stop();
        client.StartDaemon();
        var route = client.PathOf(RouteFile.PathFor(StateDirectory.Default, "Laser"));
        Eventually.True(() =>
            RouteFile.Read(route)?.Members[0].PinnedKey == ServerKey.FingerprintOf(printer.Certificate)
        );
    }
}
