using System.Text.RegularExpressions;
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
    public void Patterns_match_what_the_runtimes_engine_matches()
    {
        var atom = Gen.OneOfConst("a", "B", ".", "[ab]", "[^a]", "(a|bc)", "(a*b)", "(^a|c$)", "(|c)");
        var piece = Gen.Select(atom, Gen.OneOfConst("", "", "*", "+", "?", "{2}", "{1,2}", "{2,}", "|"), (one, other) =>
            one + other
        );

        Gen.Select(
                piece.Array[1, 4].Select(pieces => string.Concat(pieces)),
                Gen.String[Gen.Char["abcA"], 0, 6],
                Gen.Bool
            )
            .Sample(
                (inner, text, anchored) =>
                    (anchored ? $"^({inner})$" : inner) is var pattern
                    && PosixPattern.Compile(pattern).IsMatch(text)
                        == Regex.IsMatch(text, pattern, RegexOptions.IgnoreCase),
                seed: "0000000000004",
                iter: 3000
            );
    }

    [TestCase("location ^Building A", true)]
    [TestCase("NOT location Building A", false)]
    [TestCase("location Building B", false)]
    [TestCase("EXACT info Lobby", true)]
    [TestCase("model ^Acme Jet", true)]
    [TestCase("model Zeta", false)]
    public void Location_info_and_model_are_the_same_for_every_source(string filter, bool passes)
    {
        var announced = Scene.Announced("192.0.2.7") with
        {
            ServiceName = "Lobby @ server",
            Txt = TxtRecord.Parse("note=Building A, hall", "ty=Acme Jet 900"),
        };
        var listed = announced with
        {
            Txt = TxtRecord.Empty,
            Listing = new("Lobby", "Building A, hall", "Acme Jet 900", 0),
        };
        var silent = announced with { Txt = TxtRecord.Empty };
        var settings = Conf.Of($"BrowseFilter {filter}");

        string?[] refusals =
        [
            settings.FilterRefusal("q", announced),
            settings.FilterRefusal("q", listed),
            settings.FilterRefusal("q", silent, ("Building A, hall", "Acme Jet 900")),
        ];
        Assert.That(refusals, passes ? Has.All.Null : Has.None.Null);
        Assert.That(settings.FilterRefusal("q", silent), Is.Null, "a printer that announces neither is asked first");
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
                    Conf.Read($"BrowseFilter info {pattern}") is var read
                    && read.Settings.BrowseFilters.Length + read.Warnings.Length == 1,
                seed: "0000000000002",
                iter: 1000
            );
}
