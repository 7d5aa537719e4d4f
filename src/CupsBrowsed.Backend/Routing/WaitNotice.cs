using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;

namespace CupsBrowsed.Backend.Routing;

/// <summary>Tells the user why a job is waiting, without filling the log.</summary>
internal sealed class WaitNotice(StatusChannel status, JobLog log)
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
        status.Notice($"Waiting: {candidates.Problem ?? string.Join("; ", reasons)}");
    }

    private static string ReasonOf(Candidate candidate) =>
        candidate.Refusal?.Reason ?? (candidate.IsInRoute ? candidate.Health.Reason : "has left the network");
}
