namespace CupsBrowsed.LabTests.Packaging;

/// <summary><c>make install</c> and the files that it lays down: on a lab host, never on the machine.</summary>
public class InstallTests : LabTest
{
    private const string Source = "/tmp/source";

    private LabHost host = null!;

    /// <summary>Without its sources, so that make finds nothing to build.</summary>
    [SetUp]
    public void CopyTheBuiltTree()
    {
        host = Lab.AddHost("client");
        const string Script = """
            mkdir -p "$1"/src/CupsBrowsed.{Ipp,NameLookup,Printing,Daemon,Backend}
            cd "$0"
            cp -a --parents Makefile LICENSE *.example docs man packaging scripts artifacts/native "$1"
            touch "$1"/artifacts/native/*
            """;
        new Command("bash", "-ec", Script, Repository.Root, host.PathOf(Source)).Run();
    }

    [Test]
    public void Under_a_DESTDIR_the_programs_run_as_they_lie_and_uninstall_leaves_no_file()
    {
        Make("install", "DESTDIR=/tmp/x");

        Assert.That(
            host.Run("stat", "--format=%a", $"/tmp/x{Daemons.Program}", $"/tmp/x{Daemons.Backend}"),
            Is.EqualTo("755\n755\n")
        );
        Assert.That(
            host.Try($"/tmp/x{Daemons.Program}", "check-config", $"/tmp/x{Daemons.ConfigurationFile}").ExitCode,
            Is.Zero
        );
        Assert.That(host.Try($"/tmp/x{Daemons.Backend}").ExitCode, Is.Zero);
        Assert.That(
            host.Run(LabHost.As("nobody", "env", "PATH=/tmp/x/usr/bin", "cups-browsed", "status", "--help")),
            Does.Contain("--json")
        );

        Make("uninstall", "DESTDIR=/tmp/x");
        Assert.That(host.Run("find", "/tmp/x", "!", "-type", "d"), Is.Empty);
    }

    [Test]
    public void An_existing_configuration_outlives_install_and_uninstall()
    {
        host.WriteFile($"/tmp/x{Daemons.ConfigurationFile}", "BrowsePoll server\n");

        Make("install", "DESTDIR=/tmp/x");
        Make("uninstall", "DESTDIR=/tmp/x");

        Assert.That(host.ReadFile($"/tmp/x{Daemons.ConfigurationFile}"), Is.EqualTo("BrowsePoll server\n"));
    }

    [Test]
    public void Under_another_prefix_it_prints_and_uninstall_leaves_no_queue()
    {
        host.StartCups();
        var printer = Lab.AddPrinter("Laser");
        var systemd = new Systemd(host);

        systemd.Run("make", "-C", Source, "install", "PREFIX=/usr/local");
        systemd.Run("systemctl", "enable", "--now", "cups-browsed");

        Assert.That(systemd.Property("cups-browsed", "ExecStart"), Does.Contain("/usr/local/sbin/cups-browsed"));
        host.Cups.WaitForQueue("Laser");
        host.Cups.WaitForJob(host.Cups.Print("Laser", TestDocument.Pdf()));
        Assert.That(printer.Jobs, Has.Count.EqualTo(1));

        systemd.Run("make", "-C", Source, "uninstall", "PREFIX=/usr/local");
        Assert.That(host.Cups.Queues, Is.Empty);
        Assert.That(
            host.Run(
                "find",
                "/usr/local/sbin",
                "/usr/lib/cups",
                "/etc/systemd",
                "-name",
                "cups-browsed*",
                "-o",
                "-name",
                "implicitclass"
            ),
            Is.Empty
        );
    }

    [Test]
    public void Each_system_tool_accepts_its_file()
    {
        const string Unit = "/usr/lib/systemd/system/cups-browsed.service";
        Make("install");
        host.Run("systemd-tmpfiles", "--create", "cups-browsed.conf");

        Assert.That(host.Run("id", "-Gn", Daemons.Account), Is.EqualTo("cups-browsed lpadmin\n"));
        Assert.That(
            host.Run("stat", "--format=%U %a", "/run/cups-browsed", "/var/lib/cups-browsed"),
            Is.EqualTo("cups-browsed 755\ncups-browsed 755\n")
        );
        Assert.That(host.Try("systemd-analyze", "verify", "--man=no", Unit), Is.EqualTo(new CommandResult(0, "", "")));
        Assert.That(
            host.Try(
                "apparmor_parser",
                "--skip-kernel-load",
                "--skip-cache",
                "/etc/apparmor.d/usr.sbin.cups-browsed"
            ).ExitCode,
            Is.Zero
        );

        // The threshold counts in tenths.
        var security = host.Try("systemd-analyze", "security", "--offline=true", "--threshold=20", Unit);
        Assert.That(security.ExitCode, Is.Zero, security.Output);
    }

    [Test]
    public void Bash_completes_commands_their_options_and_our_queues()
    {
        Make("install");
        host.StartCups().AddQueue("Ours", "implicitclass://Ours/", "raw");
        host.Cups.AddQueue("Other", "file:///dev/null", "raw");

        Assert.That(Complete("d"), Is.EqualTo("discover doctor"));
        Assert.That(Complete("status", "--w"), Is.EqualTo("--watch"));
        Assert.That(Complete("explain", "O"), Is.EqualTo("Ours"));
        Assert.That(Complete("check-config", "/etc/cups/cups-b"), Is.EqualTo(Daemons.ConfigurationFile));
        Assert.That(
            Complete("").Split(' ').Where(command => host.Try(Daemons.Program, command, "--help").ExitCode != 0),
            Is.Empty
        );

        string Complete(params string[] words) =>
            host.Run([
                "bash",
                "-c",
                """
                . /usr/share/bash-completion/completions/cups-browsed
                COMP_WORDS=("$0" "$@") COMP_CWORD=$#
                _cups_browsed "$0" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                echo -n "${COMPREPLY[*]}"
                """,
                "cups-browsed",
                .. words,
            ]);
    }

    [TestCase("SystemGroup sys root wheel", "cups-browsed sys", "")]
    [TestCase("SystemGroup root", "cups-browsed", "Add cups-browsed to the SystemGroup line")]
    public void The_account_joins_this_systems_admin_group_but_never_one_that_leads_to_root(
        string line,
        string groups,
        string advice
    )
    {
        host.WriteFile("/etc/cups/cups-files.conf", $"# SystemGroup other\n{line}\n");

        var result = host.Try("make", "-C", Source, "install");

        Assert.That(host.Run("id", "-Gn", Daemons.Account), Is.EqualTo($"{groups}\n"));
        Assert.That(result.ExitCode, Is.Zero);
        Assert.That(result.Error, advice == "" ? Is.Empty : Does.StartWith(advice));
    }

    private void Make(params string[] arguments) => host.Run(["make", "-C", Source, .. arguments]);
}
