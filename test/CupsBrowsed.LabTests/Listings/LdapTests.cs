using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Listings;

public class LdapTests : LabTest
{
    private const string Searching =
        "BrowseRemoteProtocols ldap\nLocalQueueNamingRemoteCUPS RemoteName\n"
        + "BrowseInterval 1\nBrowseLDAPDN ou=printers,dc=example\n";
    private const string LoggedIn =
        $"{Searching}BrowseLDAPBindDN {Slapd.Reader}\nBrowseLDAPPassword {Slapd.Password}\n";
    private const string Trusting = "BrowseLDAPCACertFile /etc/directory.pem\n";

    [Test]
    [EffectOf("BrowseLDAPServer", "BrowseLDAPDN", "BrowseLDAPFilter")]
    public void A_queue_on_the_last_page_of_a_directory_prints_and_goes_with_its_entry()
    {
        var (client, server) = (Lab.StartClient(avahi: false), Lab.StartServer(avahi: false));
        var printer = server.Share("lobby");
        var slapd = DirectoryFor(client, server);
        var others = new EmulatedServer(Lab);
        string Other(string name, string location = "Lab", string unit = "printers") =>
            Slapd.Printer(name, $"ipp://{others.Address}/printers/{name}", location, unit);
        var lobby = Slapd.Printer("lobby", $"ipp://{server.Address}/printers/lobby");

        // One queue under many names fills the pages without the cost of as many queues.
        var padding = Enumerable
            .Range(0, 450)
            .Select(number => Slapd.Printer($"alias{number}", $"ipp://{others.Address}/printers/popular"));
        slapd.Serve([
            Slapd.Printer("odd", "smb://somewhere/queue"),
            Other("filtered", "Attic"),
            Other("outside", unit: "other"),
            .. padding,
            lobby,
        ]);
        var daemon = client.StartDaemon(
            $"{LoggedIn}{Trusting}BrowseLDAPServer ldaps://{Slapd.HostName}\nBrowseLDAPFilter (printerLocation=Lab)"
        );
        client.PrintsAPage("lobby", printer);
        client.WaitForQueues("lobby", "popular");
        daemon.WaitForSkips("printerURI", "odd printer");
        Assert.That(client.Cups.Queue("lobby")!.GetString("printer-info"), Is.EqualTo("lobby printer"));

        slapd.Serve(lobby, Other("added"));
        client.WaitForQueues("lobby", "added");
    }

