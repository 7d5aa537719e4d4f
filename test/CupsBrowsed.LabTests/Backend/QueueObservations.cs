using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Backend;

/// <summary>What a user or an administrator sees of a queue.</summary>
internal static class QueueObservations
{
    public static string StateMessage(this LabHost host, string queue) =>
        host.Cups.Queue(queue, "printer-state-message")?.GetString("printer-state-message") ?? "";

    public static void WaitForStateMessage(this LabHost host, string queue, params string[] parts) =>
        Eventually.True(
            () =>
                host.StateMessage(queue) is var message
                && parts.All(part => message.Contains(part, StringComparison.Ordinal)),
            what: $"{queue} to say \"{string.Join("\" and \"", parts)}\""
        );

    public static bool IsStopped(this LabHost host, string queue) =>
        host.Cups.Queue(queue, "printer-state")!.GetInteger("printer-state") == (int)IppPrinterState.Stopped;

    public static void WaitUntilIdle(this LabHost host, string queue) =>
        Eventually.True(
            () => host.Cups.Queue(queue, "printer-state")!.GetInteger("printer-state") == (int)IppPrinterState.Idle,
            what: $"{queue} to be idle"
        );

    public static string[] StateReasons(this LabHost host, string queue) =>
        [.. host.Cups.Queue(queue, "printer-state-reasons")!.GetStrings("printer-state-reasons")];

    public static void WaitForCupsLog(this LabHost host, string text) =>
        Eventually.True(
            () => host.Cups.ErrorLog.Contains(text, StringComparison.Ordinal),
            what: $"cupsd to log \"{text}\""
        );

    public static string EndMessage(this IppAttributes job) => job.GetString("job-printer-state-message") ?? "";

    /// <summary>
    /// Waits until the daemon has published so many announced members, and the queue's PPD has each of the words.
    /// </summary>
    public static void WaitForMembers(this LabHost host, string queue, int count, params string[] ppdWords)
    {
        Eventually.True(
            () =>
                RouteFile
                    .Read(host.PathOf(RouteFile.PathFor(StateDirectory.Default, queue)))
                    ?.Members.Count(member => member.Announced) == count,
            what: $"{count} members of {queue}"
        );
        host.Cups.WaitForQueue(queue);
        Eventually.True(
            () => ppdWords.All(host.Cups.Ppd(queue).Contains),
            what: $"{string.Join(", ", ppdWords)} in the PPD of {queue}"
        );
    }
}
