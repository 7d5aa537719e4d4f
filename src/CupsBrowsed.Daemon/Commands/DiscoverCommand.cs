using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Reconciliation.Updating;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging.Abstractions;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>
/// The daemon's sources, rules and plan without its reconciler. It asks printers and cupsd, and writes nothing
/// anywhere.
/// </summary>
internal static class DiscoverCommand
{
    public static async Task<ExitCode> RunAsync(
        ConfigurationSource configuration,
        TimeSpan listenFor,
        Output output,
        CancellationToken cancel
    )
    {
        var read = configuration.Read();
        if (read.File == FileState.Unreadable)
        {
            return output.Fail(ExitCode.Unavailable, $"cannot read {configuration.Path}: {read.FileError}");
        }

        foreach (var warning in read.Warnings)
        {
            output.Warn($"{warning}");
        }

        using var cups = new LocalCups(() => read.Settings);
        using var discovery = new DiscoveryEngine(
            read.Settings,
            cups,
            pins: null,
            TimeProvider.System,
            NullLoggerFactory.Instance
        );
        var (existing, cupsdProblem) = await ListAsync(cups, cancel);
        var ours = existing.ToLookup(queue => queue.UsesOurBackend || queue.Marked);
        discovery.Printers.UseForeignQueues([
            .. ours[false].Select(queue => new ForeignQueue(queue.Name, queue.DeviceUri)),
        ]);
        discovery.Printers.UseChoices(ChoiceStore.Peek(new StateFolder(StateDirectory.Default)));
        foreach (var queue in ours[true])
        {
            discovery.Printers.UseReport(queue.Name, new QueueReport(QueueCondition.Ready));
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var running = Task.WhenAll(discovery.Start(over.Token));
        await Task.Delay(listenFor, cancel);
        var report = await discovery.Printers.ReadAsync(now => StatusReport.Of(now, null)).WaitAsync(cancel);
        await over.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        report = report with
        {
            CupsdProblem = cupsdProblem,
            Queues = report.Queues.RemoveAll(queue => queue.Members.IsEmpty),
        };
        report = Problems.AddTo(report, []);
        output.Show(report, ReportJson.Default.StatusReport, () =>
            StatusText.Write(report, "Queues that the daemon would keep", output)
        );
        return ExitCode.Success;
    }

    private static async Task<(List<LocalQueue> Queues, string? Problem)> ListAsync(
        LocalCups cups,
        CancellationToken cancel
    )
    {
        try
        {
            return ((await new CupsQueues(cups).ListAsync(cancel)).FindAll(queue => !queue.Temporary), null);
        }
        catch (Exception error) when (error is IppException or CupsRefusedException)
        {
            return ([], $"cupsd is not available ({error.Message}), so its own queues are not taken into account");
        }
    }
}
