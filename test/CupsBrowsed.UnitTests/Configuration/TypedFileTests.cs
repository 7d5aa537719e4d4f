using System.Text;
using CsCheck;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Configuration;

/// <summary>The file as people type it, and as other programs append to it.</summary>
public class TypedFileTests
{
    private static readonly Dictionary<string, Encoding> Encodings = new()
    {
        ["UTF-8"] = Encoding.UTF8,
        ["Latin-1"] = Encoding.Latin1,
        ["UTF-16 LE"] = Encoding.Unicode,
        ["UTF-16 BE"] = Encoding.BigEndianUnicode,
        ["UTF-32"] = Encoding.UTF32,
    };

    [TestCase("Cluster office: A B", "Cluster office: A,B", "Cluster office: A, B,", "Cluster office=A;B")]
    [TestCase("Cluster office: A B", "Cluster \"office: A B\"", "Cluster \"office\": 'A' 'B'", "Cluster office = A B")]
    [TestCase("Cluster Front-desk: Laser_1 Bob_s", "Cluster \u201CFront desk\u201D: \"Laser 1\", Bob's")]
    [TestCase(
        "BrowseFilter NOT service Front Desk",
        "BrowseFilter NOT service \"Front Desk\"",
        "BrowseFilter \"NOT service Front Desk\"",
        "BrowseFilter NOT \"service Front Desk\"",
        "BrowseFilter NOT, \"service\" = 'Front Desk'",
        "BrowseFilter = NOT service=Front Desk"
    )]
    [TestCase(
        "DefaultOptions sides=one-sided media=A4 fit-to-page",
        "DefaultOptions sides=one-sided, media=A4, fit-to-page",
        "DefaultOptions sides=one-sided,media=A4; fit-to-page,",
        "DefaultOptions \"sides=one-sided media=A4 fit-to-page\"",
        "DefaultOptions \"sides=one-sided\" \"media = A4\" 'fit-to-page'",
        "DefaultOptions sides = one-sided media =A4 fit-to-page",
        "DefaultOptions -o sides= one-sided -o media=A4 -o fit-to-page"
    )]
    [TestCase(
        "DefaultOptions finishings=4,5 job-name=\"a, b\"",
        "DefaultOptions finishings=4, 5, job-name=\u201Ca, b\u201D"
    )]
    [TestCase("BrowseLDAPServer a b", "BrowseLDAPServer a,b", "BrowseLDAPServer \"ldap://a/dc=x,dc=y\", \"b\"")]
    [TestCase("BrowseLDAPBindDN cn=O'Neil", "BrowseLDAPBindDN \"cn=O'Neil\"", "BrowseLDAPBindDN =cn=O'Neil")]
    [TestCase("BrowseLDAPFilter (&(l=A b)(cn=x*))", "BrowseLDAPFilter (&(l = \"A b\")( cn = x* ))")]
    [TestCase(
        "BrowsePoll a/version=1.1 b",
        "BrowsePoll \"a/version = 1.1\", \u201Eb\u201C",
        "BrowsePoll a/version=1.1;b"
    )]
    [TestCase("BrowseAllow 192.0.2.1 @LOCAL", "BrowseAllow '192.0.2.1','@LOCAL'", "BrowseAllow =192.0.2.1, @LOCAL")]
    public void A_line_as_typed_does_what_the_plain_line_does(string plain, params string[] typed)
    {
        using var scope = Assert.EnterMultipleScope();
        Assert.That(Conf.Changes(Conf.Of(plain)), Is.Not.Empty);
        foreach (var line in typed)
        {
            Assert.That(Conf.Changes(Conf.Of(line)), Is.EqualTo(Conf.Changes(Conf.Of(plain))), line);
            Assert.That(Conf.Read(line).Warnings, Is.Empty, line);
        }
    }

    [TestCase("Cluster Front desk: A B", "put a name with spaces in quotes")]
    [TestCase("Cluster office: \"A, B\"", "is one member")]
    [TestCase("BrowseFilter NOT host a,b", "A|B")]
    [TestCase("BrowseFilter location \"A\", \"B\"", "quotation marks count as text")]
    [TestCase("BrowseFilter NOT name a b", "a space is part of the pattern")]
    [TestCase("BrowseDeny 192.0.2.0 255.255.255.0", "an address of its own")]
    [TestCase("BrowseDNS yes", "unknown directive")]
    [TestCase("BrowseLDAPPassword \"secret\"", "part of the password")]
    [TestCase("LogDir \"/var/log", "part of the name")]
    [TestCase("BrowseFilter name a{20000}", "10000 steps, the limit")]
    [TestCase("BrowseInterval 2000001", "the limit of 2000000")]
    public void A_line_that_cannot_mean_the_plain_line_names_the_cause(string line, string cause) =>
        Assert.That(Conf.Read(line).Warnings.Single().Cause, Does.Contain(cause));

    [Test]
    public void Options_past_the_limit_of_a_job_are_refused_with_that_limit() =>
        Assert.That(
            Conf.Read($"DefaultOptions a={new string('b', 300_000)}").Warnings.Single().Cause,
            Does.Contain("256 KiB")
        );

