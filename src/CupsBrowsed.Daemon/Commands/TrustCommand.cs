using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Engine;

namespace CupsBrowsed.Daemon.Commands;

internal static class TrustCommand
{
    public static async Task<ExitCode> RunAsync(string queue, Output output, CancellationToken cancel)
    {
        var (report, failure) = await AdminRequest.SendAsync(
            ControlServer.TrustRequest,
            queue,
            ReportJson.Default.TrustReport,
            "accept a certificate",
            output,
            cancel
        );
        if (report is null)
        {
            return failure;
        }

        if (!report.Found)
        {
            var message = $"no printer is known for a queue named {queue}; \"cups-browsed status\" lists the queues";
            return output.Fail(ExitCode.NoSuchQueue, message);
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