    [Test]
    public void Printers_own_addresses_become_queues_whatever_pages_the_directory_grants()
    {
        var (client, gateway) = (Lab.StartClient(avahi: false), Lab.StartServer(avahi: false));
        var slapd = DirectoryFor(client, gateway);
        var laser = Lab.AddPrinter("laser", announce: Schemes.None);
        var secure = Lab.AddPrinter("secure", announce: Schemes.None);
        var port = new SocketPrinter(Lab.Devices);
        var behindLpd = gateway.Share("text");
        gateway.StartCupsLpd();
        string[] entries =
        [
            Slapd.Printer("laser", laser.Uri),
            Slapd.Printer("port", port.Uri),
            Slapd.Printer("line", $"lpd://{gateway.Address}/text"),
            $"dn: printer-name=secure,ou=printers,dc=example\nobjectClass: printerService\nprinter-name: secure\n"
                + $"printer-location: Attic\nprinter-xri-supported: uri={secure.Uri}< auth=none< sec=tls<",
            "dn: ou=branch,ou=printers,dc=example\nobjectClass: referral\nobjectClass: extensibleObject\nou: branch\n"
                + "ref: ldap://branch.example.org/ou=branch,ou=printers,dc=example",
        ];
        slapd.Rules = "sizelimit size.soft=2 size.hard=2 size.pr=3 size.prtotal=unlimited";
        slapd.Serve(entries);
        var configuration = $"{LoggedIn}BrowseLDAPServer {Slapd.HostName}\n";
        var daemon = client.StartDaemon(configuration);

        client.WaitForQueues("laser", "secure");
        daemon.WaitForSkips("CreateLPDSocketPrinterQueues", "port", "line");
        daemon.WaitForSkips("refers there", "ldap://branch.example.org");
        Assert.That(client.Cups.Queue("secure")!.GetString("printer-location"), Is.EqualTo("Attic"));

        slapd.Rules = "sizelimit size.prtotal=disabled";
        var namesake = Slapd.Printer("laser", $"ipp://{Slapd.HostName}:1/ipp/print", unit: "branch2,ou=printers");
        slapd.Serve([
            .. entries,
            "dn: ou=branch2,ou=printers,dc=example\nobjectClass: organizationalUnit\nou: branch2",
            namesake,
            Slapd.Printer("unpaged", $"ipp://{gateway.Address}/printers/unpaged"),
        ]);
        gateway.Cups.AddQueue("unpaged", laser.Uri);
        gateway.Run("cupsdisable", "-r", "No toner", "unpaged");
        daemon.ReloadWith($"{configuration}CreateLPDSocketPrinterQueues Yes");
        // A second entry of its name, here one that does not answer, takes no queue's name away.
        client.WaitForQueues("laser", "secure", "port", "line", "unpaged");
        Eventually.True(() =>
            client.Run("lpstat", "-p", "unpaged").Contains("paused: No toner", StringComparison.Ordinal)
        );
        client.PrintsAPage("laser", laser);
        client.PrintsAPage("secure", secure);
        client.PrintsAPage("line", behindLpd);
        client.PrintPage("port");
        Assert.That(PrintedDocument.Inspect(port.WaitForJob()).PageTexts, Is.EqualTo(["Page 1"]));
        Assert.That(
            secure.Requests.Select(request => request.Tls),
            Has.None.EqualTo(System.Security.Authentication.SslProtocols.None)
        );

        slapd.Rules = "sizelimit size.soft=unlimited size.hard=unlimited size.pr=unlimited size.prtotal=2";
        slapd.Serve(entries);
        daemon.RestartWith(configuration);
        client.WaitForQueues("laser", "secure");

        slapd.Rules = "security ssf=128";
        slapd.Serve(entries);
        Eventually.True(() =>
            client
                .CupsBrowsed("status")
                .Output.Contains("Confidentiality required: confidentiality required", StringComparison.Ordinal)
        );
    }

    [Test]
    public void Queues_outlast_the_directory_and_a_restart_while_their_server_answers()
    {
        var (client, server) = (Lab.StartClient(avahi: false), Lab.StartServer(avahi: false));
        var printer = server.Share("lobby");
        var slapd = DirectoryFor(client, server);
        slapd.Serve(Slapd.Printer("lobby", $"ipp://{server.Address}/printers/lobby"));
        var daemon = client.StartDaemon(
            $"{LoggedIn}BrowseLDAPServer {Slapd.HostName}\nBrowseTimeout 2\nKeepGeneratedQueuesOnShutdown Yes"
        );
        client.WaitUntilConfirmed(1);

        slapd.Process.Stop();
        daemon.Restart();
        client.WaitUntilConfirmed(1);
        int Probes() => server.Cups.Requests.Count(request => request == "Get-Printer-Attributes");
        var earlier = Probes();
        Eventually.True(() => Probes() > earlier + 6);
        client.PrintsAPage("lobby", printer);
        Assert.That(client.Cups.TimesQueueWas("deleted", "lobby"), Is.Zero);

        Eventually.True(() => client.Run("lpstat", "-o") == "");
        server.Cups.Stop();
        client.WaitForQueues();
    }

