using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Listings;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Sites;

public class ReloadTests : LabTest
{
    private const string Relay =
        "BrowseLocalProtocols cups\nAllowResharingRemoteCUPSPrinters Yes\nNewBrowsePollQueuesShared Yes";

    private static readonly string[] Choices =
    [
        "AllowResharingRemoteCUPSPrinters Yes",
        "NewBrowsePollQueuesShared Yes",
        "BrowseLocalProtocols cups",
        "BrowseRemoteProtocols none",
        "DNSSDBrowser BuiltIn",
        "BrowseFilter NOT location Attic",
        "CreateIPPPrinterQueues No",
        "LocalQueueNamingRemoteCUPS RemoteName",
        "LocalQueueNamingIPPPrinter MakeModel",
        "IPBasedDeviceURIs IPv4",
        "IPPPrinterQueueType NoPPD",
        "DefaultOptions sides=two-sided-long-edge number-up=2",
        "NewIPPPrinterQueuesShared Yes",
        "AutoClustering No",
        "Cluster pool: attic Laser",
        "LoadBalancing QueueOnServers",
    ];

    /// <summary>Each step is one pair of configurations. The unit tests' simulation takes hundreds.</summary>
    private static int Pairs =>
        int.TryParse(Environment.GetEnvironmentVariable("RELOAD_PAIRS"), out var pairs) ? pairs : 3;

    [Test]
    public void A_machine_that_reloads_is_like_one_that_restarts_after_each_change()
    {
        var server = Lab.StartServer(avahi: false);
        server.Share("lobby");
        server.Share("attic", "-L", "Attic");
        Lab.AddPrinter("Laser", PrinterModel.Laser);
        var random = new Random(17);
        string Next() => $"BrowsePoll {server.Address}\n{string.Join('\n', Choices.Where(_ => random.Next(3) == 0))}";
        var (reloading, restarting) = (Lab.StartClient("reloading"), Lab.StartClient("restarting"));
        var first = Next();
        var (reloaded, restarted) = (reloading.StartDaemon(first), restarting.StartDaemon(first));

        for (var pair = 0; pair < Pairs; pair++)
        {
            WaitUntilSettled(reloading);
            var configuration = Next();
            reloaded.ReloadWith(configuration);
            restarted.RestartWith(configuration);

            restarted.WaitForLog("Created queue");
            WaitUntilSettled(restarting);
            AssertAlike(reloading, restarting, configuration);
        }
    }

    [Test]
    public void A_reload_makes_a_relay_that_passes_on_the_servers_state_and_one_without_sources_ends_the_daemon()
    {
        var (server, relay) = (Lab.StartServer(avahi: false), Lab.StartServer("relay"));
        var heard = Lab.AddHost("listener").OverhearBrowsePackets();
        server.Share("lobby");
        var polling =
            $"BrowseRemoteProtocols none\nBrowsePoll {server.Address}\nBrowseInterval 1\nLocalQueueNamingRemoteCUPS RemoteName\n";
        var daemon = relay.StartDaemon(polling);
        relay.Cups.WaitForQueue("lobby");
        relay.Cups.Lpadmin("-p", "lobby", "-L", "Room 7");
        relay.Cups.Lpadmin("-d", "lobby");

        daemon.ReloadWith(polling + Relay);

        Eventually.True(() =>
            heard.Any(packet => packet.Contains("/printers/lobby \"Room 7\"", StringComparison.Ordinal))
        );
        Eventually.True(() => relay.Cups.DefaultQueue == "lobby");
        server.Shell("cupsdisable lobby; cupsreject lobby");
        Eventually.True(() =>
            heard.Last().Split(' ') is [var type, "5", ..] && (Convert.ToInt32(type, 16) & 0x80000) != 0
        );

        daemon.ReloadWith("BrowseRemoteProtocols none");
        Assert.That((daemon.WaitForExit(), relay.Cups.Queues.Length), Is.EqualTo((0, 0)));
    }

    private static void WaitUntilSettled(LabHost host)
    {
        Eventually.True(() => host.Cups.Queues.Length > 0);
        QueueSteps.Settled(() => host.Cups.QueueWrites);
    }

    private static void AssertAlike(LabHost one, LabHost other, string configuration)
    {
        try
        {
            Eventually.True(() => Describe(one) == Describe(other));
        }
        catch (LabException)
        {
            Assert.That(Describe(one), Is.EqualTo(Describe(other)), configuration);
        }
    }

    private static string Describe(LabHost host)
    {
        var sources = host.Status()?.GetProperty("sources").EnumerateArray().Select(source => source.Text("name"))
            ?? [];
        return string.Join('\n', sources.Concat(host.Cups.Queues.Select(name => Describe(host, name))));
    }

    /// <summary>The type has the bits for shared and for remote.</summary>
    private static string Describe(LabHost host, string name)
    {
        var queue = host.Cups.Queue(name);
        var route = host.ReadFile(CupsBrowsed.Printing.RouteFile.PathFor("/var/lib/cups-browsed", name));
        var numbers = $"{queue?.GetInteger("printer-type"):x} {queue?.GetInteger("number-up-default")}";
        return $"{name} {numbers} {queue?.GetString("printer-info")}\n{route}\n{host.Cups.Ppd(name)}";
    }
}
