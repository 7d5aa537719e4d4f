using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Reconciliation.Scheduling;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Control;

/// <summary>The daemon's side of the commands.</summary>
internal sealed class ControlServer(
    PrinterLoop printers,
    CupsdHealth cupsd,
    KeyAcceptance keys,
    PrinterHiding hiding,
    TimeProvider time,
    ILogger log
) : IDisposable
{
    public const string StatusRequest = "status";
    public const string WatchRequest = "watch";
    public const string TrustRequest = "trust ";
    public const string HideRequest = "hide ";
    public const string UnhideRequest = "unhide ";

    /// <summary>
    /// A report looks at every printer, so however many users ask, they get them one at a time with a rest between.
    /// </summary>
    private const int RestPerReport = 10;

    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan SendTime = TimeSpan.FromSeconds(30);

    private readonly SemaphoreSlim reporting = new(1);
    private readonly List<ControlListener> listeners = [];

    public async Task RunAsync(CancellationToken stop)
    {
        try
        {
            listeners.Add(new ControlListener(ControlSockets.Status, groups: null));
            listeners.Add(new ControlListener(ControlSockets.Admin, Accounts.CupsAdminGroups()));
        }
        catch (IOException error)
        {
            log.LogWarning("The commands that ask the daemon will not work: {Cause}", error.Message);
            await Task.Delay(Timeout.Infinite, stop);
        }

        await Task.WhenAll(
            Supervision.KeepRunningAsync(
                cancel => listeners[0].ServeAsync(AnswerAnybodyAsync, cancel),
                time,
                log,
                stop
            ),
            Supervision.KeepRunningAsync(
                cancel => listeners[1].ServeAsync(AnswerAdministratorAsync, cancel),
                time,
                log,
                stop
            )
        );
    }

    public void Dispose()
    {
        listeners.ForEach(listener => listener.Dispose());
        reporting.Dispose();
    }

    private static async Task SendLineAsync(Socket client, byte[] json, CancellationToken stop)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(SendTime);
        await client.SendAsync(json, patience.Token);
        await client.SendAsync("\n"u8.ToArray(), patience.Token);
    }

    private async Task AnswerAnybodyAsync(string request, Socket client, CancellationToken stop)
    {
        if (request == StatusRequest)
        {
            await SendLineAsync(client, await ReportAsync(stop), stop);
        }
        else if (request == WatchRequest)
        {
            await WatchAsync(client, stop);
        }
        else if (DaemonHint.Parse(request) is { } hint)
        {
            printers.NoteHint(hint);
        }
        else if (AnnouncementQuestion.Parse(request) is { } question)
        {
            var reading = printers.ReadAsync(now => now.Registry.HasJustAnnounced(question.Member, question.Address));
            var answer = await reading.WaitAsync(stop) ? AnnouncementQuestion.Yes : "no";
            await SendLineAsync(client, Encoding.UTF8.GetBytes(answer), stop);
        }
    }

    private async Task AnswerAdministratorAsync(string request, Socket client, CancellationToken stop)
    {
        if (request.StartsWith(TrustRequest, StringComparison.Ordinal))
        {
            var queue = request[TrustRequest.Length..];
            var decisions = await keys.AcceptAsync(queue, stop);
            await SendLineAsync(
                client,
                JsonSerializer.SerializeToUtf8Bytes(
                    new TrustReport(queue, decisions is not null, decisions ?? []),
                    ReportJson.Default.TrustReport
                ),
                stop
            );
        }
        else if (request.Split(' ', 2) is [var verb, var name] && $"{verb} " is HideRequest or UnhideRequest)
        {
            var report = await HideAsync(name, hide: $"{verb} " == HideRequest, stop);
            await SendLineAsync(
                client,
                JsonSerializer.SerializeToUtf8Bytes(report, ReportJson.Default.HideReport),
                stop
            );
        }
    }

    private async Task<HideReport> HideAsync(string name, bool hide, CancellationToken stop)
    {
        try
        {
            var found = await (hide ? hiding.HideAsync(name, stop) : hiding.UnhideAsync(name, stop));
            var plan = await hiding.CurrentPlanAsync(stop);
            var queue = found.Select(choice => QueueOf(choice, plan)).FirstOrDefault();
            return new HideReport(name, hide, [.. found.Select(choice => choice.Name)], queue, null)
            {
                QueueExists = queue is not null && plan.Queues.ContainsKey(queue),
            };
        }
        catch (IOException error)
        {
            return new HideReport(name, hide, [], null, SafeText.Line(error.Message));
        }
    }

    /// <summary>A printer may have been renamed while it was hidden.</summary>
    private static string QueueOf(UserChoice choice, QueuePlan plan) =>
        plan.Queues.Values.FirstOrDefault(queue => queue.Members.Any(member => choice.Covers(member.Identity)))?.Name
        ?? choice.Queue;

    private async Task WatchAsync(Socket client, CancellationToken stop)
    {
        using var change = new Wakeup(time);
        printers.Changed += change.Signal;
        cupsd.Changed += change.Signal;
        try
        {
            var hangUp = client.ReceiveAsync(new byte[1], stop).AsTask();
            for (byte[] sent = []; !hangUp.IsCompleted; await Task.Delay(WatchInterval, time, stop))
            {
                var report = await ReportAsync(stop);
                if (!report.AsSpan().SequenceEqual(sent))
                {
                    await SendLineAsync(client, sent = report, stop);
                }

                await Task.WhenAny(change.WaitAsync(null, stop), hangUp);
            }
        }
        finally
        {
            printers.Changed -= change.Signal;
            cupsd.Changed -= change.Signal;
            change.Signal();
        }
    }

    private async Task<byte[]> ReportAsync(CancellationToken stop)
    {
        await reporting.WaitAsync(stop);
        var startedAt = time.GetTimestamp();
        try
        {
            return JsonSerializer.SerializeToUtf8Bytes(
                await printers.ReadAsync(now => StatusReport.Of(now, cupsd.Problem)).WaitAsync(stop),
                ReportJson.Default.StatusReport
            );
        }
        finally
        {
            _ = RestAsync(Backoff.Earliest(time.GetElapsedTime(startedAt) * RestPerReport, WatchInterval)!.Value, stop);
        }
    }

    private async Task RestAsync(TimeSpan rest, CancellationToken stop)
    {
        await Task.Delay(rest, time, stop);
        reporting.Release();
    }
}

internal sealed record TrustReport(string Queue, bool Found, ImmutableArray<KeyDecision> Members);

/// <param name="Name">As it was given.</param>
/// <param name="Hidden">False after <c>unhide</c>.</param>
/// <param name="Printers">What goes by that name; none if it is unknown.</param>
/// <param name="Queue">Their queue.</param>
/// <param name="Problem">Why nothing was changed.</param>
internal sealed record HideReport(
    string Name,
    bool Hidden,
    ImmutableArray<string> Printers,
    string? Queue,
    string? Problem
)
{
    /// <summary>The daemon says whether it should, and the command whether it does.</summary>
    public bool QueueExists { get; init; }

    public int WaitingJobs { get; init; }
}
