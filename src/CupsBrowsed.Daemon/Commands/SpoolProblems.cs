using System.Globalization;
using System.Text.RegularExpressions;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>
/// What keeps our queues and their jobs from printing, as cupsd tells it to whoever runs the command. It asks for no
/// job's title or owner.
/// </summary>
internal static partial class SpoolProblems
{
    private static readonly IppAttribute QueueFacts = IppAttribute.Keyword(
        "requested-attributes",
        "printer-name",
        "device-uri",
        "printer-state",
        "printer-state-reasons",
        "printer-state-change-time",
        QueueAttributes.StateMessage,
        QueueAttributes.Accepting,
        QueueAttributes.Mark
    );

    private static readonly IppAttribute JobFacts = IppAttribute.Keyword(
        "requested-attributes",
        "job-id",
        "job-printer-uri",
        "job-state",
        "job-state-reasons",
        "job-hold-until",
        "job-printer-state-message",
        "job-printer-up-time",
        "time-at-creation",
        "time-at-processing",
        JobStory.AttributeName
    );

    public static async Task<List<Problem>> ReadAsync(LocalCups cups, CancellationToken cancel)
    {
        try
        {
            var queues = await cups.SendAsync(
                IppMessage.Request(IppOperation.CupsGetPrinters, null, QueueFacts),
                cancel
            );
            var jobs = await cups.SendAsync(
                IppMessage.Request(IppOperation.GetJobs, "ipp://localhost/", JobFacts),
                cancel
            );
            var refusal = Array.Find([queues, jobs], reply => !reply.IsSuccess && reply.Status != IppStatus.NotFound);
            var problems = Find(queues.GroupsOf(IppGroupTag.Printer), jobs.GroupsOf(IppGroupTag.Job));
            return refusal is null ? problems : [.. problems, Unknown(refusal.StatusText)];
        }
        catch (IppException error) when (error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden)
        {
            return [Unknown(error.Message)];
        }
        catch (IppException error)
        {
            var reason = SafeText.Line($"cupsd does not answer ({error.Message})");
            return [new Problem(ProblemKind.Cupsd, Severity.Critical, reason, "systemctl start cups")];
        }
    }

    public static List<Problem> Find(IEnumerable<IppAttributes> queues, IEnumerable<IppAttributes> jobs)
    {
        var jobsByQueue = jobs.ToLookup(QueueOf, StringComparer.OrdinalIgnoreCase);
        var problems = new List<Problem>();
        foreach (var queue in queues.Where(IsOurs))
        {
            var name = queue.GetString("printer-name") ?? "";
            var found = OfQueue(queue, Shell.Quote(name), jobsByQueue[name].ToList())
                .Concat(jobsByQueue[name].Select(OfJob).OfType<Problem>());
            problems.AddRange(
                found.Select(problem =>
                    problem with
                    {
                        Queue = SafeText.Line(name),
                        Reason = SafeText.Line(problem.Reason),
                    }
                )
            );
        }

        return problems;
    }

    public static string QueueOf(IppAttributes job) =>
        Uri.UnescapeDataString((job.GetString("job-printer-uri") ?? "").Split('/')[^1]);

    /// <summary>What is wrong with a job that cupsd is not running, if anything.</summary>
    public static Problem? OfJob(IppAttributes job)
    {
        var id = job.GetInteger("job-id");
        var message = job.GetString("job-printer-state-message") ?? "";
        var reasons = job.GetStrings("job-state-reasons").ToList();
        if (ParkingSigns.IsParked(job))
        {
            // Its message stays as it was, while its story goes on.
            var latest = JobStory.Read(job).LastOrDefault();
            var waiting = Waiting(id, latest?.Text ?? message);
            return waiting is null ? null : waiting with { Job = id, Since = latest?.Time ?? StartOf(job) };
        }

        var problem = (IppJobState?)job.GetInteger("job-state") switch
        {
            IppJobState.Stopped => Critical(
                ProblemKind.JobStopped,
                $"stopped{After(message)}",
                $"try again with: lp -i {id} -H restart; or give up with: cancel {id}"
            ),
            IppJobState.Held when reasons.Contains("job-incoming") => null,
            IppJobState.Held => Held(id, message, reasons, job.GetString("job-hold-until")),
            _ => null,
        };
        return problem is null ? null : problem with { Job = id, Since = StartOf(job) };
    }

