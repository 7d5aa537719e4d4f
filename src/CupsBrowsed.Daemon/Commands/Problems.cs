using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>Joins what the daemon knows of printers with what cupsd knows of queues and jobs.</summary>
internal static class Problems
{
    public static Problem DaemonAbsent { get; } =
        new(ProblemKind.Daemon, Severity.Critical, "the daemon is not running", "systemctl start cups-browsed");

    /// <summary>Lists all problems, and calls no queue ready that has one.</summary>
    public static StatusReport AddTo(StatusReport report, List<Problem> ofSpool)
    {
        var rejectingSince = report.Queues.ToLookup(queue => queue.Name, queue => queue.RejectingSince);
        var dated = ofSpool.ConvertAll(problem =>
            problem.Kind == ProblemKind.QueueRejecting
                ? problem with
                {
                    Since = rejectingSince[problem.Queue!].FirstOrDefault(),
                }
                : problem
        );
        var byQueue = dated.ToLookup(problem => problem.Queue, StringComparer.OrdinalIgnoreCase);
        return report with
        {
            Queues =
            [
                .. report.Queues.Select(queue => Mark(queue, byQueue[queue.Name].MaxBy(problem => problem.Severity))),
            ],
            Problems = [.. dated.Concat(OfDaemon(report)).OrderByDescending(problem => problem.Severity)],
        };
    }

    /// <summary>Whether a queue or a job is stuck.</summary>
    public static bool IsOfSpool(Problem problem) =>
        problem.Kind
            is ProblemKind.QueuePaused
                or ProblemKind.QueueRejecting
                or ProblemKind.JobWaiting
                or ProblemKind.JobHeld
                or ProblemKind.JobStopped;

    public static string UnreadableFileRemedy(string path, string? cause) =>
        cause is not (null or "permission denied")
            ? "put a plain text file in its place, and run: systemctl reload cups-browsed"
            : $"let the service alone read it: chgrp {ServiceAccount.Name} {path}; chmod 640 {path}; "
                + "systemctl reload cups-browsed";

    private static QueueStatus Mark(QueueStatus queue, Problem? problem)
    {
        if (problem is null)
        {
            return queue;
        }

        var state = problem.Kind switch
        {
            _ when queue.State != QueueState.Ready => queue.State,
            ProblemKind.QueuePaused => QueueState.Paused,
            ProblemKind.QueueRejecting => QueueState.Rejecting,
            _ => QueueState.JobsStuck,
        };
        return queue with { State = state, Problem = queue.Problem ?? problem.Reason };
    }

    private static IEnumerable<Problem> OfDaemon(StatusReport report)
    {
        const string ReadTheLog = "journalctl -u cups-browsed";
        if (report.CupsdProblem is { } cupsd)
        {
            yield return new(ProblemKind.Cupsd, Severity.Critical, cupsd, "cups-browsed doctor");
        }

        if (report.UnreadableFile is { } path)
        {
            var reason = $"the daemon cannot read {path}, so no printer is admitted: {report.UnreadableCause}";
            yield return new(
                ProblemKind.Configuration,
                Severity.Critical,
                reason,
                UnreadableFileRemedy(path, report.UnreadableCause)
            );
        }

        foreach (var queue in report.Queues)
        {
            if (queue.Problem is { } failure)
            {
                yield return new(ProblemKind.QueueFailing, Severity.Critical, failure, ReadTheLog)
                {
                    Queue = queue.Name,
                };
            }

            // The daemon gives these states only where the server of each member has halted its queue.
            var (kind, severity) = queue.State switch
            {
                QueueState.Paused => (ProblemKind.QueuePaused, Severity.Critical),
                QueueState.Rejecting => (ProblemKind.QueueRejecting, Severity.Critical),
                _ => (ProblemKind.Member, Severity.Warning),
            };
            foreach (var member in queue.Members.Where(member => member.Problem is not null))
            {
                yield return new(kind, severity, $"{member.Name}: {member.Problem}", member.Remedy)
                {
                    Queue = queue.Name,
                };
            }
        }

        foreach (var source in report.Sources.Where(source => source.State == SourceState.Failing))
        {
            yield return new(ProblemKind.Source, Severity.Warning, $"{source.Name}: {source.Detail}", null);
        }

        foreach (var line in report.Ineffective)
        {
            yield return new(
                ProblemKind.Configuration,
                Severity.Warning,
                $"{line}",
                "unless a printer is only switched off, correct the line; systemctl reload cups-browsed"
            );
        }
    }
}