    [Test]
    [EffectOf("BrowseLDAPBindDN", "BrowseLDAPPassword", "BrowseLDAPCACertFile")]
    public void The_directory_is_reached_only_with_the_right_identity_and_certificate()
    {
        var client = Lab.StartClient(avahi: false);
        var slapd = DirectoryFor(client, Lab.AddHost("directory"));
        slapd.Serve(Slapd.Printer("lobby", $"ipp://{new EmulatedServer(Lab).Address}/printers/lobby"));
        using var stranger = Certificates.SelfSigned(Slapd.HostName);
        client.WriteFile("/etc/stranger.pem", stranger.ExportCertificatePem());
        var daemon = client.StartDaemon($"{LoggedIn}BrowseLDAPServer ldaps://{Slapd.HostName}", "--debug");
        daemon.WaitForLog("LDAP", "certificate");

        void Fails(string configuration, string cause)
        {
            daemon.RestartWith($"BrowseLDAPServer {Slapd.HostName}\n{configuration}");
            daemon.WaitForLog("LDAP ldap", cause);
            Assert.That(daemon.Log, Does.Not.Contain(Slapd.Password));
            Assert.That(client.Cups.Queues, Is.Empty);
        }

        Fails($"{LoggedIn}BrowseLDAPCACertFile /etc/stranger.pem", "TLS failed");
        Fails($"{LoggedIn}{Trusting}BrowseLDAPServer ldaps://alias.example.org", "TLS failed");
        Fails($"{LoggedIn}BrowseLDAPCACertFile /etc/absent.pem", "cannot read the certificates");
        Assert.That(slapd.Process.LogLines(" BIND "), Is.Empty, "no password goes to a server that is not trusted");
        Fails($"{LoggedIn}BrowseLDAPPassword wrong", "Invalid credentials");
        Fails(Searching, "the search failed");
        Fails($"{LoggedIn}BrowseLDAPFilter (cn=a", "Bad search filter");

        daemon.RestartWith($"{LoggedIn}{Trusting}BrowseLDAPServer ldap://{Slapd.HostName}:1 {Slapd.HostName}");
        client.WaitForQueues("lobby");
        Assert.That(slapd.Process.LogLines("BIND", "mech=SIMPLE")[^1], Does.Not.EndWith(" ssf=0"));
    }

    [Test]
    public void Without_a_server_the_local_directory_is_asked_under_the_daemons_own_account()
    {
        var client = Lab.StartClient(avahi: false);
        new Slapd(client).Serve(Slapd.Printer("lobby", $"ipp://{new EmulatedServer(Lab).Address}/printers/lobby"));
        client.StartDaemon(Searching);
        client.WaitForQueues("lobby");
    }

    [Test]
    public void A_directory_that_never_answers_is_given_up_on_and_holds_up_no_stop(
        [Values("ldap", "ldaps")] string scheme
    )
    {
        var (client, silent) = (Lab.StartClient(avahi: false), Lab.AddHost("silent"));
        silent.Listen(3890);
        var daemon = client.StartDaemon(
            $"{LoggedIn}BrowseLDAPServer {scheme}://{silent.Address}:3890\nHttpRemoteTimeout 1"
        );
        daemon.WaitForLog("LDAP ldap", "no answer in time");

        daemon.RestartWith($"{LoggedIn}BrowseLDAPServer {scheme}://{silent.Address}:3890\nHttpRemoteTimeout 600");
        daemon.WaitForLog("Ready");
        Eventually.True(() => client.Run("ss", "-Ht", "state", "established", "dport = 3890").Length > 0);
        var before = daemon.Usage.Cpu;
        Eventually.Stays(() => daemon.Usage.Cpu - before < TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(3));
        Assert.That(daemon.Stop(), Is.Zero);
    }

    private static Slapd DirectoryFor(LabHost client, LabHost host)
    {
        var slapd = new Slapd(host);
        client.AddHostName(Slapd.HostName, host.Address);
        client.AddHostName("alias.example.org", host.Address);
        client.WriteFile("/etc/directory.pem", slapd.Certificate);
        return slapd;
    }
}
