using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

internal enum JobAction
{
    Complete,
    Cancel,
    Abort,
    Hold,

    /// <summary>Releasing it is the user's word that it may come out twice.</summary>
    HoldAsUnknown,
    HoldForPassword,

    /// <summary>It goes back to its class.</summary>
    TryNextQueue,

    /// <summary>cupsd has the job held already.</summary>
    Parked,
}

/// <summary>What becomes of the job in cupsd, and the words for it.</summary>
internal sealed record JobResult(JobAction Action, string? Message = null)
{
    /// <summary>For <c>job-state-reasons</c>.</summary>
    public string? Keyword { get; init; }

    /// <summary>It belongs in a log that keeps only warnings.</summary>
    public bool IsTrouble { get; init; } = Action != JobAction.Complete;

    /// <summary>Null while a document is on its way.</summary>
    public static JobResult? Of(JobProgress job)
    {
        var last = job.Failure ?? job.Current ?? job.Documents.FindLast(one => one.Target is not null);
        var (name, reason) = (last?.Target?.Member.Name ?? "the printer", last?.Reason);
        return last switch
        {
            null => new(JobAction.Complete),
            { Outcome: Outcome.Cancelled } => new(
                JobAction.Cancel,
                $"The job was cancelled at {name}{Details(reason)}"
            ),
            { Outcome: Outcome.Aborted } => new(JobAction.Abort, $"The job was aborted by {name}{reason}"),
            { Outcome: Outcome.Printed, Reason: null } => new(JobAction.Complete, $"The job was completed at {name}"),
            { Outcome: Outcome.Printed } => new(
                JobAction.Complete,
                $"The job was completed at {name}, with errors{reason}"
            )
            {
                IsTrouble = true,
            },
            { Outcome: Outcome.Delivered } => new(
                JobAction.Complete,
                $"The job was accepted by {name}, which does not report how it ended"
            ),
            { Outcome: Outcome.LeftForRelease } => new(
                JobAction.Complete,
                $"The job was left at {name} for release there"
            )
            {
                IsTrouble = true,
            },
            _ when last.NextStep() == DeliveryStep.Hold => new(
                JobAction.HoldAsUnknown,
                $"The job may not have printed: {name} {reason}. Release it to print it again, or cancel it."
            ),
            _ => null,
        };
    }

    /// <summary>Null while there is hope: for a route, or for the return of a member that could print the job.</summary>
    public static JobResult? WhenNoMemberWill(CandidateList candidates)
    {
        var capable = candidates.All.Where(candidate => candidate.Verdict.CanPrint).ToList();
        if (candidates.Problem is not null || capable.Exists(candidate => candidate.Refusal is null))
        {
            return null;
        }

        if (capable.Count == 0)
        {
            return new(JobAction.Cancel, Matching.Refusal(candidates.InTurn(null).Select(one => one.Verdict)));
        }

        var refusals = capable.ConvertAll(candidate => candidate.Refusal!);
        var reasons = string.Join("; ", capable.Select(one => $"{one.Member.Name} {one.Refusal!.Reason}"));
        return refusals.Min(refusal => refusal.Fallback) switch
        {
            Fallback.Hold => new(JobAction.Hold, $"The job is held: {reasons}")
            {
                Keyword = refusals.Find(refusal => refusal.Account is not null)?.Account!.Keyword,
            },
            Fallback.Cancel => new(JobAction.Cancel, $"The job cannot be printed: {reasons}"),
            _ => new(JobAction.Abort, $"The job cannot be printed: {reasons}"),
        };
    }

    private static string Details(string? reason) => reason is [' ', ..] ? reason : "";
}
