using System.Globalization;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>Tells one job's story, as the backend has left it on the job. It needs cupsd, and no daemon.</summary>
internal static class ExplainJobCommand
{
    private const string Owner = "job-originating-user-name";

    /// <summary>The number in "42", or in "office-42" as lp prints it.</summary>
    public static int? JobIn(string word) =>
        !word.StartsWith('-')
        && int.TryParse(word.Split('-')[^1], NumberStyles.None, CultureInfo.InvariantCulture, out var id)
        && id > 0
            ? id
            : null;

    public static async Task<ExitCode> RunAsync(string word, int id, Output output, CancellationToken cancel)
    {
        using var cups = StatusCommand.OpenCups();
        try
        {
            var reply = await cups.SendAsync(Request(id), cancel);
            var job = reply.Attributes(IppGroupTag.Job);
            if (reply.Status == IppStatus.NotFound || (reply.IsSuccess && !IsCalled(word, job)))
            {
                var message =
                    $"{word} is neither one of our queues nor a job that cupsd remembers; "
                    + "\"cups-browsed status\" and \"lpstat -W all -o\" list them";
                return output.Fail(ExitCode.NoSuchQueue, message);
            }

            // cupsd names the owner only to those who may see the job, by its JobPrivateAccess.
            if (!reply.IsSuccess || !(job.Contains(Owner) || Environment.IsPrivilegedProcess))
            {
                return Deny(id, output);
            }

            var report = Describe(id, job, await SpoolProblems.ReadAsync(cups, cancel));
            output.Show(report, CommandJson.Default.JobExplanation, () => Write(report, output));
            var hasFailed = report.State is "cancelled" or "aborted" || report.Problem is not null;
            return hasFailed ? ExitCode.Problem : ExitCode.Success;
        }
        catch (IppException error) when (error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden)
        {
            return Deny(id, output);
        }
        catch (IppException error)
        {
            // A word such as "Laser-2" is likelier a queue that does not exist.
            var code = word.Contains('-') ? ExitCode.NoSuchQueue : ExitCode.Unavailable;
            return output.Fail(
                code,
                $"{word} is not one of our queues, and cupsd does not answer about jobs ({error.Message})"
            );
        }
    }

    private static IppMessage Request(int id) =>
        IppMessage.Request(
            IppOperation.GetJobAttributes,
            "ipp://localhost/",
            IppAttribute.Integer("job-id", id),
            LocalCups.RequestingUser,
            IppAttribute.Keyword(
                "requested-attributes",
                Owner,
                "job-printer-uri",
                "job-state",
                "job-state-reasons",
                "job-printer-state-message",
                "job-printer-up-time",
                "time-at-creation",
                "time-at-completed",
                JobStory.AttributeName
            )
        );

    private static bool IsCalled(string word, IppAttributes job) =>
        word.LastIndexOf('-') is not (>= 0 and var dash)
        || word[..dash].Equals(SpoolProblems.QueueOf(job), StringComparison.OrdinalIgnoreCase);

    private static ExitCode Deny(int id, Output output) =>
        output.Fail(
            ExitCode.NotPermitted,
            $"cupsd does not show job {id} to {Environment.UserName}; its owner or an administrator can run this"
        );

    private static JobExplanation Describe(int id, IppAttributes job, List<Problem> problems)
    {
        var queue = SafeText.Line(SpoolProblems.QueueOf(job));
        var steps = JobStory.Read(job);
        var state = (IppJobState?)job.GetInteger("job-state");
        var isInLine = state == IppJobState.Pending;
        var problem = problems.Find(one => one.Job == id)
            ?? problems.Find(one =>
                isInLine && one.Queue == queue && one.Kind is ProblemKind.QueuePaused or ProblemKind.JobWaiting
            );
        var members = steps
            .Where(step => step.Member is not null)
            .GroupBy(step => step.Member!)
            .Select(same => DescribeMember(same.Key, [.. same]));
        var lastSent = steps.LastOrDefault(step => step.Kind == JobStepKind.Sent);
        return new JobExplanation(
            id,
            queue,
            NameOf(state, ParkingSigns.IsParked(job)),
            SpoolProblems.TimeOf(job, "time-at-creation"),
            state >= IppJobState.Canceled ? SpoolProblems.TimeOf(job, "time-at-completed") : null,
            SafeText.Line(job.GetString("job-printer-state-message")) is { Length: > 0 } message ? message : null,
            lastSent?.Member,
            lastSent?.Format,
            [.. members],
            steps,
            problem
        );
    }

