using System.Net;
using CupsBrowsed.LabTests.Directives;

namespace CupsBrowsed.LabTests.Listings;

public class LegacyBrowsingTests : LabTest
{
    private const string Hearing = "BrowseRemoteProtocols cups\nLocalQueueNamingRemoteCUPS RemoteName\n";
    private const string Sending = "BrowseRemoteProtocols none\nBrowseLocalProtocols cups\n";

    [Test]
    public void A_packet_gives_a_queue_with_its_options_until_its_lease_ends_or_it_is_deleted()
    {
        var (client, server) = (Lab.StartClient(avahi: false), Lab.StartServer(avahi: false));
        var printer = server.Share("lobby");
        server.Cups.Lpadmin("-p", "lobby", "-c", "pool");
        server.Shell("cupsenable pool; cupsaccept pool");
        server.Share("locked");
        client.StartDaemon(Hearing);
        Eventually.True(client.HasBrowseSocket);
        void Send(string packet) => server.SendBrowsePacket(server.Address, client, packet);

        Send(
            "1006 3 ipp://0.0.0.0/printers/lobby \"Ground floor\" \"The \\\"big\\\" one\" \"Acme\" sides=two-sided-long-edge\n"
        );
        Send($"1007 3 ipp://{server.Address}:631/classes/pool \"\" \"Pool\" \"Acme\"\n");
        Send(
            "401006 3 ipp://only-known-there/printers/locked \"\" \"Locked\" \"Acme\" auth-info-required=username,password\n"
        );
        client.PrintsAPage("lobby", printer);
        client.PrintsAPage("pool", printer);
        var lobby = client.Cups.Queue("lobby")!;
        Assert.That(
            (lobby.GetString("printer-info"), lobby.GetString("printer-location")),
            Is.EqualTo(("The \"big\" one", "Ground floor"))
        );
        Assert.That(
            printer.Jobs.Select(job => job.Attributes.GetString("sides")),
            Is.EqualTo(["two-sided-long-edge", "one-sided"])
        );
        Assert.That(
            client.Cups.WaitForQueue("locked").GetStrings("auth-info-required"),
            Is.EqualTo(["username", "password"])
        );

        Send("101006 3 ipp://0.0.0.0/printers/lobby \"\" \"\" \"\"\n");
        Send($"1007 3 ipp://{server.Address}:631/classes/pool \"\" \"Pool\" \"Acme\" lease-duration=1\n");
        client.WaitForQueues("locked");
    }

    [Test]
    public void A_packet_leads_to_no_third_host_unless_both_are_allowed()
    {
        var client = Lab.StartClient(avahi: false);
        var (sender, third) = (
            Lab.AddPrinter("sender", announce: Schemes.None),
            Lab.AddPrinter("third", announce: Schemes.None)
        );
        var local = new EmulatedPrinter(client, "local", PrinterModel.PdfOnly, IPAddress.Loopback, 8631);
        local.Listen();
        var far = IPAddress.Parse("10.99.0.1");
        Lab.Devices.Ip($"address add {far}/32 dev lo");
        client.Ip($"route add {far}/32 via {Lab.Devices.Address}");
        client.AddHostName("third.example.org", third.Address!);
        void Announce(IPAddress from, string host, string queue) =>
            Lab.Devices.SendBrowsePacket(from, client, $"6 3 ipp://{host}/printers/{queue} \"\" \"{queue}\" \"\"\n");
        void AnnounceAll()
        {
            Eventually.True(client.HasBrowseSocket);
            Announce(sender.Address!, $"{third.Address}", "byaddress");
            Announce(sender.Address!, "third.example.org", "byname");
            Announce(sender.Address!, "127.0.0.1:8631", "loopback");
            Announce(far, "0.0.0.0", "offlink");
            Announce(sender.Address!, "0.0.0.0", "honest");
        }

        var daemon = client.StartDaemon(Hearing);
        AnnounceAll();
        daemon.WaitForSkips("another host", "byaddress", "byname");
        daemon.WaitForSkips("loopback", "loopback");
        daemon.WaitForSkips("not on a local network", $"browse packets from {far}");
        client.WaitForQueues("honest");
        Assert.That(third.Connections, Is.Zero);

        daemon.RestartWith($"{Hearing}BrowseAllow {sender.Address}\nBrowseAllow {third.Address}");
        AnnounceAll();
        client.WaitForQueues("honest", "byaddress", "byname");
        client.PrintsAPage("byname", third);
        Assert.That(local.Connections, Is.Zero);
    }

