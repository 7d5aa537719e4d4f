using static CupsBrowsed.LabTests.Packaging.Packages;

namespace CupsBrowsed.LabTests.Packaging;

/// <summary>The package of <c>make rpm</c>. A lab host's rpm knows of no other package, so dependencies go unchecked.</summary>
public class RpmPackageTests : LabTest
{
    /// <summary>Debian's build of the original, with Fedora's epoch and its naming of a server's queues.</summary>
    private const string OriginalSpec = """
        Name: cups-browsed
        Epoch: 1
        Version: 2.1.1
        Release: 1
        Summary: The original
        License: Apache-2.0
        %description
        The original.
        %install
        cd %{buildroot}
        install -D /tmp/original/usr/sbin/cups-browsed usr/sbin/cups-browsed
        install -D -m 700 /tmp/original/usr/lib/cups/backend/implicitclass usr/lib/cups/backend/implicitclass
        mkdir -p etc/cups usr/lib/systemd/system
        touch etc/cups/cups-browsed.conf
        cat >usr/lib/systemd/system/cups-browsed.service <<END
        [Service]
        ExecStart=/usr/sbin/cups-browsed -o LocalQueueNamingRemoteCUPS=RemoteName
        [Install]
        WantedBy=multi-user.target
        END
        %postun
        [ $1 = 0 ] || systemctl try-restart cups-browsed.service
        %files
        %config(noreplace) /etc/cups/cups-browsed.conf
        /usr/sbin/cups-browsed
        /usr/lib/cups/backend/implicitclass
        /usr/lib/systemd/system/cups-browsed.service
        """;

    [Test]
    public void It_replaces_the_original_under_its_queue_names_and_is_upgraded_and_erased()
    {
        var printer = Lab.AddPrinter("Device", announce: Schemes.None);
        Lab.StartServer().Cups.AddQueue("Accounts", printer.Uri, arguments: ["-D", "Second floor"]);
        var client = Lab.StartClient();
        var systemd = new Systemd(client);
        client.EnableNssMdns();
        client.Run("groupadd", "--force", "wheel");
        client.WriteFile("/etc/cups/cups-files.conf", "SystemGroup sys root wheel\n");
        client.Cups.Restart();
        InstallOriginal(client, systemd);
        var id = client.Cups.WaitForQueue("Accounts").GetInteger("printer-id");
        client.Cups.Lpadmin("-d", "Accounts");
        var held = client.Cups.Print("Accounts", TestDocument.Pdf(2), "-H", "hold");
        client.WriteFile("/tmp/package.rpm", File.ReadAllBytes(Rpm));

        RunRpm(systemd, "--upgrade", "/tmp/package.rpm");

        Eventually.True(() =>
            client.Cups.Ppd("Accounts").Contains("driverless, cups-browsed", StringComparison.Ordinal)
        );
        client.Run("lp", "-i", $"{held}", "-H", "resume");
        Assert.That(printer.WaitForJob().Document.PageCount, Is.EqualTo(2));
        client.Cups.WaitForJob(held);
        Assert.That(client.Cups.Queues, Is.EqualTo(["Accounts"]));
        Assert.That(
            (client.Cups.DefaultQueue, client.Cups.Queue("Accounts")!.GetInteger("printer-id")),
            Is.EqualTo(("Accounts", id))
        );
        Assert.That(client.Run("id", "-Gn", Daemons.Account), Is.EqualTo("cups-browsed sys\n"));
        Assert.That(
            client.Run("stat", "--format=%U:%G %a", Daemons.Program, Daemons.Backend, "/var/lib/cups-browsed"),
            Is.EqualTo("root:root 755\nroot:root 755\ncups-browsed:cups-browsed 755\n")
        );

        var process = systemd.Property(Unit, "MainPID");
        RunRpm(systemd, "--upgrade", "/tmp/package.rpm", "--replacefiles", "--replacepkgs");
        client.Cups.WaitForQueue("Accounts");
        Eventually.True(() => client.Cups.DefaultQueue == "Accounts");
        Assert.That(systemd.Property(Unit, "MainPID"), Is.Not.EqualTo(process).And.Not.EqualTo("0"));
        Assert.That(
            client.ReadFile(Daemons.ConfigurationFile),
            Is.EqualTo("DNSSDBasedDeviceURIs No\n\nLocalQueueNamingRemoteCUPS RemoteName\n")
        );

        RunRpm(systemd, "--erase", "cups-browsed");
        Assert.That(client.Cups.Queues, Is.Empty);
        Assert.That(systemd.Property(Unit, "ActiveState"), Is.EqualTo("inactive"));
        string[] gone = [Daemons.Program, Daemons.Backend, $"/etc/systemd/system/multi-user.target.wants/{Unit}"];
        Assert.That(gone.Where(path => systemd.Command("stat", path).Try().ExitCode == 0), Is.Empty);
    }

    [Test]
    public void It_has_the_projects_version_and_rpmlint_finds_nothing()
    {
        var version = new Command("rpm", "--query", "--queryformat", "%{VERSION}", "--package", Rpm).Run();
        Assert.That(version, Is.EqualTo(typeof(SealedLab).Assembly.GetName().Version!.ToString(3)));

        var folder = Path.Combine(Repository.Root, "packaging/rpm");
        var lint = new Command(
            "rpmlint",
            "--strict",
            "--config",
            $"{folder}/rpmlint.toml",
            Rpm,
            $"{folder}/cups-browsed.spec"
        ).Try();
        Assert.That(lint.ExitCode, Is.Zero, lint.Output + lint.Error);
    }

    /// <summary>rpm goes on after a scriptlet that fails, and only says so.</summary>
    private static void RunRpm(Systemd systemd, params string[] arguments)
    {
        // Debian's rpm, up to a certain release, installs nothing without this.
        var consent = systemd.Run("rpm", "--help").Split().Where(word => word == "--force-debian");
        var result = systemd.Command(["rpm", "--dbpath=/var/lib/rpm", "--nodeps", .. consent, .. arguments]).Try();
        Assert.That(result.ExitCode, Is.Zero, result.Error);
        Assert.That(result.Error, Does.Not.Contain("scriptlet"));
    }

    private static void InstallOriginal(LabHost host, Systemd systemd)
    {
        new Command("cp", "-a", Path.Combine(Repository.Original, "root"), host.PathOf("/tmp/original")).Run();
        host.WriteFile("/tmp/original.spec", OriginalSpec + "\n");
        host.Shell(
            "HOME=/tmp rpmbuild -bb --define '_topdir /tmp/rpm' --define '_build_id_links none' /tmp/original.spec"
                + "; mv /tmp/rpm/RPMS/*/*.rpm /tmp/original.rpm"
        );
        RunRpm(systemd, "--install", "/tmp/original.rpm");
        host.WriteFile(Daemons.ConfigurationFile, "DNSSDBasedDeviceURIs No\n");
        systemd.Run("systemctl", "enable", "--now", Unit);
    }
}