    [TestCase("BrowseAlow 192.0.2.1")]
    [TestCase("BrowsAlow 192.0.2.0/24")]
    [TestCase("BrowseAllow: 192.0.2.1")]
    [TestCase("Browse Allow 192.0.2.1")]
    [TestCase("\"BrowseAllow 192.0.2.1\"")]
    [TestCase("\u00FF\u00FEBrowseAllow 192.0.2.1")]
    [TestCase("BrowseAllow192.0.2.1")]
    [TestCase("Browse_Deny 192.0.2.1")]
    [TestCase("BrowseOrder Alow,Deny")]
    [TestCase("BrowseOder Allow,Deny")]
    public void A_garbled_access_rule_admits_nobody(string line)
    {
        var (settings, warnings, _, _) = Conf.Read(line);

        var isClosed =
            settings.EffectiveBrowseOrder == BrowseOrder.AllowDeny
                ? settings.BrowseAllow.All(rule => rule is AccessRule.Malformed)
                : settings.BrowseDeny.Any(rule => rule is AccessRule.Malformed);
        Assert.That(isClosed, Is.True);
        Assert.That(warnings[0].Cause, Does.Contain("admits nobody").Or.Contain("to be safe"));
    }

    [Test]
    public void A_line_appended_in_another_encoding_counts([Values] bool marked, [Values("\n", "\r\n", "")] string end)
    {
        using var scope = Assert.EnterMultipleScope();
        foreach (var (first, second) in Encodings.SelectMany(_ => Encodings, (one, other) => (one, other)))
        {
            // Without a line break, only a change between one byte and two for a character can show the seam.
            if (end == "" && (first.Value.GetByteCount("a") * second.Value.GetByteCount("a")) != 2)
            {
                continue;
            }

            byte[] content =
            [
                .. marked ? first.Value.GetPreamble() : [],
                .. first.Value.GetBytes($"# Büro\n\nBrowseInterval 10{end}"),
                .. marked ? second.Value.GetPreamble() : [],
                .. second.Value.GetBytes($"BrowseDeny 192.0.2.1\nBrowseFilter location Büro{end}"),
            ];

            Assert.That(
                Conf.Changes(ConfigurationReader.Parse(content, "test.conf", []).Settings),
                Is.EqualTo("BrowseInterval 10; BrowseDeny 192.0.2.1; BrowseFilter location Büro"),
                $"{second.Key} after {first.Key}"
            );
        }
    }

    [TestCase("BrowseInterval 10", "BrowseDeny 192.0.2.1")]
    [TestCase("BrowseAllow 192.0.2.0/24 ", "BrowseDeny 192.0.2.1 # not BrowsePoll a")]
    [TestCase("# AutoShutdown Off", "BrowseAllow 192.0.2.1")]
    [TestCase("BrowseLDAPPassword secret", "BrowsePoll = a")]
    public void A_line_appended_without_a_line_break_counts_and_is_named(string last, string appended)
    {
        var read = Conf.Read(last + appended);

        Assert.That(Conf.Changes(read.Settings), Is.EqualTo(Conf.Changes(Conf.Of($"{last}\n{appended}"))));
        Assert.That(read.Warnings.Single(warning => !warning.IsNote).Cause, Does.Contain("line break"));
    }

    [Test]
    public void Any_bytes_can_be_read() =>
        Gen.OneOfConst<byte>(0, 0, 10, 13, 35, 66, 0xFF, 0xFE, 0xEF, 0xBB, 0xBF, 0xD8)
            .Array[0, 24]
            .Sample(content => EncodedLines.Read(content).Count <= content.Length, seed: "0000000000003", iter: 3000);

    [Test]
    public void Options_in_the_syntax_of_CUPS_keep_their_meaning(
        [Values("a= b=c noD", "media=A4,Tray1 x='p, q' y=it's", "media-col={a=b c={d=e, f=g}} z=a\\ b", "{a=b c=d}")]
            string options
    ) => Assert.That(CupsOptions.Parse(TypedOptions.ToCupsSyntax(options)), Is.EqualTo(CupsOptions.Parse(options)));

    [Test]
    public void A_thousand_patterns_take_a_few_megabytes_to_read()
    {
        var text = string.Join(
            '\n',
            Enumerable.Range(0, 1000).Select(number => $"BrowseFilter NOT host ^prn{number}[a-z]*\\.local$")
        );
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.That(Conf.Of(text).BrowseFilters, Has.Length.EqualTo(1000));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(20 << 20));
    }

    [TestCase("BrowsePoll a", "note", true, "location")]
    [TestCase("BrowseRemoteProtocols cups", "Duplex", false, null)]
    [TestCase("BrowseRemoteProtocols cups", "locaton", false, "location")]
    public void A_filter_that_cannot_apply_to_a_source_in_use_is_named(
        string source,
        string field,
        bool appliesToAnother,
        string? suggestion
    )
    {
        var warning = Conf.Read($"BrowseFilter {field} x\nBrowseFilter location x\n{source}").Warnings.Single();

        Assert.That((warning.Line, warning.IsNote, warning.Suggestion), Is.EqualTo((1, appliesToAnother, suggestion)));
        Assert.That(warning.Cause, Does.Contain("cannot apply"));
    }

    [TestCase("/nonexistent/ca.pem", "does not exist")]
    [TestCase("/", "is a folder")]
    [TestCase("/dev/zero", "holds no certificate")]
    public void An_unusable_certificate_file_is_noticed(string path, string cause) =>
        Assert.That(
            ConfigurationReader.Read("/dev/null", [$"BrowseLDAPCACertFile {path}"]).Warnings.Single().Cause,
            Does.Contain(cause)
        );
}