    private static ConsideredMember DescribeMember(string name, List<JobStep> steps) =>
        new(
            name,
            steps.Exists(step => step.Kind == JobStepKind.Sent),
            steps.FindLast(step => step.Kind == JobStepKind.Sent)?.Format,
            steps[^1].Kind == JobStepKind.PassedOver ? steps[^1].Text : null
        );

    private static string NameOf(IppJobState? state, bool isParked) =>
        state switch
        {
            _ when isParked => "parked",
            IppJobState.Canceled => "cancelled",
            { } known when Enum.IsDefined(known) => Output.NameOf(known),
            _ => "unknown",
        };

    private static void Write(JobExplanation report, Output output)
    {
        void Row(DateTimeOffset? time, StyledText label, string text) =>
            output.Line(
                $"{time?.ToLocalTime():yyyy-MM-dd HH:mm:ss}".PadRight(21),
                label with
                {
                    Text = label.Text.PadRight(13),
                },
                text
            );

        output.Line(new StyledText($"Job {report.Job} on {report.Queue}", Tone.Heading));
        Row(report.SubmittedAt, "submitted", "");
        foreach (var step in report.Steps.Where((_, index) => !IsRepeatedByWait(report.Steps, index)))
        {
            var label = step.Kind == JobStepKind.Note ? "" : Output.NameOf(step.Kind);
            var isTrouble = step.Kind is JobStepKind.Fallback or JobStepKind.Failure;
            Row(step.Time, new StyledText(label, isTrouble ? Tone.Doubtful : Tone.Plain), step.Text);
        }

        var isTold = report.Steps.Any(step => step.Text == report.Message);
        var message = isTold ? null : report.Message;
        var state = new StyledText(report.State, report.State == "completed" ? Tone.Good : Tone.Doubtful);
        var cause =
            report.Problem is { Kind: ProblemKind.JobWaiting, Job: { } other } && other != report.Job
                ? $"Behind job {other}. {report.Problem.Reason}"
                : report.Problem?.Reason;
        Row(report.EndedAt, state, cause ?? message ?? Gloss(report.State));
        if (report.Problem?.Remedy is { } remedy)
        {
            Row(null, "remedy", remedy);
        }

        if (report.Steps.IsEmpty && report.State is not ("pending" or "held"))
        {
            output.Line(
                "No steps are recorded: the job has not reached our backend, or cupsd's policy does not let it write them."
            );
        }
    }

    private static bool IsRepeatedByWait(ImmutableArray<JobStep> steps, int index) =>
        steps[index].Kind == JobStepKind.PassedOver
        && steps.Skip(index).FirstOrDefault(next => next.Kind != JobStepKind.PassedOver)
            is { Kind: JobStepKind.Waiting } wait
        && wait.Text.Contains(steps[index].Text, StringComparison.Ordinal);

    private static string Gloss(string state) =>
        state switch
        {
            "pending" => "It waits for its turn in the queue",
            "parked" => "CUPS shows it as held, and it goes on by itself",
            _ => "",
        };
}

internal sealed record JobExplanation(
    int Job,
    string Queue,
    string State,
    DateTimeOffset? SubmittedAt,
    DateTimeOffset? EndedAt,
    string? Message,
    string? Member,
    string? Format,
    ImmutableArray<ConsideredMember> Members,
    ImmutableArray<JobStep> Steps,
    Problem? Problem
);

internal sealed record ConsideredMember(string Name, bool Tried, string? Format, string? Reason);
