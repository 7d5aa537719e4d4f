using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;

namespace CupsBrowsed.Backend.Routing;

/// <summary>Tells the user why a job is waiting, without filling the log.</summary>
internal sealed class WaitNotice(StatusChannel status, JobLog log, int jobId)
{
    public void Show(CandidateList candidates, MemberSelector selector)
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
        var passed = selector.PassedOver(chosen: null);
        passed.ForEach(one => log.PassedOver(one.Member.Member.Name, one.Reason));
        var reasons = passed
            .Where(one => one.Member.Verdict.CanPrint)
            .Select(one => $"{one.Member.Member.Name} {one.Reason}");
        var isInVain = capable.Count > 0 && capable.TrueForAll(candidate => candidate.Health.IsGone);
        var remedy = isInVain ? $". To print the job elsewhere, run: lpmove {jobId} QUEUE" : "";
        log.Waiting($"Waiting: {candidates.Problem ?? string.Join("; ", reasons)}{remedy}");
    }
}