    [Test]
    public void Packets_of_real_servers_give_queues_except_for_a_fax()
    {
        var files = Directory.GetFiles($"{Corpus}/browse");
        var client = Lab.StartClient(avahi: false);
        var server = new EmulatedPrinter(Lab.AddHost("old"), "old", PrinterModel.PdfOnly);
        server.Listen();
        string[] named = ["192.168.1.106", "10.0.0.1"];
        server.Host.Ip(named.Select(address => $"address add {address}/32 dev lo"));
        client.Ip(named.Select(address => $"route add {address}/32 via {server.Host.Address}"));
        var daemon = client.StartDaemon("BrowseRemoteProtocols cups\nBrowseAllow All");
        Eventually.True(client.HasBrowseSocket);
        Array.ForEach(files, file => server.Host.SendBrowsePacket(server.Host.Address, client, File.ReadAllText(file)));

        client.WaitForQueues(
            "ML_1710P_print1_example_com",
            "EPSON_Stylus_Photo_1400_192_168_1_106",
            "psc_1310_series_host1",
            "EPSON_Stylus_COLOR_680_10_0_0_1"
        );
        daemon.WaitForSkips("fax", "Internal Modem");
        Assert.That(
            client.Cups.Queue("EPSON_Stylus_Photo_1400_192_168_1_106")!.GetString("printer-location"),
            Is.EqualTo("User Name’s iMac (3)")
        );
        client.PrintsAPage("EPSON_Stylus_COLOR_680_10_0_0_1", server);
    }

    [Test]
    [EffectOf("BrowseLocalProtocols")]
    public void Shared_queues_are_broadcast_on_each_link_and_deleted_on_removal_and_shutdown_but_not_on_reload()
    {
        var server = Lab.StartServer(avahi: false);
        var second = server.Connect(Lab.AddLink());
        var farHost = Lab.AddUnconnectedHost("far");
        farHost.Connect(second.Link);
        var (near, far) = (Lab.AddHost("near").OverhearBrowsePackets(), farHost.OverhearBrowsePackets());
        var printer = server.Share("lobby", "-D", "The \"big\" one", "-L", "Büro");
        server.Cups.AddQueue("private", printer.Uri, shared: false);
        var daemon = server.StartDaemon($"{Sending}BrowseInterval 3600\nBrowseTimeout 7200");
        string[] Deleted() =>
            [.. near.Where(BrowsePort.IsDeletion).Select(packet => packet.Split(' ')[2].Split('/')[^1])];

        Eventually.True(() => !near.IsEmpty && !far.IsEmpty);
        Assert.That(
            near.First(),
            Does.Match(
                $"""^[0-9a-f]+ 3 ipp://{server.Address}:631/printers/lobby "Büro" "The ”big” one" ".+" """
                    + @"lease-duration=7200 uuid=urn:uuid:\S+ job-sheets=none,none .*\n$"
            )
        );
        Assert.That(far.First(), Does.Contain($" ipp://{second.Address}:631/printers/lobby "));
        Assert.That(server.HasBrowseSocket(), Is.False, "sending needs no open port");

        server.Share("brief");
        Eventually.True(() => near.Any(packet => packet.Contains("/brief ", StringComparison.Ordinal)));
        server.Cups.Lpadmin("-x", "brief");
        Eventually.True(() => Deleted().Contains("brief"));

        daemon.ReloadWith($"{Sending}BrowseInterval 1");
        Eventually.True(() =>
            near.Count(packet => packet.Contains("lease-duration=300 ", StringComparison.Ordinal)) >= 3
        );
        Assert.That(Deleted(), Does.Not.Contain("lobby"));

        server.Cups.Kill();
        daemon.Stop();
        Eventually.True(() => Deleted().Contains("lobby"));
        Assert.That(near, Has.None.Contain("/private"));
    }

