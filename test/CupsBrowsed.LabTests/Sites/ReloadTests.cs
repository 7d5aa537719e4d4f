using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Listings;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Sites;

public class ReloadTests : LabTest
{
    private const string Relay =
        "BrowseLocalProtocols cups\nAllowResharingRemoteCUPSPrinters Yes\nNewBrowsePollQueuesShared Yes";

    /// <summary>The lines that every configuration begins with, so that it has a source and the daemon stays.</summary>
    private const string Common = """
        BrowsePoll server
        AutoShutdownTimeout 3600
        BrowseLDAPServer ldap.example.org
        BrowseLDAPDN ou=printers,dc=example
        BrowseLDAPBindDN cn=reader,dc=example
        BrowseLDAPPassword open sesame
        """;

    /// <summary>A line for each directive.</summary>
    private static readonly string[] Choices = """
        BrowseProtocols none
        BrowseRemoteProtocols dnssd cups ldap
        BrowseLocalProtocols cups
        DNSSDBrowser BuiltIn
        BrowsePoll server/version=1.1
        BrowseDomain site.example
        BrowsePrinter ipp://remote/ipp/print
        BrowseInterval 30
        BrowseTimeout 900
        BrowseLDAPServer ldaps://ldap.example.org
        BrowseLDAPDN dc=example
        BrowseLDAPBindDN CN=Reader,dc=example
        BrowseLDAPPassword open sesame
        BrowseLDAPFilter (printerLocation=Lab)
        BrowseLDAPCACertFile /etc/directory.pem
        CreateLPDSocketPrinterQueues Yes
        AllowResharingRemoteCUPSPrinters Yes
        NewBrowsePollQueuesShared Yes
        HttpRemoteTimeout 20
        BrowseAllow @LOCAL
        BrowseDeny remote
        BrowseOrder Deny,Allow
        BrowseFilter NOT location Attic
        CreateIPPPrinterQueues No
        CreateRemoteCUPSPrinterQueues No
        CreateRemoteRawPrinterQueues Yes
        OnlyUnsupportedByCUPS Yes
        AllowPlainIPPFallback Yes
        LocalQueueNamingRemoteCUPS RemoteName
        LocalQueueNamingIPPPrinter MakeModel
        DNSSDBasedDeviceURIs No
        IPBasedDeviceURIs IPv4
        UseCUPSGeneratedPPDs Yes
        IPPPrinterQueueType NoPPD
        BrowseOptionsUpdate Static
        DefaultOptions sides=two-sided-long-edge number-up=2
        NewIPPPrinterQueuesShared Yes
        UseServerDefaultPrinter Yes
        KeepGeneratedQueuesOnShutdown Yes
        KeepSleepingPrinterQueues 3600
        AutoClustering No
        Cluster pool: attic Laser
        StandbyMembers pool: attic
        OfferLoadedMedia No
        LoadBalancing QueueOnServers
        UpdateCUPSQueuesMaxPerCall 3
        PauseBetweenCUPSQueueUpdates 0
        AutoShutdown On
        AutoShutdownOn NoJobs
        AutoShutdownTimeout 7200
        DomainSocket /run/cups/cups.sock
        HttpLocalTimeout 30
        HttpMaxRetries 2
        NotifLeaseDuration 300
        FrequentNetifUpdate No
        CacheDir /var/cache
        LogDir /var/log
        DebugLogging file
        DebugLogFileSize 10
        """.Split('\n');

    /// <summary>Each step is one pair of configurations. The unit tests' simulation takes hundreds.</summary>
    private static int Pairs =>
        int.TryParse(Environment.GetEnvironmentVariable("RELOAD_PAIRS"), out var pairs) ? pairs : 3;

    [Test]
    public void The_configurations_are_drawn_from_every_directive() =>
        Assert.That(Choices.Select(line => line.Split(' ')[0]), Is.SupersetOf(CoverageTests.Directives.Distinct()));

    [Test]
    public void A_machine_that_reloads_is_like_one_that_restarts_after_each_change()
    {
        var (reloading, restarting) = (Lab.StartClient("reloading"), Lab.StartClient("restarting"));
        AddSources(reloading, restarting);
        var random = new Random(17);
        string Next() => $"{Common}\n{string.Join('\n', Choices.Where(_ => random.Next(3) == 0))}";
        var first = Next();
        var (reloaded, restarted) = (reloading.StartDaemon(first), restarting.StartDaemon(first));
        WaitUntilSettled(reloaded, restarted);

        for (var pair = 0; pair < Pairs; pair++)
        {
            var configuration = Next();
            reloaded.ReloadWith(configuration);
            restarted.RestartWith(configuration);

            WaitUntilSettled(reloaded, restarted);
            AssertAlike(reloading, restarting, $"pair {pair}:\n{configuration}");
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

    private static void WaitUntilSettled(params LabProcess[] daemons)
    {
        Array.ForEach(daemons, daemon => daemon.WaitForLog("BrowsePoll server"));
        QueueSteps.Settled(() => daemons.Sum(daemon => daemon.Host.Cups.QueueWrites));
    }

    /// <summary>A server to poll, a directory, an announced printer, and one that is known by its address.</summary>
    private void AddSources(params LabHost[] desktops)
    {
        var server = Lab.StartServer(avahi: false);
        server.Share("lobby");
        server.Share("attic", "-L", "Attic");
        server.Cups.Lpadmin("-d", "lobby");
        Lab.AddPrinter("Laser", PrinterModel.Laser);
        var remote = Lab.AddPrinter("Remote", announce: Schemes.None);
        var listed = Lab.AddPrinter("Listed", announce: Schemes.None);
        var directory = new Slapd(server);
        directory.Serve(
            Slapd.Printer("listed", listed.Uri, location: "Hall"),
            Slapd.Printer("port", new SocketPrinter(Lab.Devices).Uri, unit: "other")
        );
        foreach (var desktop in desktops)
        {
            desktop.AddHostName("server", server.Address);
            desktop.AddHostName(Slapd.HostName, server.Address);
            desktop.AddHostName("remote", remote.Address!);
            desktop.WriteFile("/etc/directory.pem", directory.Certificate);
        }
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
        var queues = host.Cups.Queues.Select(name => Describe(host, name));
        return string.Join('\n', [$"UDP: {host.HasBrowseSocket()}", .. sources, .. queues]);
    }

    /// <summary>The type has the bits for shared, for remote and for the default.</summary>
    private static string Describe(LabHost host, string name)
    {
        var queue = host.Cups.Queue(name);
        var route = host.ReadFile(CupsBrowsed.Printing.RouteFile.PathFor("/var/lib/cups-browsed", name));
        var numbers = $"{queue?.GetInteger("printer-type"):x} {queue?.GetInteger("number-up-default")}";
        return $"{name} {numbers} {queue?.GetString("printer-info")}\n{route}\n{host.Cups.Ppd(name)}";
    }
}
