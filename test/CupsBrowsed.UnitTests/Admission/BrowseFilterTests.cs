using CsCheck;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Configuration;

namespace CupsBrowsed.UnitTests.Admission;

public class BrowseFilterTests
{
    [TestCase("name jet", true)]
    [TestCase("NOT Queue ^acme_", false)]
    [TestCase("EXACT PrinterName acme_jet", true)]
    [TestCase("exact not printer acme", true)]
    [TestCase("EXACT name Acme.Jet", false)]
    [TestCase("host \\.local$", true)]
    [TestCase("NOT ServerName acme", false)]
    [TestCase("port 632", false)]
    [TestCase("EXACT port 631", true)]
    [TestCase("service Jet @ BÜRO", true)]
    [TestCase("EXACT domain example.org", false)]
    [TestCase("domain", false)]
    [TestCase("NOT domain", true)]
    [TestCase("color", true)]
    [TestCase("NOT Color", false)]
    [TestCase("Duplex", false)]
    [TestCase("pdl postscript|pdf", true)]
    [TestCase("absent x", true)]
    [TestCase("NOT absent", true)]
    [TestCase("server from-txt", true)]
    public void A_filter_tests_a_TXT_key_or_else_a_built_in_field(string filter, bool passes)
    {
        var sighting = Scene.Announced("192.0.2.7") with
        {
            Txt = TxtRecord.Parse("Color=T", "Duplex=F", "pdl=application/pdf", "server=from-txt"),
        };
        Assert.That(Conf.Of($"BrowseFilter {filter}").FilterRefusal("Acme_Jet", sighting) is null, Is.EqualTo(passes));
    }

    [Test]
    public void Every_filter_must_pass_and_the_refusal_cites_the_line() =>
        Assert.That(
            Conf.Of("BrowseFilter name Acme\nBrowseFilter not name Jet")
                .FilterRefusal("Acme_Jet", Scene.Announced("192.0.2.7")),
            Does.EndWith("BrowseFilter NOT name Jet at test.conf:2")
        );

    [Test]
    public void Patterns_match_what_grep_matches()
    {
        string[] texts = ["", "a", "AB", "aab", "b-2", "a]", "a\\b", "d", "7", "a b", "x.y", "(a)", "ab_c", "{"];
        string[] patterns =
        [
            "^[[:alpha:]]+$",
            "[[:digit:][:space:]]",
            "[^[:alnum:]]",
            "[[:punct:]]",
            "^[[:upper:]]$",
            "[]]",
            "[^]a]",
            "[a\\]",
            "[b-]-",
            "[[.a.]-b]{2}",
            "[[=d=]]",
            "^a+?$",
            "^a**b",
            "^(a|b){2,}$",
            "^a{,1}b",
            "^a{2}",
            "a\\)",
            "\\<b",
            "b\\>",
            "\\w\\s\\w",
            "x\\.y",
            "^$",
            "^(|a)$",
            "\\{",
            "^.$|2$",
            "[a-z-]2",
        ];
        using var scope = Assert.EnterMultipleScope();
        foreach (var pattern in patterns)
        {
            var grep = new Command("grep", "-Ein", "-e", pattern)
            {
                Input = System.Text.Encoding.ASCII.GetBytes(string.Join('\n', texts) + "\n"),
            }.Run();
            var expected = grep.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Split(':', 2)[1]);
            Assert.That(
                texts.Where(text => PosixPattern.Compile(pattern).IsMatch(text)),
                Is.EqualTo(expected),
                pattern
            );
        }
    }

    [Test]
    public void A_pattern_that_would_backtrack_for_ever_ends(
        [Values("^(a+)+$", "(a|aa)*b", "^(.*a){30}$")] string pattern
    ) => Assert.That(PosixPattern.Compile(pattern).IsMatch(new string('a', 5000) + "!"), Is.False);

    [Test]
    public void A_pattern_that_is_invalid_or_unbounded_is_refused(
        [Values(
            "(a",
            "[a",
            "a\\",
            "*a",
            "(?i)a",
            "a{",
            "a{3,2}",
            "[z-a]",
            "[[:foo:]]",
            "(a)\\1",
            "((a{999}){999}){999}"
        )]
            string pattern
    ) => Assert.Throws<FormatException>(() => PosixPattern.Compile(pattern));

    [Test]
    public void Any_pattern_compiles_or_is_refused_with_a_reason() =>
        Gen.String[Gen.Char["ab()[]{}|*+?^$\\.,:-=12"], 0, 12]
            .Sample(
                pattern =>
                    Conf.Read($"BrowseFilter name {pattern}") is var read
                    && read.Settings.BrowseFilters.Length + read.Warnings.Length == 1,
                seed: "0000000000002",
                iter: 1000
            );
}
