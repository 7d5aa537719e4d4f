namespace CupsBrowsed.Lab;

/// <summary>Installs and runs cups-browsed on a host: ours, or Debian's original.</summary>
public static class Daemons
{
    public const string Program = "/usr/sbin/cups-browsed";
    public const string Backend = "/usr/lib/cups/backend/implicitclass";
    public const string ConfigurationFile = "/etc/cups/cups-browsed.conf";
    public const string Account = "cups-browsed";

    private const string InstalledMark = "/run/.installed";
    private const string Packaged = "package";

    /// <summary>Installs our programs, writes the configuration file and starts the daemon as root. It does not wait.</summary>
    public static LabProcess StartDaemon(this LabHost host, string configuration = "", params IEnumerable<string> flags)
    {
        host.InstallPrograms();
        host.WriteFile(ConfigurationFile, configuration);
        return host.Start("cups-browsed", [Program, .. flags]);
    }

    /// <summary>Starts the daemon as the service does: under its own account, with its two folders made for it.</summary>
    public static LabProcess StartUnprivilegedDaemon(
        this LabHost host,
        string configuration = "",
        bool admin = true,
        params IEnumerable<string> flags
    )
    {
        host.InstallPrograms();
        host.WriteFile(ConfigurationFile, configuration);
        host.AddUser(Account, group: admin ? "lpadmin" : null);
        host.Run("install", "-d", "-o", Account, "-g", Account, "/var/lib/cups-browsed", "/run/cups-browsed");
        return host.Start("cups-browsed", LabHost.As(Account, [Program, .. flags]));
    }

    /// <summary>Runs one of our commands, such as <c>status --json</c>.</summary>
    public static CommandResult CupsBrowsed(this LabHost host, params IEnumerable<string> arguments)
    {
        host.InstallPrograms();
        return host.Try([Program, .. arguments]);
    }

    /// <summary>Starts Debian's cups-browsed at its best, with its own backend in the place of ours.</summary>
    public static LabProcess StartOriginal(
        this LabHost host,
        string configuration = "",
        params IEnumerable<string> flags
    )
    {
        Install(host, Path.Combine(Repository.Original, "root"), "make original");
        host.EnableNssMdns();

        // Service-name URIs cost it seconds for each printer in Debian's libcups.
        host.WriteFile(ConfigurationFile, $"DNSSDBasedDeviceURIs No\n{configuration}\n");
        return host.Start("the original", [Program, .. flags]);
    }

    /// <summary>Puts the daemon and the backend in their usual places, without starting anything.</summary>
    public static void InstallPrograms(this LabHost host) => Install(host, Repository.Install, "make check");

    /// <summary>From now on a package provides the programs. A copy over one that is just starting would end it.</summary>
    public static void LeaveProgramsToPackage(this LabHost host) => host.WriteFile(InstalledMark, Packaged);

    private static void Install(LabHost host, string root, string remedy)
    {
        var installed = host.ReadFile(InstalledMark);
        if (installed == root || installed == Packaged)
        {
            return;
        }

        if (!Path.Exists(root + Program))
        {
            throw new LabException($"{root}{Program} is missing; `{remedy}` provides it.");
        }

        new Command(
            "cp",
            "-RP",
            "--preserve=mode",
            "--remove-destination",
            $"{root}/usr/sbin",
            $"{root}/usr/lib",
            host.PathOf("/usr/")
        ).Run();
        host.WriteFile(InstalledMark, root);
    }
}
