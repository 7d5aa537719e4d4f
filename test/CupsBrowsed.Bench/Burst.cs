using System.Diagnostics;

namespace CupsBrowsed.Bench;

/// <summary>The outcome of announcing many printers at once.</summary>
/// <param name="Crowd">The printers.</param>
/// <param name="Time">Until each had its queue.</param>
/// <param name="Cpu">The daemon's own time meanwhile.</param>
/// <param name="OthersCpu">That of all else that shares the processor.</param>
/// <param name="PeakBytes">Its resident memory at the highest.</param>
/// <param name="Ppds">What it gave cupsd.</param>
internal sealed record Burst(
    Crowd Crowd,
    Sample Time,
    TimeSpan Cpu,
    Dictionary<string, TimeSpan> OthersCpu,
    long PeakBytes,
    string[] Ppds
)
{
    public static Burst Measure(Contender contender, int count, TimeSpan cap, Func<int, PrinterModel>? modelOf = null)
    {
        // Left to choose, we would pass a struggling Avahi over.
        using var desktop = new Desktop(contender, contender == Contender.Ours ? "DNSSDBrowser Avahi" : "");
        return Measure(desktop, count, cap, modelOf);
    }

    public static Burst Measure(
        Desktop desktop,
        int count,
        TimeSpan cap,
        Func<int, PrinterModel>? modelOf = null,
        string type = "_ipp._tcp"
    )
    {
        var crowd = new Crowd(desktop.Host, count, modelOf);
        var (before, othersBefore) = (desktop.Daemon.Usage, desktop.OthersCpu);
        var clock = Stopwatch.StartNew();
        crowd.Announce(type);
        var time = desktop.TimeUntilQueues(count, clock, cap);
        var after = desktop.Daemon.Usage;
        var others = desktop.OthersCpu.ToDictionary(other => other.Key, other => other.Value - othersBefore[other.Key]);
        return new Burst(
            crowd,
            time,
            after.Cpu - before.Cpu,
            others,
            after.PeakResidentBytes,
            [.. desktop.QueuesOnDisk.Select(desktop.Cups.Ppd)]
        );
    }
}
