using CupsBrowsed.LabTests.Packaging;

namespace CupsBrowsed.LabTests.Platforms;

/// <summary>How the service's account gets its rights from cupsd where that is not set up as Debian 12 does it.</summary>
public class AdminRightsTests : LabTest
{
    [TestCase("off")]
    [TestCase("root-only")]
    public void Without_peer_credentials_the_account_makes_and_removes_queues_and_jobs_print(string setting)
    {
        if (File.ReadAllBytes("/usr/sbin/cupsd").AsSpan().IndexOf("root-only"u8) < 0)
        {
            Assert.Ignore("This cupsd has no PeerCred directive.");
        }

        var client = Lab.StartClient();
        client.WriteFile("/etc/cups/cups-files.conf", $"SystemGroup root lpadmin\nPeerCred {setting}\n");
        client.Cups.Restart();
        var printer = Lab.AddPrinter("Laser");
        client.Run(Packages.InstallDeb(client, Packages.Deb));

        client.Run("/etc/init.d/cups-browsed", "start");

        client.Cups.WaitForQueue("Laser");
        client.Cups.WaitForJob(client.Cups.Print("Laser", TestDocument.Pdf(2)));
        Assert.That(printer.Jobs.Single().Document.PageCount, Is.EqualTo(2));

        // It then has a new certificate.
        client.Cups.Restart();
        Lab.AddPrinter("Later");
        client.Cups.WaitForQueue("Later");

        client.Run("/etc/init.d/cups-browsed", "stop");
        Assert.That(client.Cups.Queues, Is.Empty);
        Assert.That(client.Cups.ErrorLog, Does.Not.Contain("Authorized as cups-browsed using PeerCred"));
    }
}
