using System.Security.Authentication;
using CupsBrowsed.LabTests.Directives;

namespace CupsBrowsed.LabTests.Listings;

public class BrowsePollTests : LabTest
{
    private const string Polling = "BrowseProtocols none\nLocalQueueNamingRemoteCUPS RemoteName\nBrowseInterval 1\n";

    [Test]
    [EffectOf("BrowsePoll", "BrowseInterval")]
    public void A_polled_server_is_followed_by_subscription_and_its_queue_prints()
    {
        var (client, server) = (Lab.StartClient(avahi: false), Lab.StartServer(avahi: false));
        var printer = server.Share("lobby", "-D", "Lobby colour", "-L", "Ground floor");
        server.Cups.AddQueue("private", printer.Uri, shared: false);
        var silent = Lab.AddPrinter("silent", announce: Schemes.None);
        silent.Fault = Fault.NeverAnswer;
        var daemon = client.StartDaemon(
            $"{Polling}HttpRemoteTimeout 600\nBrowsePoll {silent.Address}\nBrowsePoll [{server.Interfaces[0].Address6}]:631"
        );
        client.PrintsAPage("lobby", printer);
        var queue = client.Cups.Queue("lobby")!;
        Assert.That(
            (queue.GetString("printer-info"), queue.GetString("printer-location")),
            Is.EqualTo(("Lobby colour", "Ground floor"))
        );

        int Asked(string operation) => server.Cups.Requests.Count(request => request == operation);
        var (lists, polls) = (Asked("CUPS-Get-Printers"), Asked("Get-Notifications"));
        Eventually.True(() => Asked("Get-Notifications") >= polls + 3);
        Assert.That(Asked("CUPS-Get-Printers"), Is.AtMost(lists + 1), "an unchanged server is not listed again");

        server.Cups.Lpadmin("-p", "private", "-o", "printer-is-shared=true");
        server.Cups.Lpadmin("-x", "lobby");
        client.WaitForQueues("private");

        // A server that has lost its subscriptions gets a new one.
        server.Cups.Stop();
        server.Shell("rm -f /etc/cups/subscriptions.conf*");
        server.Cups.Start();
        server.Cups.Lpadmin("-p", "private", "-c", "pool");
        server.Run("cupsaccept", "pool");
        client.WaitForQueues("private", "pool");
        Assert.That(Asked("Create-Printer-Subscriptions"), Is.EqualTo(2));
        daemon.Stop();
        Eventually.True(() => Asked("Cancel-Subscription") == 1);
    }

    [Test]
    [EffectOf("BrowseTimeout")]
    public void A_server_behind_a_VPN_comes_and_goes_with_its_route()
    {
        var client = Lab.StartClient(avahi: false);
        var server = Lab.StartServer(avahi: false);
        var printer = server.Share("lobby");
        server.Ip("address add 198.51.100.1/32 dev lo");
        client.AddHostName("print.example.org", System.Net.IPAddress.Parse("198.51.100.1"));
        server.Cups.Configure(new CupsdOptions { Sharing = true, Extra = "ServerAlias print.example.org" });
        server.Cups.Restart();
        var daemon = client.StartDaemon($"{Polling}BrowseTimeout 3\nBrowsePoll print.example.org");
        daemon.WaitForLog("Ready");
        daemon.WaitForLog("BrowsePoll print.example.org", "cannot connect");
        for (var time = 0; time < 2; time++)
        {
            client.Ip($"route add 198.51.100.1/32 via {server.Address}");
            client.PrintsAPage("lobby", printer);
            Eventually.True(() => client.Run("lpstat", "-o") == "");
            client.Ip("route del 198.51.100.1/32");
            client.WaitForQueues();
        }
    }

