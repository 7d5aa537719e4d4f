using CupsBrowsed.Daemon.Configuration;

namespace CupsBrowsed.UnitTests.Configuration;

public class DirectiveValueTests
{
    private const string EverythingChanged = """
        BrowseRemoteProtocols cups ldap
        BrowseLocalProtocols cups
        DNSSDBrowser BuiltIn
        BrowsePoll [fd00::5]:8631/version=1.1
        BrowseDomain site.example
        BrowsePrinter ipps://[fd00::5]:443/ipp/print
        BrowseInterval 7
        BrowseTimeout 29
        BrowseLDAPServer ldaps://ldap.example.org:636/
        BrowseLDAPDN ou=Drucker Büro,dc=example
        BrowseLDAPBindDN cn=reader,dc=example
        BrowseLDAPPassword s3 "cret"
        BrowseLDAPFilter (printerLocation=Lab*)
        BrowseLDAPCACertFile /etc/ca.pem
        CreateLPDSocketPrinterQueues Yes
        AllowResharingRemoteCUPSPrinters Yes
        NewBrowsePollQueuesShared Yes
        HttpRemoteTimeout 0
        BrowseAllow 192.0.2.0/24
        BrowseDeny 192.0.2.9
        BrowseOrder Allow,Deny
        BrowseFilter NOT EXACT location Back office
        CreateIPPPrinterQueues Driverless
        CreateRemoteCUPSPrinterQueues No
        CreateRemoteRawPrinterQueues Yes
        OnlyUnsupportedByCUPS Yes
        AllowPlainIPPFallback Yes
        LocalQueueNamingRemoteCUPS RemoteName
        LocalQueueNamingIPPPrinter MakeModel
        DNSSDBasedDeviceURIs No
        IPBasedDeviceURIs IPv6
        UseCUPSGeneratedPPDs Yes
        IPPPrinterQueueType NoPPD
        BrowseOptionsUpdate Dynamic
        DefaultOptions media=A4 job-name="a b"
        NewIPPPrinterQueuesShared Yes
        UseServerDefaultPrinter Yes
        KeepGeneratedQueuesOnShutdown Yes
        KeepSleepingPrinterQueues 3600
        AutoClustering No
        Cluster pool: a b
        StandbyMembers pool: b
        OfferLoadedMedia No
        LoadBalancing QueueOnServers
        UpdateCUPSQueuesMaxPerCall 3
        PauseBetweenCUPSQueueUpdates 2
        AutoShutdown avahi
        AutoShutdownOn NoJobs
        AutoShutdownTimeout 0
        DomainSocket /run/other.sock
        HttpLocalTimeout 9
        HttpMaxRetries 2
        NotifLeaseDuration 300
        FrequentNetifUpdate No
        CacheDir /var/cache/other
        LogDir /var/log/other
        DebugLogging file stderr
        DebugLogFileSize -1
        """;

    public static string[] SampleLines => EverythingChanged.Split('\n');

    [TestCaseSource(nameof(SampleLines))]
    public void A_line_changes_its_own_setting(string line)
    {
        // An allow list implies its order.
        string[] implied = line.StartsWith("BrowseAllow", StringComparison.Ordinal) ? ["BrowseOrder Allow,Deny"] : [];
        Assert.That(Conf.Changes(Conf.Of(line)), Is.EqualTo(string.Join("; ", [line, .. implied])));
    }

    [Test]
    public void The_sample_covers_every_directive_and_gives_no_warning()
    {
        var read = Conf.Read(EverythingChanged);
        Assert.That(read.Warnings, Is.Empty);
        Assert.That(
            Directives.Changed(new Settings(), read.Settings).Append("BrowseProtocols"),
            Is.EquivalentTo(Directives.All.Select(directive => directive.Name))
        );
        Assert.That(Directives.All, Has.Count.AtLeast(48 + 2 + 4));
    }

