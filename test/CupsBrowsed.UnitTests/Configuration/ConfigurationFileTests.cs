using System.Text;
using CsCheck;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Configuration;

public class ConfigurationFileTests
{
    private const string Clean =
        "BrowsePoll print.example.org\n# Büro\nBrowseFilter NOT location Büro 2\nBrowseInterval 10\n";

    private static readonly Dictionary<string, byte[]> Savings = new()
    {
        ["CRLF"] = Utf8(Clean.ReplaceLineEndings("\r\n")),
        ["CR"] = Utf8(Clean.ReplaceLineEndings("\r")),
        ["CR CR LF"] = Utf8(Clean.ReplaceLineEndings("\r\r\n")),
        ["no final newline"] = Utf8(Clean.TrimEnd()),
        ["Ctrl-Z"] = Utf8(Clean + "\u001A"),
        ["UTF-8 with a mark"] = Utf8("\uFEFF" + Clean),
        ["a mark on every line"] = Utf8(Clean.Replace("\n", "\n\uFEFF", StringComparison.Ordinal)),
        ["UTF-16 LE"] = Encoding.Unicode.GetBytes("\uFEFF" + Clean.ReplaceLineEndings("\r\n")),
        ["UTF-16 BE"] = Encoding.BigEndianUnicode.GetBytes("\uFEFF" + Clean),
        ["UTF-16 LE without a mark"] = Encoding.Unicode.GetBytes(Clean),
        ["UTF-16 BE without a mark"] = Encoding.BigEndianUnicode.GetBytes(Clean),
        ["UTF-32"] = Encoding.UTF32.GetBytes("\uFEFF" + Clean),
        ["Latin-1"] = Encoding.Latin1.GetBytes(Clean),
        ["a Latin-1 comment in UTF-8"] = [.. Utf8(Clean), (byte)'#', 0xFC],
        ["indents and trailing comments"] = Utf8(
            "\t " + Clean.Replace("\n", " \t# why\n   ", StringComparison.Ordinal)
        ),
        ["tabs and no-break spaces"] = Utf8(
            Clean
                .Replace("Poll ", "Poll\u00A0", StringComparison.Ordinal)
                .Replace("NOT ", "NOT\t\t", StringComparison.Ordinal)
        ),
        ["letter case"] = Utf8(
            Clean.Replace("Browse", "bROWSE", StringComparison.Ordinal).Replace("NOT", "not", StringComparison.Ordinal)
        ),
    };

    private static readonly Dictionary<string, (string Changes, string[] Suggestions)> Corpus = new()
    {
        ["abcdesktop-stock"] = ("BrowseRemoteProtocols dnssd cups", []),
        ["ansible-all-off"] = ("BrowseRemoteProtocols none", []),
        ["driverless-cachedir"] = (
            "CreateIPPPrinterQueues Driverless; CreateRemoteCUPSPrinterQueues No; CacheDir /var/cache/cups-browsed",
            []
        ),
        ["filter-name"] = ("BrowseFilter NOT name Brother_HL_L2375DW_series", []),
        ["leapp-upgrade"] = ("LocalQueueNamingRemoteCUPS RemoteName", []),
        ["legacy-printers"] = ("BrowseRemoteProtocols dnssd cups", []),
        ["nix-all-protocols"] = ("", [""]),
        ["nix-filter-usb"] = ("BrowseFilter NOT name USB; AutoClustering No", []),
        ["nix-inline-comment"] = (
            "BrowseInterval 10; AllowResharingRemoteCUPSPrinters Yes; IPPPrinterQueueType NoPPD; NewIPPPrinterQueuesShared Yes",
            []
        ),
        ["nix-long-typos"] = (
            "CreateIPPPrinterQueues LocalOnly; DomainSocket /var/run/cups/cups.sock; DebugLogging file; DebugLogFileSize 1000",
            ["stderr", "UseCUPSGeneratedPPDs", "KeepGeneratedQueuesOnShutdown"]
        ),
        ["nix-poll-only"] = ("BrowseRemoteProtocols none; BrowsePoll linuxprint.dept.example.org:631", []),
        ["nix-poll-remotename"] = ("BrowsePoll cups.dept.example.org:631; LocalQueueNamingRemoteCUPS RemoteName", []),
        ["odd-case"] = ("BrowsePoll cups.site.example.com:631; LocalQueueNamingRemoteCUPS RemoteName", []),
        ["omarchy"] = ("", ["CreateRemoteCUPSPrinterQueues"]),
    };

