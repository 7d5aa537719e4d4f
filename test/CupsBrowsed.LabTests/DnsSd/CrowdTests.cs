namespace CupsBrowsed.LabTests.DnsSd;

public class CrowdTests : BrowserTest
{
    /// <summary>Their records need more objects than Avahi allows one connection.</summary>
    private const int Printers = 270;

    [Test]
    public void Hundreds_of_printers_at_once_all_get_queues([Values] Browser browser)
    {
        var client = StartClient(browser);
        var daemon = StartDaemon(client, browser);
        daemon.WaitForLog("browsing");

        AnnounceCrowdAndWait(client, Printers);

        Assert.That(daemon.LogLines("Cannot browse"), Is.Empty);
    }

    [Test]
    public void When_Avahi_cannot_hold_all_printers_the_built_in_browser_takes_over()
    {
        var client = Lab.StartClient();
        const string Configuration = "/etc/avahi/avahi-daemon.conf";
        client.WriteFile(
            Configuration,
            client
                .ReadFile(Configuration)
                .Replace(
                    "[server]\n",
                    "[server]\ncache-entries-max=260\nobjects-per-client-max=100\n",
                    StringComparison.Ordinal
                )
        );
        client.Avahi.Restart();
        var daemon = client.StartDaemon();
        daemon.WaitForLog("browsing");

        AnnounceCrowdAndWait(client, 80);

        daemon.WaitForLog("cache-entries-max");
        Assert.That(daemon.LogLines("Removed queue"), Is.Empty);
    }

    [Test]
    public void The_built_in_browser_hears_every_sender()
    {
        var client = StartClient(Browser.BuiltIn);
        var daemon = client.StartDaemon();
        daemon.WaitForLog("browsing");

        // Sockets that share a port wrongly each get the packets of only some senders.
        for (var number = 0; number < 8; number++)
        {
            new EmulatedPrinter(
                Lab.AddHost($"device{number}", Addressing.IPv4),
                $"P{number}",
                PrinterModel.PdfOnly
            ).SwitchOn();
        }

        Eventually.True(() => client.Cups.Queues.Length == 8);
    }

    private static void AnnounceCrowdAndWait(LabHost client, int printers)
    {
        new Crowd(client, printers, _ => PrinterModel.PdfOnly).Announce();

        // Counting files spares cupsd from listing hundreds of queues over and over.
        Eventually.True(
            () => Directory.GetFiles(client.PathOf("/etc/cups/ppd"), "*.ppd").Length == printers,
            3 * Eventually.Deadline
        );
        Assert.That(client.Cups.Queues, Has.Length.EqualTo(printers));
    }
}