    [TestCase("BrowseProtocols cups,dnssd", "BrowseRemoteProtocols dnssd cups; BrowseLocalProtocols cups")]
    [TestCase("BrowseProtocols none", "BrowseRemoteProtocols none")]
    [TestCase("BrowsePoll a.example.org.", "BrowsePoll a.example.org:631")]
    [TestCase(
        "BrowsePoll a:632/VERSION=2.0\nBrowsePoll b\nBrowsePoll B",
        "BrowsePoll a:632/version=2.0; BrowsePoll B:631"
    )]
    [TestCase("BrowsePoll fd00::5", "BrowsePoll [fd00::5]:631")]
    [TestCase("BrowsePoll [fe80::1%eth0]:632", "BrowsePoll [fe80::1%eth0]:632")]
    [TestCase("BrowsePoll ipp://a:631/", "BrowsePoll a:631")]
    [TestCase("BrowseDomain Site.Example., AUTO\nBrowseDomain auto", "BrowseDomain site.example; BrowseDomain auto")]
    [TestCase("BrowsePrinter IPP://Laser", "BrowsePrinter ipp://laser:631/ipp/print")]
    [TestCase("BrowsePrinter ipp://a:80/printers/B%C3%BCro", "BrowsePrinter ipp://a:80/printers/B%C3%BCro")]
    [TestCase("BrowseInterval 0", "BrowseInterval 1")]
    [TestCase("BrowseOrder allow deny\nBrowseAllow from a", "BrowseAllow a; BrowseOrder Allow,Deny")]
    [TestCase("BrowseLDAPServer localhost", "")]
    [TestCase("BrowseLDAPServer a LDAPS://b", "BrowseLDAPServer ldap://a:389/ ldaps://b:636/")]
    [TestCase("BrowseLDAPFilter cn=a*", "BrowseLDAPFilter (cn=a*)")]
    [TestCase("BrowseLDAPPassword a\\#b#c", "BrowseLDAPPassword a#b#c")]
    [TestCase("BrowseLDAPPassword =x", "BrowseLDAPPassword =x")]
    [TestCase("CreateIPPPrinterQueues off", "CreateIPPPrinterQueues No")]
    [TestCase("CreateIPPPrinterQueues IPP-over-USB", "CreateIPPPrinterQueues LocalOnly")]
    [TestCase("CreateIPPPrinterQueues pwgraster", "CreateIPPPrinterQueues Everywhere")]
    [TestCase("CreateIPPPrinterQueues AirPrint", "CreateIPPPrinterQueues AppleRaster")]
    [TestCase("CreateIPPPrinterQueues PCL-m", "CreateIPPPrinterQueues PCLm")]
    [TestCase("LocalQueueNamingRemoteCUPS make-and-model", "LocalQueueNamingRemoteCUPS MakeModel")]
    [TestCase("IPBasedDeviceURIs IPAddress", "IPBasedDeviceURIs Yes")]
    [TestCase("IPBasedDeviceURIs ipv4only", "IPBasedDeviceURIs IPv4")]
    [TestCase("IPPPrinterQueueType InterfaceScript", "IPPPrinterQueueType NoPPD")]
    [TestCase("AutoShutdownOn no-jobs", "AutoShutdownOn NoJobs")]
    [TestCase("AutoShutdown 1\nAutoShutdown none", "AutoShutdown On")]
    [TestCase("AutoClustering \"no\"", "AutoClustering No")]
    [TestCase("AutoClustering = No", "AutoClustering No")]
    [TestCase("Cluster Büro.1", "Cluster B-ro.1: B_ro_1")]
    [TestCase("Cluster pool : Acme-Jet b@c", "Cluster pool: Acme_Jet b_c")]
    [TestCase("StandbyMembers P = \"b 1\",c\nCluster p: a b_1 c", "Cluster p: a b_1 c; StandbyMembers P: b_1 c")]
    [TestCase("KeepSleepingPrinterQueues yes", "KeepSleepingPrinterQueues Yes")]
    [TestCase("KeepSleepingPrinterQueues 1", "KeepSleepingPrinterQueues 1")]
    [TestCase("DomainSocket /x\nDomainSocket Off", "")]
    [TestCase("DebugLogging file\nDebugLogging stderr", "DebugLogging file stderr")]
    public void Other_spellings_are_read_without_complaint(string text, string changes)
    {
        var read = Conf.Read(text);
        Assert.That(Conf.Changes(read.Settings), Is.EqualTo(changes));
        Assert.That(read.Warnings.Where(warning => !warning.IsNote), Is.Empty);
    }

