using CupsBrowsed.LabTests.Directives;

namespace CupsBrowsed.LabTests.Listings;

public class LdapTests : LabTest
{
    private const string Searching =
        "BrowseRemoteProtocols ldap\nLocalQueueNamingRemoteCUPS RemoteName\nBrowseInterval 1\nBrowseLDAPDN ou=printers,dc=example\n";
    private const string LoggedIn =
        $"{Searching}BrowseLDAPBindDN {Slapd.Reader}\nBrowseLDAPPassword {Slapd.Password}\n";
    private const string Trusting = "BrowseLDAPCACertFile /etc/directory.pem\n";

    [Test]
    [EffectOf("BrowseLDAPServer", "BrowseLDAPDN", "BrowseLDAPFilter")]
    public void A_queue_on_the_last_page_of_a_directory_prints_and_expires_with_it()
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
            Slapd.Printer("odd", "lpd://somewhere/queue"),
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

        daemon.RestartWith($"{LoggedIn}{Trusting}BrowseLDAPServer ldaps://{Slapd.HostName}\nBrowseTimeout 3");
        client.WaitForQueues("lobby", "added");
        slapd.Process.Stop();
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
