using System.Text.Json;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

internal static class TrustCommand
{
    public static async Task<ExitCode> RunAsync(string queue, Output output, CancellationToken cancel)
    {
        TrustReport? report;
        try
        {
            using var replies = await ControlSockets.RequestAsync(
                ControlSockets.Admin,
                ControlServer.TrustRequest + SafeText.Line(queue, 255),
                cancel
            );
            report =
                replies is not null && await replies.ReadLineAsync(cancel) is { } line
                    ? JsonSerializer.Deserialize(line, ReportJson.Default.TrustReport)
                    : null;
        }
        catch (UnauthorizedAccessException)
        {
            return output.Fail(
                ExitCode.NotPermitted,
                $"only root and members of the group {Accounts.CupsAdminGroups()[0]} may accept a certificate"
            );
        }
        catch (Exception error) when (error is IOException or JsonException)
        {
            report = null;
        }

        if (report is not { Found: true })
        {
            return report is null
                ? output.Fail(ExitCode.Unavailable, StatusCommand.NotRunning)
                : output.Fail(
                    ExitCode.NoSuchQueue,
                    $"no printer is known for a queue named {queue}; \"cups-browsed status\" lists the queues"
                );
        }

        output.Show(report, ReportJson.Default.TrustReport, () =>
            report.Members.ToList().ForEach(member => output.Line($"{member.Printer}: ", Describe(member)))
        );
        return report.Members.Any(member => member.Outcome == KeyOutcome.Failed) ? ExitCode.Problem : ExitCode.Success;
    }

    private static StyledText Describe(KeyDecision member) =>
        member.Outcome switch
        {
            KeyOutcome.Accepted => new StyledText(
                $"accepted the key {member.NewKey}{(member.OldKey is null ? "" : $" in place of {member.OldKey}")}",
                Tone.Good
            ),
            KeyOutcome.Unchanged => $"its key {member.NewKey} is the pinned one",
            KeyOutcome.NoTls => "it does not use TLS",
            KeyOutcome.TlsDropped => new StyledText(
                "it no longer offers TLS; its jobs now go unencrypted",
                Tone.Doubtful
            ),
            _ => new StyledText($"nothing was accepted: {member.Problem}", Tone.Bad),
        };
}