    [TestCase("BrowsPoll a", "", "unknown directive \"BrowsPoll\"", "BrowsePoll")]
    [TestCase("BrowseDomain local", "", "multicast", null)]
    [TestCase("BrowseDomain ipp://site.example", "", "is not a domain", null)]
    [TestCase("BrowsePrinter 192.0.2.7", "", "is not ipp://", "ipp://192.0.2.7/ipp/print")]
    [TestCase("BrowsePrinter socket://a", "", "is not ipp://", null)]
    [TestCase("BrowsePrinter ipp://me:secret@a/", "", "a URI with a user name is ignored", null)]
    [TestCase("BrowsePort 631", "", "cupsd's", null)]
    [TestCase("Frobnicate 1", "", "unknown directive", null)]
    [TestCase("AutoClustering Yse", "", "is not Yes or No", "Yes")]
    [TestCase("AutoClustering", "", "the value is missing", null)]
    [TestCase("LoadBalancing QueueOnServer", "", "is not one of", "QueueOnServers")]
    [TestCase("LocalQueueNamingIPPPrinter RemoteName", "", "is not one of DNS-SD, MakeModel", null)]
    [TestCase("BrowseRemoteProtocols cusp", "BrowseRemoteProtocols none", "\"cusp\"", "cups")]
    [TestCase("BrowseInterval soon", "", "whole number", null)]
    [TestCase("BrowseInterval -5", "", "at least 0", null)]
    [TestCase("BrowseInterval 5m", "BrowseInterval 5", "is read as 5", null)]
    [TestCase("BrowseTimeout 99999999999999999999", "BrowseTimeout 2000000", "too large", null)]
    [TestCase("NotifLeaseDuration 299", "", "at least 300", null)]
    [TestCase("BrowsePoll a:99999", "", "host[:port]", null)]
    [TestCase("BrowsePoll a/version=1.2", "BrowsePoll a:631", "is not one of", "version=1.0")]
    [TestCase("BrowseFilter NOT", "", "names no field", null)]
    [TestCase("BrowseFilter name *x", "", "nothing before it", null)]
    [TestCase("BrowseFilter note Room#3", "BrowseFilter note Room", "write \\#", null)]
    [TestCase("BrowseAllow @LOCL", "BrowseAllow @LOCL; BrowseOrder Allow,Deny", "admits nobody", "@LOCAL")]
    [TestCase("BrowseLDAPFilter (cn=a", "BrowseLDAPFilter (cn=a", "no printers", null)]
    [TestCase("BrowseRemoteProtocols ldap", "BrowseRemoteProtocols ldap", "needs BrowseLDAPDN", null)]
    [TestCase(
        "CreateIPPPrinterQueues Everywhere AppleRaster",
        "CreateIPPPrinterQueues Everywhere",
        "only one value",
        null
    )]
    [TestCase("StandbyMembers office:", "", "one or more of its members", null)]
    [TestCase("StandbyMembers office: a", "StandbyMembers office: a", "no Cluster line defines office", null)]
    [TestCase("Cluster ::", "", "queue name", null)]
    public void A_mistake_is_reported_with_its_place_its_cause_and_the_right_spelling(
        string line,
        string changes,
        string cause,
        string? suggestion
    )
    {
        var read = Conf.Read($"# a comment\n\n{line}\n");
        var warning = read.Warnings.Single();
        Assert.That(
            (Conf.Changes(read.Settings), warning.Suggestion, warning.IsNote),
            Is.EqualTo((changes, suggestion, false))
        );
        Assert.That(warning.ToString(), Does.StartWith("test.conf:3: ").And.Contain(cause));
    }