    public static IEnumerable<string> SavingNames => Savings.Keys;

    [TestCaseSource(nameof(SavingNames))]
    public void A_file_reads_the_same_however_it_was_saved(string saving)
    {
        var read = ConfigurationReader.Parse(Savings[saving], "test.conf", []);

        // Other code pages look the same as Latin-1, so that guess is told.
        string[] notes =
            saving == "Latin-1"
                ?
                [
                    "test.conf:3: BrowseFilter: the line is not UTF-8, so it is read as Latin-1: \"NOT location Büro 2\"",
                ]
                : [];
        Assert.That(
            read.Warnings.Select(warning => warning.IsNote ? warning.ToString() : "a warning"),
            Is.EqualTo(notes)
        );
        Assert.That(
            Conf.Changes(read.Settings),
            Is.EqualTo("BrowsePoll print.example.org:631; BrowseInterval 10; BrowseFilter NOT location Büro 2")
        );
        Assert.That(read.Settings.Origins["BrowseInterval"], Is.EqualTo("test.conf:4"));
    }

    [Test]
    public void Real_users_files_mean_what_their_authors_meant()
    {
        if (Repository.Corpus is null)
        {
            Assert.Ignore("The corpus is absent.");
        }

        using var scope = Assert.EnterMultipleScope();
        foreach (var path in Repository.CorpusFiles("conf"))
        {
            var (read, expected) = (ConfigurationReader.Read(path, []), Corpus[Path.GetFileNameWithoutExtension(path)]);
            Assert.That(Conf.Changes(read.Settings), Is.EqualTo(expected.Changes), path);
            Assert.That(
                read.Warnings.Where(warning => !warning.IsNote).Select(warning => warning.Suggestion ?? ""),
                Is.EqualTo(expected.Suggestions),
                path
            );
        }
    }

    [TestCase("/nonexistent/cups-browsed.conf", "Missing", null)]
    [TestCase("/dev/null", "Read", null)]
    [TestCase("/dev/zero", "Unreadable", "it is larger than 1 MiB, the limit")]
    [TestCase("/", "Unreadable", "it is a folder")]
    public void Without_a_usable_file_the_defaults_and_the_command_line_apply(string path, string state, string? error)
    {
        var read = ConfigurationReader.Read(path, ["BrowseInterval=9"]);
        Assert.That(
            (read.File.ToString(), read.FileError, Conf.Changes(read.Settings)),
            Is.EqualTo((state, error, "BrowseInterval 9"))
        );
    }

    [Test]
    public void A_file_of_nonsense_gives_a_bounded_list_of_warnings()
    {
        var read = Conf.Read(string.Concat(Enumerable.Repeat("nonsense\n", 100_000)) + "BrowseInterval 9");
        Assert.That(read.Warnings, Has.Length.EqualTo(ConfigurationReader.MaxWarnings + 1));
        Assert.That(Conf.Changes(read.Settings), Is.EqualTo("BrowseInterval 9"));
    }

    [Test]
    public void No_line_is_fatal_or_can_break_a_log_line()
    {
        var name = Gen.OneOfConst([.. Directives.All.Select(directive => directive.Name), "", "=", "\u001B[2J"]);
        var value = Gen.OneOf(Gen.String, Gen.String["019af.:/[]%@*()IF ,-\\#\"'={}|+?^$\0\u202E"]);
        Gen.Select(name, value, (left, right) => $"{left} {right}")
            .Array[1, 4]
            .Sample(
                lines =>
                    Conf.Read(string.Join('\n', lines), lines)
                        .Warnings.All(warning => SafeText.Printable(warning.ToString()) == warning.ToString()),
                seed: "0000000000001",
                iter: 3000
            );
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);
}
