using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>A status report, for people.</summary>
internal static class StatusText
{
    private const int MaxProblems = 50;

    public static void Write(StatusReport report, string heading, Output output)
    {
        if (report.CupsdProblem is { } problem)
        {
            output.Line(new StyledText(problem, Tone.Bad));
            output.Line();
        }

        output.Line(new StyledText(heading, Tone.Heading), report.Queues.IsEmpty ? ": none" : "");
        foreach (var queue in report.Queues)
        {
            Write(queue, output);
        }

        output.Line();
        output.Line(new StyledText("Sources", Tone.Heading));
        var width = report.Sources.Select(source => source.Name.Length).DefaultIfEmpty().Max();
        foreach (var source in report.Sources)
        {
            var tone = source.State switch
            {
                SourceState.Working => Tone.Good,
                SourceState.Failing => Tone.Bad,
                _ => Tone.Plain,
            };
            output.Line(
                $"  {source.Name.PadRight(width)}  ",
                new StyledText(Output.NameOf(source.State), tone),
                $"  {source.Detail}"
            );
        }

        if (!report.Skipped.IsEmpty)
        {
            output.Line();
            output.Line(new StyledText("Skipped", Tone.Heading));
        }

        foreach (var printer in report.Skipped)
        {
            output.Line($"  {printer.Name}", printer.Host is null ? "" : $" ({printer.Host})");
            output.Line("    ", new StyledText(printer.Reason, Tone.Doubtful));
        }

        if (!report.Hidden.IsEmpty)
        {
            output.Line();
            output.Line(new StyledText("Hidden", Tone.Heading));
        }

        foreach (var printer in report.Hidden)
        {
            output.Line($"  {printer.Name}  hidden; to undo: cups-browsed unhide {Shell.Quote(printer.Name)}");
        }

        Write(report.Problems, output);
    }

    /// <summary>Last, where a long report leaves them on the screen.</summary>
    private static void Write(ImmutableArray<Problem> problems, Output output)
    {
        if (problems.IsEmpty)
        {
            return;
        }

        output.Line();
        output.Line(new StyledText("Problems", Tone.Heading));
        foreach (var problem in problems.Take(MaxProblems))
        {
            output.Line(
                "  ",
                new StyledText($"{problem}", problem.Severity == Severity.Critical ? Tone.Bad : Tone.Doubtful)
            );
            if (problem.Remedy is { } remedy)
            {
                output.Line($"    remedy: {remedy}");
            }
        }

        if (problems.Length > MaxProblems)
        {
            output.Line($"  and {problems.Length - MaxProblems} more, which --json lists");
        }
    }

    private static void Write(QueueStatus queue, Output output)
    {
        var tone = queue.State switch
        {
            QueueState.Ready => Tone.Good,
            QueueState.Failing or QueueState.Paused or QueueState.Rejecting or QueueState.JobsStuck => Tone.Bad,
            _ => Tone.Doubtful,
        };
        output.Line($"  {queue.Name}  ", new StyledText(Output.NameOf(queue.State), tone));
        WriteProblem(queue.Problem, "    ", output);
        foreach (var member in queue.Members)
        {
            var state = new StyledText(
                Output.NameOf(member.State),
                member.State == PrinterState.Confirmed ? Tone.Good : Tone.Doubtful
            );
            output.Line(
                $"    {member.Name}  ",
                state,
                member.Standby ? ", on standby" : "",
                $"  {member.Uris.FirstOrDefault()} ({string.Join(", ", member.Addresses)})"
            );
            WriteProblem(member.Problem, "      ", output);
        }
    }

    private static void WriteProblem(string? problem, string indent, Output output)
    {
        if (problem is not null)
        {
            output.Line(indent, new StyledText(problem, Tone.Bad));
        }
    }
}
