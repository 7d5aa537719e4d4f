using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>
/// Tells a job that the backend holds only so that the next can run. Any other hold has a reason, until cupsd restarts:
/// it does not store a hold that was set with <c>lp</c>.
/// </summary>
internal static class ParkingSigns
{
    /// <summary>The backend's hold of two minutes, and time for cupsd to notice its end.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(150);

    /// <summary>The attributes that it takes to tell.</summary>
    public static ImmutableArray<string> Facts { get; } =
    ["job-state", "job-state-reasons", "job-printer-state-message", "job-printer-up-time", JobStory.AttributeName];

    public static bool IsParked(IppAttributes job) => IsAtPrinter(job) || LetsOthersPass(job);

    public static bool IsAtPrinter(IppAttributes job) =>
        IsHeldWith(job, "Sent to ") && LatestHold(job)?.Kind != JobStepKind.Held;

    private static bool LetsOthersPass(IppAttributes job)
    {
        var now = DateTimeOffset.FromUnixTimeSeconds(job.GetInteger("job-printer-up-time") ?? 0);
        var isOverdue = now - LatestHold(job)?.Time > LongestWait;
        return IsHeldWith(job, "Waiting") && !isOverdue;
    }

    private static bool IsHeldWith(IppAttributes job, string messageStart) =>
        job.GetInteger("job-state") == (int)IppJobState.Held
        && job.GetString("job-state-reasons") == "none"
        && job.GetString("job-printer-state-message")?.StartsWith(messageStart, StringComparison.Ordinal) == true;

    private static JobStep? LatestHold(IppAttributes job) =>
        JobStory.Read(job).LastOrDefault(step => step.Kind is JobStepKind.Waiting or JobStepKind.Held);
}
