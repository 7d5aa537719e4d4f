namespace CupsBrowsed.Backend;

/// <summary>Tells the user why a job is waiting, without filling the log.</summary>
internal sealed class WaitNotice(StatusChannel status, TimeProvider clock)
{
    private const int MaxWarnings = 100;

    /// <summary>cupsd cancels a job after <c>MaxJobTime</c>, counted from the last time that it connected.</summary>
    private static readonly TimeSpan Renewal = TimeSpan.FromSeconds(30);

    private readonly HashSet<string> warned = [];
    private long renewed = clock.GetTimestamp();

    public void WarnOnce(string text)
    {
        if (warned.Count < MaxWarnings && warned.Add(text))
        {
            status.Warning(text);
        }
    }

    public void Show(Roster roster)
    {
        var capable = roster.All.Where(candidate => candidate.Verdict.CanPrint).ToList();
        foreach (var candidate in capable.Where(candidate => candidate.Standing.KeyChanged))
        {
            WarnOnce($"{candidate.Member.Name} {candidate.Standing.Reason}");
        }

        if (clock.GetElapsedTime(renewed) >= Renewal)
        {
            renewed = clock.GetTimestamp();
            status.SetConnecting(true);
            status.SetConnecting(false);
        }

        status.SetConnecting(
            capable.TrueForAll(candidate =>
                !candidate.IsInRoute || candidate.Watch.Standing is { Status: null, Condition: not Condition.Idle }
            )
        );
        status.SetReasons(capable.SelectMany(candidate => candidate.Standing.Status?.Reasons ?? []));
        status.Notice(
            $"Waiting: {roster.Problem ?? string.Join("; ", capable.Select(candidate => $"{candidate.Member.Name} {ReasonOf(candidate)}"))}"
        );
    }

    private static string ReasonOf(Candidate candidate) =>
        candidate.Refusal?.Reason ?? (candidate.IsInRoute ? candidate.Standing.Reason : "has left the network");
}