    [Test]
    public void Old_strict_and_misleading_servers_are_polled_in_their_own_ways()
    {
        var client = Lab.StartClient(avahi: false);
        var third = Lab.AddPrinter("third", announce: Schemes.None);
        var old = new EmulatedServer(Lab, "old", "gone") { OnlyIpp1 = true, ClaimedHost = third.Address!.ToString() };
        var (pinned, secure, denied) = (
            new EmulatedServer(Lab, "pinned"),
            new EmulatedServer(Lab, "secure"),
            new EmulatedServer(Lab, "denied")
        );
        secure.Printer.InterceptHttp = request =>
            request.Tls == SslProtocols.None
                ? "HTTP/1.1 426 Upgrade Required\r\nContent-Length: 0\r\n\r\n"u8.ToArray()
                : null;
        var daemon = client.StartDaemon(
            $"{Polling}BrowsePoll {old.Address}\nBrowsePoll {pinned.Address}/version=1.0\n"
                + $"BrowsePoll {secure.Address}\nBrowsePoll {denied.Address}\nBrowseDeny {denied.Address}"
        );
        client.WaitForQueues("old", "gone", "pinned", "secure");
        client.PrintsAPage("old", old.Printer);
        client.PrintsAPage("secure", secure.Printer);
        client.PrintsAPage("pinned", pinned.Printer);
        daemon.WaitForLog($"BrowsePoll {denied.Address}", "BrowseDeny");

        old.Queues = [];
        client.WaitForQueues("pinned", "secure");
        Assert.That(
            pinned.Printer.Requests.Select(request => request.Message.Version).Distinct(),
            Is.EqualTo([new IppVersion(1, 0)])
        );
        Assert.That(
            pinned.Printer.Count(IppOperation.CreatePrinterSubscriptions),
            Is.EqualTo(1),
            "a refusal is remembered"
        );
        Assert.That((third.Connections, denied.Printer.Connections), Is.EqualTo((0, 0)));
    }

    [Test]
    public void A_reload_removes_the_queues_of_the_sources_that_it_drops_and_touches_no_other()
    {
        var client = Lab.StartClient(avahi: false);
        var (kept, dropped, broadcasting) = (
            new EmulatedServer(Lab, "kept"),
            new EmulatedServer(Lab, "dropped"),
            new EmulatedServer(Lab)
        );
        var lasting = $"{Polling}BrowseTimeout 9999\nBrowsePoll {kept.Address}\n";
        var daemon = client.StartDaemon($"{lasting}BrowsePoll {dropped.Address}\nBrowseRemoteProtocols cups");
        Eventually.True(client.HasBrowseSocket);
        Lab.Devices.SendBrowsePacket(broadcasting.Address, client, "6 3 ipp://0.0.0.0/printers/heard\n");
        client.WaitForQueues("kept", "dropped", "heard");

        daemon.ReloadWith($"{lasting}BrowseRemoteProtocols cups");
        client.WaitForQueues("kept", "heard");
        daemon.ReloadWith(lasting);
        client.WaitForQueues("kept");
        Assert.That((client.HasBrowseSocket(), client.Cups.TimesQueueWas("deleted", "kept")), Is.EqualTo((false, 0)));
    }

    [Test]
    public void A_dry_run_lists_a_large_server_and_leaves_no_trace_on_it_or_on_the_network()
    {
        var client = Lab.StartServer("client", avahi: false);
        client.Share("mine");
        var overheard = Lab.AddHost("listener").OverhearBrowsePackets();
        var server = new EmulatedServer(Lab, [.. Enumerable.Range(1, 500).Select(number => $"queue{number}x")]);
        client.WriteFile(Daemons.ConfigurationFile, $"{Polling}BrowsePoll {server.Address}\nBrowseLocalProtocols cups");
        Eventually.True(() =>
            client.CupsBrowsed("discover").Output is var listed && server.Queues.All(listed.Contains)
        );
        Assert.That(
            (server.Printer.Count(IppOperation.CreatePrinterSubscriptions), overheard.Count),
            Is.EqualTo((0, 0))
        );
    }

    [Test]
    [EffectOf("HttpRemoteTimeout")]
    public void A_server_is_given_as_long_to_answer_as_configured()
    {
        var client = Lab.StartClient(avahi: false);
        var slow = new EmulatedServer(Lab, "lobby");
        var answer = slow.Printer.Intercept!;
        slow.Printer.Intercept = request =>
        {
            Thread.Sleep(request.Operation == IppOperation.CupsGetPrinters ? 3000 : 0);
            return answer(request);
        };
        var daemon = client.StartDaemon($"{Polling}BrowsePoll {slow.Address}\nHttpRemoteTimeout 1");
        daemon.WaitForLog($"BrowsePoll {slow.Address}", "no answer");
        Assert.That(client.Cups.Queues, Is.Empty);

        daemon.RestartWith($"{Polling}BrowsePoll {slow.Address}\nHttpRemoteTimeout 60");
        client.WaitForQueues("lobby");
    }
}
