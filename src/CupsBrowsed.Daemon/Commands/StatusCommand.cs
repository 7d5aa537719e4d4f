using System.Text.Json;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;

namespace CupsBrowsed.Daemon.Commands;

internal static class StatusCommand
{
    public const string NotRunning = "the daemon is not running; start it with: systemctl start cups-browsed";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan JobInterval = TimeSpan.FromSeconds(2);

    /// <summary>Null when the daemon does not run, or does not answer.</summary>
    public static async Task<StatusReport?> AskAsync(CancellationToken cancel)
    {
        using var replies = await OpenAsync(ControlServer.StatusRequest, cancel);
        return replies is null ? null : await ReadAsync(replies, Patience, cancel);
    }

    /// <summary>For a command that can do without: also null when the daemon has too many clients.</summary>
    public static async Task<StatusReport?> AskIfFreeAsync(CancellationToken cancel)
    {
        try
        {
            return await AskAsync(cancel);
        }
        catch (TooManyClientsException)
        {
            return null;
        }
    }

    /// <summary>The cupsd that the daemon serves, as far as this user can tell.</summary>
    public static LocalCups OpenCups()
    {
        var settings = ConfigurationReader.Read(ConfigurationReader.DefaultPath, []).Settings;
        return new LocalCups(() => settings);
    }

    public static async Task<ExitCode> RunAsync(bool watch, Output output, CancellationToken cancel)
    {
        using var replies = await OpenAsync(watch ? ControlServer.WatchRequest : ControlServer.StatusRequest, cancel);
        if (replies is null)
        {
            return output.Fail(ExitCode.Unavailable, NotRunning);
        }

        if (await ReadAsync(replies, Patience, cancel) is not { } report)
        {
            return output.Fail(ExitCode.Unavailable, "the daemon does not answer");
        }

        using var cups = OpenCups();
        if (watch)
        {
            await WatchAsync(report, replies, cups, output, cancel);
            return output.Fail(ExitCode.Unavailable, "the daemon stopped");
        }

        Show(Problems.AddTo(report, await SpoolProblems.ReadAsync(cups, cancel)), output);
        return ExitCode.Success;
    }

    /// <summary>One line and an exit code, as Nagios and its kin expect of a plug-in.</summary>
    public static async Task<ExitCode> CheckAsync(Output output, CancellationToken cancel)
    {
        using var cups = OpenCups();
        var report = await AskAsync(cancel);
        var ofSpool = await SpoolProblems.ReadAsync(cups, cancel);
        var problems = report is null ? [Problems.DaemonAbsent, .. ofSpool] : Problems.AddTo(report, ofSpool).Problems;
        var severity = problems.IsEmpty ? Severity.Ok : problems[0].Severity;
        var summary = problems switch
        {
            [] => $"{report!.Queues.Length} queue(s), no problem",
            [var only] => $"{only}",
            [var first, ..] => $"{first}; and {problems.Length - 1} more",
        };

        // What follows a bar would be read as performance data.
        var line = $"CUPS-BROWSED {Output.NameOf(severity).ToUpperInvariant()} - {summary.Replace('|', '/')}";
        output.Show(new MonitoringResult(severity, summary, problems), CommandJson.Default.MonitoringResult, () =>
            output.Line(line)
        );
        return (ExitCode)severity;
    }

    /// <summary>The daemon tells of its own changes. Those of jobs have to be asked for.</summary>
    private static async Task WatchAsync(
        StatusReport first,
        StreamReader replies,
        LocalCups cups,
        Output output,
        CancellationToken cancel
    )
    {
        var report = first;
        var next = ReadAsync(replies, Timeout.InfiniteTimeSpan, cancel);
        var shown = "";
        while (report is not null)
        {
            var whole = Problems.AddTo(report, await SpoolProblems.ReadAsync(cups, cancel));
            var json = JsonSerializer.Serialize(whole, ReportJson.Default.StatusReport);
            if (json != shown)
            {
                shown = json;
                output.StartOver();
                Show(whole, output);
            }

            if (await Task.WhenAny(next, Task.Delay(JobInterval, cancel)) == next)
            {
                report = await next;
                next = report is null ? next : ReadAsync(replies, Timeout.InfiniteTimeSpan, cancel);
            }
        }
    }

    private static void Show(StatusReport report, Output output) =>
        output.Show(report, ReportJson.Default.StatusReport, () => StatusText.Write(report, "Queues", output));

    private static async Task<StreamReader?> OpenAsync(string request, CancellationToken cancel)
    {
        try
        {
            return await ControlSockets.RequestAsync(ControlSockets.Status, request, cancel);
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static async Task<StatusReport?> ReadAsync(
        StreamReader replies,
        TimeSpan patience,
        CancellationToken cancel
    )
    {
        try
        {
            return await ControlSockets.ReadReplyAsync(replies, cancel).WaitAsync(patience, cancel) is { } line
                ? JsonSerializer.Deserialize(line, ReportJson.Default.StatusReport)
                : null;
        }
        catch (Exception error)
            when (error is (IOException and not TooManyClientsException) or JsonException or TimeoutException)
        {
            return null;
        }
    }
}

internal sealed record MonitoringResult(Severity Status, string Summary, ImmutableArray<Problem> Problems);
