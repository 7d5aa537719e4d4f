namespace CupsBrowsed.LabTests.Platforms;

/// <summary>Where the system's own programs cannot set the scene for a test, which is then skipped.</summary>
internal static class SystemQuirks
{
    private static readonly Version Cups2420 = new(2, 4, 20);

    /// <summary>Earlier releases of libcups make a key for each name or address by which they are reached.</summary>
    public static bool HasOneKey => CupsVersion >= Cups2420;

    private static Version CupsVersion { get; } =
        Version.Parse(
            new Command("dpkg-query", "--show", "--showformat=${Version}", "cups-daemon").Run().Split('-')[0]
        );

    public static void RequireHandMadeQueueFor(IppAttributes printer)
    {
        var formats = printer.GetStrings("document-format-supported").ToList();
        if (
            CupsVersion == new Version(2, 4, 10)
            && !formats.Contains("image/urf")
            && !formats.Contains("application/pdf")
        )
        {
            Assert.Ignore("CUPS 2.4.10 makes no queue for a printer that has only PWG Raster.");
        }
    }

    public static void RequireOriginalThatFollowsTheDefault()
    {
        if (CupsVersion >= Cups2420)
        {
            Assert.Ignore("Beside CUPS 2.4.20 the original does not note a change of the default printer.");
        }
    }
}
