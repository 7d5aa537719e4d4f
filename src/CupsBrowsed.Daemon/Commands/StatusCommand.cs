using System.Text.Json;
using CupsBrowsed.Daemon.Control;

namespace CupsBrowsed.Daemon.Commands;

internal static class StatusCommand
{
    public const string NotRunning = "the daemon is not running; start it with: systemctl start cups-browsed";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    /// <summary>Null when the daemon does not run, or does not answer.</summary>
    public static async Task<StatusReport?> AskAsync(CancellationToken cancel)
    {
        using var replies = await OpenAsync(ControlServer.StatusRequest, cancel);
        return replies is null ? null : await ReadAsync(replies, Patience, cancel);
    }

    public static async Task<ExitCode> RunAsync(bool watch, Output output, CancellationToken cancel)
    {
        using var replies = await OpenAsync(watch ? ControlServer.WatchRequest : ControlServer.StatusRequest, cancel);
        if (replies is null)
        {
            return output.Fail(ExitCode.Unavailable, NotRunning);
        }

        var shown = false;
        while (await ReadAsync(replies, shown ? Timeout.InfiniteTimeSpan : Patience, cancel) is { } report)
        {
            if (watch)
            {
                output.StartOver();
            }

            output.Show(report, ReportJson.Default.StatusReport, () => StatusText.Write(report, "Queues", output));
            shown = true;
            if (!watch)
            {
                return ExitCode.Success;
            }
        }

        return output.Fail(ExitCode.Unavailable, shown ? "the daemon stopped" : "the daemon does not answer");
    }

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
            return await replies.ReadLineAsync(cancel).AsTask().WaitAsync(patience, cancel) is { } line
                ? JsonSerializer.Deserialize(line, ReportJson.Default.StatusReport)
                : null;
        }
        catch (Exception error) when (error is IOException or JsonException or TimeoutException)
        {
            return null;
        }
    }
}
