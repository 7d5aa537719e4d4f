using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>What a job passes through: the programs under CUPS's <c>ServerBin</c>, and the folder of the routes.</summary>
internal sealed class InstallationChecks(string serverBin)
{
    public static string FindServerBin() =>
        Environment.GetEnvironmentVariable("CUPS_SERVERBIN")
        ?? (Directory.Exists("/usr/libexec/cups/backend") ? "/usr/libexec/cups" : "/usr/lib/cups");

    public static Check State()
    {
        const string Name = "state";
        const string Folder = StateDirectory.Default;
        string[] onTheWay = [Folder, Path.Combine(Folder, StateFile.Routes)];
        return !Directory.Exists(Folder)
                ? Check.Warn(
                    Name,
                    $"{Folder} is missing, and only a daemon that runs as root can make it",
                    $"install -d -m 755 -o cups-browsed {Folder}"
                )
            : onTheWay.FirstOrDefault(folder =>
                Directory.Exists(folder) && !File.GetUnixFileMode(folder).HasFlag(UnixFileMode.OtherExecute)
            )
                is { } closed
                ? Check.Fail(Name, $"the backend cannot reach the routes through {closed}", $"chmod 755 {closed}")
            : Check.Ok(Name, $"the backend can read {Folder}");
    }

    public Check Backend()
    {
        const string Name = "backend";
        const string Reinstall = "install this package again, or run: make install";
        var path = Path.Combine(serverBin, "backend", "implicitclass");
        if (!File.Exists(path))
        {
            return Check.Fail(Name, $"{path} is missing", Reinstall);
        }

        if (IsOriginals(path))
        {
            return Check.Fail(
                Name,
                $"{path} is the original cups-browsed's, which cannot work with this daemon",
                Reinstall
            );
        }

        var mode = File.GetUnixFileMode(path);
        return
            Accounts.OwnerOf(path) != 0
            || (mode & (UnixFileMode.GroupWrite | UnixFileMode.OtherWrite | UnixFileMode.SetUser)) != 0
            || !mode.HasFlag(UnixFileMode.UserExecute)
            ? Check.Fail(
                Name,
                $"cupsd will not run {path} with its present owner and mode",
                $"chown root {path}; chmod 755 {path}"
            )
            : Check.Ok(Name, $"{path} is installed");
    }

    public Check Filters() =>
        FilterCheck.Of(
            new InstalledFilters(name =>
                name == "CUPS_SERVERBIN" ? serverBin : Environment.GetEnvironmentVariable(name)
            )
        );

    /// <summary>Ours does not link to libcups.</summary>
    private static bool IsOriginals(string path)
    {
        try
        {
            return File.ReadAllBytes(path).AsSpan().IndexOf("libcups.so"u8) >= 0;
        }
        catch (UnauthorizedAccessException)
        {
            return false;
        }
    }
}
