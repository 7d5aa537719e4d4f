using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Sites;

/// <summary>Follows docs/sites.md with its own commands and lines.</summary>
public class SiteManualTests : LabTest
{
    private const string Quickly = "BrowseInterval 1\n";

    /// <summary>The server's commands, the desktops' lines, the directory's commands, and the lines for it.</summary>
    private static readonly string[] Blocks =
    [
        .. File.ReadAllText($"{Repository.Root}/docs/sites.md")
            .Split("```")
            .Where((_, index) => index % 2 == 1)
            .Select(block => block.Split('\n', 2)[1]),
    ];

    [Test]
    [EffectOf("UseServerDefaultPrinter")]
    public void A_site_of_two_buildings_gets_through_an_ordinary_week()
    {
        var (server, printers) = SetUpServer();
        var (inA, inB) = (Desktop("a", server), Desktop("b", server));
        var daemon = inA.StartUnprivilegedDaemon(Quickly + Blocks[1]);
        inB.StartDaemon(Quickly + Blocks[1].Replace("Building A", "Building B", StringComparison.Ordinal));
        inA.WaitForQueues("a-lobby", "a-payroll");
        inB.WaitForQueues("b-lab");
        Eventually.True(() => inA.Cups.DefaultQueue == "a-lobby");
        Assert.That(inA.CupsBrowsed("check-config").Output, Does.Contain("no warnings"));

        var refused = inA.Cups.Print("a-payroll", TestDocument.Pdf(2), "-U", "eve");
        Eventually.True(() => server.Cups.ErrorLog.Contains("Not allowed to print", StringComparison.Ordinal));
        inA.Try("cancel", $"{refused}");
        inA.Cups.Print("a-payroll", TestDocument.Pdf(1), "-U", "bob");
        Assert.That(printers["payroll"].WaitForJob().Document.PageTexts, Is.EqualTo(["Page 1"]));

        string? Message() => inA.Cups.Queue("a-lobby", "printer-state-message")?.GetString("printer-state-message");
        server.Run("cupsdisable", "-r", "No toner", "a-lobby");
        Eventually.True(() => Message() == "The queue on the server print.example.org is paused: No toner");
        Assert.That(
            inA.CupsBrowsed("status").Output,
            Does.Contain("a-lobby  paused").And.Match("is paused: No toner\n.*on its server: cupsenable a-lobby")
        );
        Assert.That(inA.CupsBrowsed("status", "--check").ExitCode, Is.EqualTo(2));
        server.Run("cupsenable", "a-lobby");
        Eventually.True(() => Message() == "");

        server.Cups.Lpadmin("-d", "a-payroll");
        Eventually.True(() => inA.Cups.DefaultQueue == "a-payroll");
        inA.Cups.Lpadmin("-d", "a-lobby");
        server.Cups.Lpadmin("-p", "b-lab", "-L", "Building A, room 1");
        server.Cups.Lpadmin("-d", "b-lab");
        inA.WaitForQueues("a-lobby", "a-payroll", "b-lab");

        daemon.Stop();
        server.Cups.Stop();
        daemon.Start();
        inA.WaitUntilConfirmed(3);
        server.Cups.Start();
        inA.PrintsAPage("a-lobby", printers["lobby"]);
        Assert.That((inA.Cups.DefaultQueue, inA.Cups.TimesQueueWas("deleted", "a-lobby")), Is.EqualTo(("a-lobby", 0)));
    }

    [Test]
    public void The_directory_of_the_manual_gives_a_servers_queue_and_a_printer()
    {
        var (server, printers) = SetUpServer();
        var plotter = Lab.AddPrinter("plotter", announce: Schemes.None);
        var desktop = Desktop("a", server);
        desktop.AddHostName("plotter.example.org", plotter.Address!);
        desktop.AddHostName("ldap.example.org", server.Address);
        StartEmptyDirectory(server);

        server.Shell(Blocks[2].Replace(" -W ", " -w secret ", StringComparison.Ordinal));
        desktop.StartDaemon(Quickly + Blocks[3] + string.Join('\n', Blocks[1].Split('\n').Skip(2)));

        desktop.PrintsAPage("a-lobby", printers["lobby"]);
        desktop.PrintsAPage("plotter", plotter);
        server.Run("cupsreject", "a-lobby");
        Eventually.True(() =>
            desktop.Run("lpstat", "-p", "a-lobby").Contains("is rejecting jobs", StringComparison.Ordinal)
        );
    }

    /// <summary>As a distribution leaves it: configured in cn=config, with a base entry and an administrator.</summary>
    private static void StartEmptyDirectory(LabHost host)
    {
        host.WriteFile(
            "/usr/share/cups-browsed/cups-printer.ldif",
            File.ReadAllText($"{Repository.Root}/packaging/ldap/cups-printer.ldif")
        );
        host.WriteFile(
            "/var/lib/directory/slapd.conf",
            """
            include /etc/ldap/schema/core.schema
            moduleload /usr/lib/ldap/back_mdb.so
            database config
            rootdn gidNumber=0+uidNumber=0,cn=peercred,cn=external,cn=auth
            database mdb
            suffix dc=example,dc=org
            rootdn cn=admin,dc=example,dc=org
            rootpw secret
            directory /var/lib/directory

            """
        );
        host.Shell(
            """
            cd /var/lib/directory; mkdir -p slapd.d /run/slapd
            printf 'dn: dc=example,dc=org\nobjectClass: dcObject\nobjectClass: organization\no: Example\n' >base.ldif
            slapadd -f slapd.conf -l base.ldif
            slaptest -f slapd.conf -F slapd.d
            """
        );
        host.Start("slapd", "slapd", "-d", "stats", "-F", "/var/lib/directory/slapd.d", "-h", "ldap:/// ldapi:///")
            .WaitForLog("slapd starting");
    }

    private (LabHost Server, Dictionary<string, EmulatedPrinter> Printers) SetUpServer()
    {
        var server = Lab.StartClient("server", avahi: false);
        string[] names = ["lobby", "payroll", "lab"];
        var printers = names.ToDictionary(name => name, name => Lab.AddPrinter(name, announce: Schemes.None));
        Array.ForEach(names, name => server.AddHostName($"{name}.example.org", printers[name].Address!));
        server.AddUser("bob");

        // lpadmin returns before cupsd has made the PPD, and a script is quicker than an administrator.
        var steps = Blocks[0].Split("cupsctl");
        server.Shell(steps[0]);
        Eventually.True(() => server.Cups.Queues.All(queue => server.Cups.Ppd(queue).Length > 0));
        server.Shell($"cupsctl{steps[1]}");

        // Debian's cupsctl leaves the socket to systemd, which does not run here.
        server.Cups.Stop();
        server.Shell("echo Listen /run/cups/cups.sock >>/etc/cups/cupsd.conf");
        server.Cups.Start();
        return (server, printers);
    }

    private LabHost Desktop(string name, LabHost server)
    {
        var desktop = Lab.AddHost(name);
        desktop.StartDbus();
        desktop.StartCups();
        desktop.AddHostName("print.example.org", server.Address);
        return desktop;
    }
}
