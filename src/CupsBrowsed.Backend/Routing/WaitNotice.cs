using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;

namespace CupsBrowsed.Backend.Routing;

/// <summary>Tells the user why a job is waiting, without filling the log.</summary>
internal sealed class WaitNotice(StatusChannel status, JobLog log, int jobId)
{
    public void Show(CandidateList candidates)
    {
        var capable = candidates.All.Where(candidate => candidate.Verdict.CanPrint).ToList();
        foreach (var candidate in capable.Where(candidate => candidate.Health.KeyChanged))
        {
            log.Warn($"{candidate.Member.Name} {candidate.Health.Reason}");
        }

        status.SetConnecting(
            capable.TrueForAll(candidate =>
                !candidate.IsInRoute || candidate.Monitor.Health is { Status: null, Condition: not Condition.Idle }
            )
        );
        status.SetReasons(capable.SelectMany(candidate => candidate.Health.Status?.Reasons ?? []));
        var reasons = capable.Select(candidate => $"{candidate.Member.Name} {ReasonOf(candidate)}");
        var isInVain = capable.Count > 0 && capable.TrueForAll(candidate => candidate.Health.IsGone);
        var remedy = isInVain ? $". To print the job elsewhere, run: lpmove {jobId} QUEUE" : "";
        status.Notice($"Waiting: {candidates.Problem ?? string.Join("; ", reasons)}{remedy}");
    }

    private static string ReasonOf(Candidate candidate) =>
        candidate switch
        {
            { Refusal.Reason: { } refusal } => refusal,
            { Health.IsGone: true, Member.IsCupsQueue: true } => "is gone: its server no longer has this queue",
            { IsInRoute: false } => "has left the network",
            _ => candidate.Health.Reason,
        };
}