    [Test]
    public void Protocol_all_is_DNS_SD_with_a_note_on_legacy_browsing()
    {
        var read = Conf.Read("BrowseProtocols All");
        Assert.That(
            (read.Settings.BrowseRemoteProtocols, read.Settings.BrowseLocalProtocols),
            Is.EqualTo((BrowseProtocols.DnsSd, BrowseProtocols.None))
        );
        Assert.That(read.Warnings.Single(warning => warning.IsNote).Cause, Does.Contain("must be named"));
    }

    [TestCase("DefaultOptions a=1\nDefaultOptions b=2", "DefaultOptions a=1")]
    [TestCase("Cluster pool a\nCluster POOL b", "Cluster pool: a")]
    public void Where_the_first_line_counts_the_second_is_reported(string text, string changes)
    {
        var read = Conf.Read(text);
        Assert.That(Conf.Changes(read.Settings), Is.EqualTo(changes));
        Assert.That(read.Warnings.Single().ToString(), Does.StartWith("test.conf:2:").And.Contain("test.conf:1"));
    }

    [TestCase("BrowseInterval 5", "BrowseInterval=9", "BrowseInterval 9")]
    [TestCase("DefaultOptions a=1", "DefaultOptions=b=2", "DefaultOptions b=2")]
    [TestCase("DefaultOptions a=1", "DefaultOptions b=2", "DefaultOptions b=2")]
    [TestCase("Cluster pool a", "Cluster=pool b", "Cluster pool: b")]
    [TestCase("AutoShutdown avahi", "AutoShutdown=off", "")]
    [TestCase("DebugLogging file", "DebugLogging=none", "")]
    [TestCase("BrowsePoll a", "BrowsePoll=b", "BrowsePoll a:631; BrowsePoll b:631")]
    public void The_command_line_overrides_the_file(string file, string option, string changes) =>
        Assert.That(Conf.Changes(Conf.Of(file, option)), Is.EqualTo(changes));

    [TestCase("BrowseLDAPPassword hunter2")]
    [TestCase("BrowseLDAPPassword hunter2#x")]
    [TestCase("BrowseLDAPPasword hunter2")]
    [TestCase("BrowseLDAPPassword:hunter2")]
    [TestCase("BrowseLDAPServer ldap://me:hunter2@host/")]
    public void A_password_is_never_shown(string line)
    {
        var read = Conf.Read(line);
        var shown = Directives
            .Effective(read.Settings)
            .SelectMany(setting => setting.Values)
            .Concat(read.Warnings.Select(warning => warning.ToString()));
        Assert.That(shown.Append(read.Settings.ToString()), Has.None.Contain("hunter2"));
    }

    [Test]
    public void Effective_settings_name_the_line_that_set_them()
    {
        var origins = Directives
            .Effective(Conf.Of("\nBrowseProtocols cups\nLogDir /a", "LogDir=/b"))
            .ToDictionary(setting => setting.Name, setting => setting.Origin);
        Assert.That(
            (origins["BrowseLocalProtocols"], origins["LogDir"], origins["CacheDir"]),
            Is.EqualTo(("test.conf:2", "-o:1", (string?)null))
        );
    }

    [TestCase("BrowsePoll a", "\n\nbrowsepoll a:631", false)]
    [TestCase("", "Cluster pool\nBrowseDeny All", false)]
    [TestCase("BrowsePoll a", "BrowsePoll b", true)]
    [TestCase("BrowseLDAPPassword a", "BrowseLDAPPassword b", true)]
    public void Sources_are_created_again_only_for_their_own_settings(string old, string next, bool differ) =>
        Assert.That(Directives.SourcesDiffer(Conf.Of(old), Conf.Of(next)), Is.EqualTo(differ));
}
