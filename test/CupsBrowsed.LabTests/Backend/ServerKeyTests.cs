using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Backend;

public class ServerKeyTests : LabTest
{
    [Test]
    public void A_server_that_was_first_met_over_IPv6_prints_once_its_IPv4_address_is_known_too()
    {
        var printer = Lab.AddPrinter("Behind", announce: Schemes.None);
        var server = Lab.StartServer();
        server.Cups.AddQueue("laser", printer.Uri);
        var client = Lab.StartClient();
        var daemon = client.StartDaemon("BrowseAllow fd00::/8");
        client.Cups.WaitForQueue("laser_server");
        Eventually.True(() =>
            client.ReadFile("/var/lib/cups-browsed/pins/laser_server.json").Contains("fd00:", StringComparison.Ordinal)
        );

        client.WriteFile(Daemons.ConfigurationFile, "");
        daemon.Send(Signal.Hup);
        Eventually.True(() =>
            client
                .ReadFile("/var/lib/cups-browsed/routes/laser_server.json")
                .Contains($"\"{server.Address}\"", StringComparison.Ordinal)
        );
        client.PrintPage("laser_server");
        Assert.That(printer.Jobs, Has.Count.EqualTo(1));
    }
}