    [Test]
    public void A_restricted_queue_stays_broadcast_under_the_port_that_cupsd_serves()
    {
        var server = Lab.StartServer(avahi: false);
        var heard = Lab.AddHost("listener").OverhearBrowsePackets();
        server.Cups.Stop();
        server.Shell($"sed -i 's/^Port 631/Listen localhost:631\\nListen {server.Address}:8631/' /etc/cups/cupsd.conf");
        server.Cups.Start();
        server.Run("chmod", "600", "/etc/cups/cupsd.conf");
        server.Share("payroll", "-u", "allow:bob", "-D", "24\" plotter");
        var byHand = Lab.AddPrinter("Laser", announce: Schemes.None);
        server.Cups.AddQueue("mine", byHand.Uri, shared: false, arguments: ["-u", "allow:bob"]);
        Lab.AddPrinter("Other");
        var daemon = server.StartUnprivilegedDaemon("BrowseLocalProtocols cups\nBrowseInterval 1");

        // Making a queue needs the daemon's name, by which cupsd then filters its lists.
        server.Cups.WaitForQueue("Other");
        heard.Clear();
        Eventually.True(() => heard.Count >= 3);
        byHand.Announce(Schemes.Ipp);

        daemon.WaitForSkips("by hand, as mine", "Laser");
        Assert.That(heard.Where(BrowsePort.IsDeletion), Is.Empty);
        var fields = heard.Last().Split('"');
        Assert.That(fields[0], Does.Contain($"ipp://{server.Address}:8631/printers/payroll"));
        Assert.That(
            (fields[3], fields[6].Contains("lease-duration=", StringComparison.Ordinal)),
            Is.EqualTo(("24” plotter", true))
        );
    }

    [Test]
    public void A_server_that_demands_encryption_gets_it()
    {
        var (client, server) = (Lab.StartClient(avahi: false), Lab.StartServer(avahi: false));
        var printer = server.Share("lobby");
        client.StartDaemon(Hearing);
        Eventually.True(client.HasBrowseSocket);

        server.SendBrowsePacket(
            server.Address,
            client,
            "6 3 ipp://0.0.0.0/printers/lobby \"\" \"\" \"\" ipp-options=encryption=required\n"
        );

        client.PrintsAPage("lobby", printer);
        Assert.That(
            client.ReadFile("/var/lib/cups-browsed/routes/lobby.json"),
            Does.Contain("\"Ipps\"").And.Not.Contain("\"Ipp\"")
        );
        Assert.That(server.Cups.ErrorLog, Does.Contain("Connection now encrypted"));
    }

    [Test]
    public void Debians_cups_browsed_hears_our_broadcasts_and_we_hear_its()
    {
        var (ours, debian) = (Lab.StartServer("ours", avahi: false), Lab.StartServer("debian", avahi: false));
        var (ourPrinter, theirPrinter) = (ours.Share("here", "-L", "A"), debian.Share("there", "-L", "B"));
        const string Both = "BrowseProtocols cups\nBrowseInterval 1\nLocalQueueNamingRemoteCUPS RemoteName";
        debian.Cups.Stop();
        debian.StartDbus();
        debian.Cups.Start();
        ours.StartDaemon(Both);
        debian.StartOriginal(Both);

        ours.PrintsAPage("there", theirPrinter);
        debian.PrintsAPage("here", ourPrinter);
        Assert.That(ours.Cups.Queues, Is.EquivalentTo(["here", "there"]), "our own broadcast gives us no queue");
    }

    [Test]
    [EffectOf("NewBrowsePollQueuesShared")]
    public void Two_relays_carry_a_queue_to_another_subnet_and_never_feed_each_other()
    {
        var server = Lab.StartServer(avahi: false);
        var printer = server.Share("lobby");
        var branch = Lab.AddLink();
        LabHost[] relays = [Lab.StartServer("relay1", avahi: false), Lab.StartServer("relay2", avahi: false)];
        var client = Lab.AddUnconnectedHost("client");
        client.Connect(branch);
        client.StartCups();
        client.StartDaemon(Hearing);
        Array.ForEach(relays, relay => relay.Connect(branch));
        var daemons = relays
            .Zip(relays.Reverse(), (relay, other) => relay.StartDaemon(
                    $"""
                    BrowseProtocols cups
                    BrowseInterval 1
                    BrowsePoll {server.Address}
                    BrowsePoll {other.Address}
                    LocalQueueNamingRemoteCUPS RemoteName
                    AllowResharingRemoteCUPSPrinters Yes
                    NewBrowsePollQueuesShared Yes
                    """
                ))
            .ToList();

        client.PrintsAPage("lobby", printer);
        daemons.ForEach(daemon => daemon.WaitForSkips("relayed already", "lobby"));

        // Relays that fed each other would keep the queue alive for ever.
        Eventually.True(() => relays.Append(client).All(host => host.Run("lpstat", "-o") == ""));
        server.Cups.Lpadmin("-x", "lobby");
        Array.ForEach([.. relays, client], host => host.WaitForQueues());
    }
}