    private static IEnumerable<Problem> OfQueue(IppAttributes queue, string name, List<IppAttributes> jobs)
    {
        var state = (IppPrinterState?)queue.GetInteger("printer-state");
        var message = queue.GetString(QueueAttributes.StateMessage) ?? "";
        var changedAt = TimeOf(queue, "printer-state-change-time");
        if (state == IppPrinterState.Stopped)
        {
            var ids = jobs.Select(job => job.GetInteger("job-id")).ToList();
            var waiting = ids.Count == 0 ? "" : $", with {ids.Count} job(s) waiting";
            var reason = $"paused{waiting}{After(message is "Paused" ? "" : message)}";
            yield return Critical(ProblemKind.QueuePaused, reason, $"cupsenable {name}") with
            {
                Job = ids.FirstOrDefault(),
                Since = changedAt,
            };
        }

        if (queue.GetStrings("printer-state-reasons").Contains("hold-new-jobs"))
        {
            yield return Critical(ProblemKind.QueuePaused, "holding new jobs", $"cupsenable --release {name}") with
            {
                Since = changedAt,
            };
        }

        if (queue.GetBoolean(QueueAttributes.Accepting) == false)
        {
            var words = state == IppPrinterState.Idle && message != "Rejecting Jobs" ? message : "";
            yield return Critical(ProblemKind.QueueRejecting, $"rejecting jobs{After(words)}", $"cupsaccept {name}");
        }

        // The queue has the backend's latest words, also for a job that came through a class.
        var running = jobs.Find(job => job.GetInteger("job-state") == (int)IppJobState.Processing);
        var id = running?.GetInteger("job-id");
        if (state == IppPrinterState.Processing && Waiting(id, message) is { } stuck)
        {
            yield return stuck with
            {
                Job = id,
                Since = running is null ? changedAt : StartOf(running),
            };
        }
    }

    private static Problem? Waiting(int? id, string message)
    {
        var job = id?.ToString(CultureInfo.InvariantCulture) ?? "JOB";
        if (BackendMessages.IsHeldAtPrinter(message))
        {
            var release = $"release it there, or give up with: cancel {job}";
            return new Problem(ProblemKind.JobHeld, Severity.Warning, message, release);
        }

        if (BackendMessages.IsStoppedAtPrinter(message))
        {
            return Critical(ProblemKind.JobStopped, message, $"see to it there, or give up with: cancel {job}");
        }

        if (!BackendMessages.TellsOfFault(message))
        {
            return null;
        }

        var remedy = NamedCommand().Match(message) is { Success: true } command
            ? command.Groups[1].Value
            : $"see to the printer, or send the job elsewhere with: lpmove {job} QUEUE";
        return Critical(ProblemKind.JobWaiting, message, remedy);
    }

    private static Problem Held(int? id, string message, List<string> reasons, string? until)
    {
        var release = $"lp -i {id} -H resume";
        if (reasons.Contains("cups-held-for-authentication"))
        {
            return Critical(
                ProblemKind.JobHeld,
                $"held for a password{After(message)}",
                $"give it in the desktop's job list; or give up with: cancel {id}"
            );
        }

        // The backend always says why it holds a job.
        if (message.Length == 0)
        {
            var end = until is null or "indefinite" or "no-hold" ? "" : $" until {until}";
            return new Problem(ProblemKind.JobHeld, Severity.Warning, $"held on request{end}", release);
        }

        return Critical(
            ProblemKind.JobHeld,
            $"held: {message}",
            $"print it with: {release}; or drop it with: cancel {id}"
        );
    }

    private static Problem Unknown(string cause) =>
        new(
            ProblemKind.Cupsd,
            Severity.Warning,
            SafeText.Line($"cupsd does not show this user its jobs ({cause})"),
            "ask an administrator to run this"
        );

    private static Problem Critical(ProblemKind kind, string reason, string remedy) =>
        new(kind, Severity.Critical, reason, remedy);

    private static bool IsOurs(IppAttributes queue) =>
        queue.Contains(QueueAttributes.Mark)
        || queue.GetString("device-uri")?.StartsWith("implicitclass:", StringComparison.OrdinalIgnoreCase) == true;

    private static string After(string message) => message.Length == 0 ? "" : $": {message}";

    private static DateTimeOffset? StartOf(IppAttributes job) =>
        TimeOf(job, "time-at-processing") ?? TimeOf(job, "time-at-creation");

    public static DateTimeOffset? TimeOf(IppAttributes attributes, string name) =>
        attributes.GetInteger(name) is > 0 and var seconds ? DateTimeOffset.FromUnixTimeSeconds(seconds) : null;

    /// <summary>A printer's words can be part of the message, so only this one command is ever taken from it.</summary>
    [GeneratedRegex("\"(cups-browsed trust [A-Za-z0-9_.,@-]+)\"")]
    private static partial Regex NamedCommand();
}
