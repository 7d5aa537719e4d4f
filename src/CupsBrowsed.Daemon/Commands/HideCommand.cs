using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Commands;

/// <summary><c>hide</c> and <c>unhide</c>. Each returns once cupsd shows the result.</summary>
internal static class HideCommand
{
    private const int MaxLooks = 50;

    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(100);

    public static async Task<ExitCode> RunAsync(string name, bool hide, Output output, CancellationToken cancel)
    {
        var request = hide ? ControlServer.HideRequest : ControlServer.UnhideRequest;
        var (report, failure) = await AdminRequest.SendAsync(
            request,
            name,
            ReportJson.Default.HideReport,
            "hide or unhide a printer",
            output,
            cancel
        );
        if (report is null)
        {
            return failure;
        }

        if (report.Problem is { } problem)
        {
            return output.Fail(ExitCode.Unavailable, $"nothing was changed: {problem}");
        }

        if (report.Printers.IsEmpty)
        {
            var what = hide ? "no queue or printer" : "nothing hidden";
            return output.Fail(ExitCode.NoSuchQueue, $"{what} is named {name}; \"cups-browsed status\" lists them");
        }

        var remaining = await AwaitQueueAsync(report, cancel);
        var isLeftOver = remaining is not null && !report.QueueExists;
        report = report with { QueueExists = remaining is not null, WaitingJobs = remaining?.Jobs ?? 0 };
        output.Show(report, ReportJson.Default.HideReport, () => Write(report, isLeftOver, output));
        return ExitCode.Success;
    }

    private static async Task<LocalQueue?> AwaitQueueAsync(HideReport report, CancellationToken cancel)
    {
        using var cups = StatusCommand.OpenCups();
        try
        {
            for (var looks = 1; ; looks++)
            {
                var queue = await new CupsQueues(cups).InspectAsync(report.Queue!, cancel);
                var isSettled = report.QueueExists == queue is not null || queue?.Jobs > 0;
                if (isSettled || looks == MaxLooks)
                {
                    return queue;
                }

                await Task.Delay(LookInterval, cancel);
            }
        }
        catch (Exception error) when (error is IppException or CupsRefusedException)
        {
            // The daemon has stored the choice, and acts on it when cupsd is back.
            return null;
        }
    }

    private static void Write(HideReport report, bool isLeftOver, Output output)
    {
        foreach (var printer in report.Printers)
        {
            output.Line($"{printer}: ", report.Hidden ? "hidden" : "no longer hidden");
        }

        var queue = report.Queue!;
        var news = report switch
        {
            { Hidden: true, WaitingJobs: > 0 } =>
                $"It still serves {queue} until that queue's {report.WaitingJobs} job(s) are done.",
            { Hidden: true } when isLeftOver =>
                $"Its queue is still there; if that has a PPD of your own, remove it with: lpadmin -x {Shell.Quote(queue)}",
            { Hidden: true } => $"To undo this: cups-browsed unhide {Shell.Quote(report.Name)}",
            { QueueExists: true } => $"Its queue is {queue}.",
            _ => "It gets its queue when it is next seen.",
        };
        output.Line(news);
    }
}
