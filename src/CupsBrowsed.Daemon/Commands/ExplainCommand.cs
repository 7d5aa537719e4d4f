using System.Globalization;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>Runs the backend's own routing on the queue's route file. It needs no daemon, and contacts no printer.</summary>
internal static class ExplainCommand
{
    public static async Task<ExitCode> RunAsync(string queue, string options, Output output, CancellationToken cancel)
    {
        Route? route;
        try
        {
            route = RouteFile.Read(RouteFile.PathFor(StateDirectory.Default, queue));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            return output.Fail(ExitCode.Unavailable, $"cannot read the route of {queue}: {error.Message}");
        }

        var hidden = ((await StatusCommand.AskIfFreeAsync(cancel))?.Hidden ?? [])
            .Where(printer => new[] { printer.Queue, printer.Name }.Contains(queue, StringComparer.OrdinalIgnoreCase))
            .Select(DescribeHidden)
            .ToList();
        if (route is null && hidden.Count > 0)
        {
            return Show(new Explanation(SafeText.Line(queue), false, null, [.. hidden]), output);
        }

        if (route is null && ExplainJobCommand.JobIn(queue) is { } id)
        {
            return options.Length == 0
                ? await ExplainJobCommand.RunAsync(queue, id, output, cancel)
                : output.Fail(
                    ExitCode.NoSuchQueue,
                    $"{queue} is not one of our queues, and -o does not apply to a job"
                );
        }

        if (route is null)
        {
            return output.Fail(
                ExitCode.NoSuchQueue,
                $"{queue} is not one of our queues; \"cups-browsed status\" lists them"
            );
        }

        var ppdDefaults = await ReadPpdDefaultsAsync(route, cancel);
        var text = CupsOptions.Write(route.JobDefaults) + " " + options;
        if (text.Length > CupsOptions.MaxLength)
        {
            return output.Fail(
                ExitCode.Usage,
                $"the options are longer than {CupsOptions.MaxLength >> 10} KiB, the limit"
            );
        }

        var job = CupsOptions.Parse(text);
        var copies =
            int.TryParse(job.GetValueOrDefault("copies"), CultureInfo.InvariantCulture, out var asked) && asked > 0
                ? asked
                : 1;
        if (copies > JobTicket.MaxCopies)
        {
            return output.Fail(ExitCode.Usage, $"a job can have {JobTicket.MaxCopies} copies, which is the limit");
        }

        var outlook = RouteOutlook.For(route, CupsOptions.Write(job), copies, ppdDefaults);
        var report = new Explanation(
            route.Queue,
            outlook.Members.Any(member => member.CanPrint),
            outlook.Refusal,
            [
                .. outlook.Members.Select(member => new MemberExplanation(
                    member.Member.Name,
                    member.CanPrint,
                    member.IsLastResort,
                    member.Member.Announced,
                    member.Format,
                    member.Resolution?.ToString(),
                    member.Reason,
                    member.Ignored
                )
                {
                    Hidden = hidden.Exists(other => other.Name == member.Member.Name),
                    Standby = member.Member.IsStandby,
                }),
                .. hidden.ExceptBy(route.Members.Select(member => member.Name), member => member.Name),
            ]
        );
        return Show(report, output);
    }

    private static MemberExplanation DescribeHidden(HiddenPrinter printer)
    {
        var reason = $"is hidden; to undo: cups-browsed unhide {Shell.Quote(printer.Name)}";
        return new(printer.Name, false, false, printer.Announced, null, null, reason, []) { Hidden = true };
    }

    private static ExitCode Show(Explanation report, Output output)
    {
        output.Show(report, CommandJson.Default.Explanation, () => Write(report, output));
        return report.Printable ? ExitCode.Success : ExitCode.Problem;
    }

    /// <summary>The defaults that cupsd would apply, or without cupsd the generated ones.</summary>
    private static async Task<QueueOptions> ReadPpdDefaultsAsync(Route route, CancellationToken cancel)
    {
        using var cups = StatusCommand.OpenCups();
        try
        {
            return await new CupsQueues(cups).ReadPpdAsync(route.Queue, cancel) is { } ppd
                ? PpdDefaults.Parse(ppd)
                : route.GeneratedDefaults;
        }
        catch (Exception error) when (error is IppException or CupsRefusedException)
        {
            return route.GeneratedDefaults;
        }
    }

    private static void Write(Explanation report, Output output)
    {
        var width = report.Members.Select(member => member.Name.Length).DefaultIfEmpty().Max();
        foreach (var member in report.Members)
        {
            string?[] facts = !member.CanPrint
                ? [member.Reason]
                :
                [
                    $"as {member.Format ?? "it is"}{(member.Resolution is null ? "" : $" at {member.Resolution}")}",
                    member.LastResort ? "only if no other is available" : null,
                    member.Standby ? "on standby, for when no other can print it" : null,
                    member.Ignored.IsEmpty ? null : $"without {string.Join(", ", member.Ignored)}",
                    member.Announced ? null : "not announced just now",
                    member.Hidden ? "hidden, and used only until this queue is empty" : null,
                ];
            output.Line(
                $"{member.Name.PadRight(width)}  ",
                member.CanPrint ? new StyledText("yes", Tone.Good) : new StyledText("no ", Tone.Bad),
                $"  {string.Join("; ", facts.OfType<string>())}"
            );
        }

        if (report.Refusal is { } refusal)
        {
            output.Line(new StyledText(refusal, Tone.Bad));
        }
    }
}

internal sealed record Explanation(
    string Queue,
    bool Printable,
    string? Refusal,
    ImmutableArray<MemberExplanation> Members
);

internal sealed record MemberExplanation(
    string Name,
    bool CanPrint,
    bool LastResort,
    bool Announced,
    string? Format,
    string? Resolution,
    string? Reason,
    ImmutableArray<string> Ignored
)
{
    public bool Hidden { get; init; }

    public bool Standby { get; init; }
}
