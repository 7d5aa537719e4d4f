namespace CupsBrowsed.LabTests.Packaging;

/// <summary>The packages that the tests install, on lab hosts and never on the machine.</summary>
internal static class Packages
{
    public const string Unit = "cups-browsed.service";

    public static string Deb =>
        Built($"cups-browsed_*_{new Command("dpkg", "--print-architecture").Run().Trim()}.deb", "deb");

    public static string Rpm => Built("cups-browsed-*.rpm", "rpm");

    public static string OriginalDeb => Path.Combine(Repository.Original, "cups-browsed.deb");

    /// <summary>Copies a package to a host, and returns the command that installs it there.</summary>
    public static string[] InstallDeb(LabHost host, string package)
    {
        host.LeaveProgramsToPackage();
        host.WriteFile("/tmp/package.deb", File.ReadAllBytes(package));
        return ["dpkg", "--no-triggers", "--force-unsafe-io", "--install", "/tmp/package.deb"];
    }

    private static string Built(string pattern, string target) =>
        Directory.GetFiles(Repository.Artifacts, pattern) is [var file]
            ? file
            : throw new LabException($"The package is missing; `make {target}` builds it.");
}
