using System.Text.RegularExpressions;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Printers;
using CupsBrowsed.UnitTests.Storage;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

/// <summary>Printers, a user, cupsd and a disk that all do as a seed tells them, around one daemon after another.</summary>
internal sealed partial class World : IDisposable
{
    private static readonly Settings Settings = new() { LocalQueueNamingRemoteCups = QueueNaming.RemoteName };

    private static readonly Sighting[] Paths =
    [
        Sightings.Native("Alpha"),
        Sightings.Native("Alpha", Protocol.Ipps),
        Sightings.Native("Beta"),
        Sightings.Share("pool", "one"),
        Sightings.Share("pool", "two"),
    ];

    private readonly Random random;
    private readonly FakeTimeProvider time = new();
    private readonly HashSet<string> silent = [];
    private readonly HashSet<string> upgraded = [];

    /// <summary>Queues that went while the disk was full. Their settings may be only in the daemon's memory.</summary>
    private readonly HashSet<string> removedUnsaved = [];

    private SimulatedDaemon? daemon;
    private bool calm;

    public World(int seed)
    {
        random = new Random(seed);
        Cupsd = new FakeCupsd(time) { AtRisk = MeddleWithRequest, Notify = Notify };
        Cupsd.Queues["Mine"] = new FakeQueue("Mine") { DeviceUri = "usb://mine", IsUsers = true };
        Files = new MemoryFiles { AtRisk = MaybeCrash };
        Start();
    }

    public FakeCupsd Cupsd { get; }

    public MemoryFiles Files { get; }

    public HashSet<Sighting> Announced { get; } = [];

    /// <summary>What the user last set on each queue that stayed ours, by queue and setting.</summary>
    public Dictionary<(string Queue, string Setting), string> Choices { get; } = [];

    /// <summary>Queues whose settings are unknown, since the user deleted them before the daemon could look.</summary>
    public HashSet<string> Disturbed { get; } = [];

    public async Task RunEventAsync()
    {
        var path = Paths[random.Next(Paths.Length)];
        var queue = Cupsd.IsDown
            ? null
            : Cupsd.Queues.Values.Where(found => found.Name != "Mine").ElementAtOrDefault(random.Next(3));
        switch (random.Next(26))
        {
            case < 6:
                Announced.Add(path);
                daemon?.Printers.Seen(path);
                break;
            case < 9:
                Announced.Remove(path);
                daemon?.Printers.Withdrawn(path.Id);
                break;
            case 9 when random.Next(2) == 0:
                Toggle(silent, path.ServiceName);
                break;
            case 9:
                // New abilities come with new firmware, and so with a restart of the printer.
                Toggle(upgraded, path.ServiceName);
                var restarted = Announced.Where(other => other.ServiceName == path.ServiceName).ToList();
                restarted.ForEach(other => daemon?.Printers.Withdrawn(other.Id));
                restarted.ForEach(other => daemon?.Printers.Seen(other));
                break;
            case 10:
                Cupsd.IsDown = !Cupsd.IsDown;
                daemon?.Reconciler.Notice(new CupsdEvent(CupsdEventKind.Started));
                break;
            case 11:
                (Cupsd.Denies, Files.IsFull) = (random.Next(3) == 0, random.Next(3) == 0);
                break;
            case 12:
                await StopAsync(cleanly: random.Next(2) == 0);
                break;
            case < 16:
                Start();
                break;
            case var action when queue is not null:
                ActAsUser(action, queue);
                break;
        }

        await RunAsync(
            random.Next(3) == 0 ? TimeSpan.Zero : TimeSpan.FromSeconds(random.NextDouble() * 6),
            random.Next(1, 40)
        );
    }

    /// <summary>Ends every fault and job, and lets the daemon work.</summary>
    public async Task CalmDownAsync()
    {
        (calm, Cupsd.IsDown, Cupsd.Denies, Files.IsFull) = (true, false, false, false);
        silent.Clear();
        foreach (var queue in Cupsd.Queues.Values)
        {
            (queue.Jobs, queue.Printing) = (0, false);
        }

        Start();

        // cupsd saves its queues, which is how a lost signal is made up for.
        Notify(new CupsdEvent(CupsdEventKind.Unknown));
        await RunAsync(TimeSpan.FromMinutes(5), 2000);
    }

    /// <summary>Tells whether the daemon came to rest, with no timer left.</summary>
    public async Task<bool> RunAsync(TimeSpan duration, int maxSteps)
    {
        var end = time.GetUtcNow() + duration;
        for (var step = 0; step < maxSteps && daemon is not null; step++)
        {
            try
            {
                var wait = await daemon.StepAsync();
                if (wait is null || time.GetUtcNow() + wait > end)
                {
                    time.SetUtcNow(end);
                    return wait is null;
                }

                time.Advance(wait > TimeSpan.Zero ? wait.Value : TimeSpan.Zero);
            }
            catch (KilledException)
            {
                await StopAsync(cleanly: false);
            }
        }

        return false;
    }

    public async Task RestartAsync()
    {
        await StopAsync(cleanly: false);
        Start();
    }

    public void Dispose() => daemon?.Dispose();

    private static void Toggle(HashSet<string> set, string name) => set.SymmetricExceptWith([name]);

    [GeneratedRegex(@"(?m)^(\*DefaultPageSize: ).*")]
    private static partial Regex DefaultSize();

    private void ActAsUser(int action, FakeQueue queue)
    {
        switch (action)
        {
            case < 18 when queue.Accepting:
                (queue.Jobs, queue.Printing) = (queue.Jobs + 1, !queue.Paused && random.Next(2) == 0);
                return;
            case < 20:
                (queue.Jobs, queue.Printing) = (0, false);
                return;
            case 20:
                queue.Options = queue.Options.SetItem(
                    QueueAttributes.Location,
                    Choices[(queue.Name, QueueAttributes.Location)] = $"Room {random.Next(100)}"
                );
                break;
            case 21 when queue.Ppd is not null:
                queue.Ppd = DefaultSize().Replace(queue.Ppd, "${1}" + (Choices[(queue.Name, "PageSize")] = "Legal"));
                break;
            case 22:
                (queue.Options, queue.Printing) = (
                    queue.Options.SetItem(
                        QueueAttributes.State,
                        Choices[(queue.Name, QueueAttributes.State)] = QueueAttributes.Stopped
                    ),
                    false
                );
                queue.StateMessage = "";
                break;
            case 23:
                Cupsd.MakeDefault(random.Next(2) == 0 ? queue.Name : "Mine");
                return;
            case 24:
                Disturbed.Add(queue.Name);
                Cupsd.Remove(queue.Name);
                return;
            case 25 when random.Next(2) == 0:
                Disturbed.Add(queue.Name);
                (queue.DeviceUri, queue.IsUsers) = ("socket://elsewhere", true);
                break;
            default:
                queue.Marked = false;
                break;
        }

        queue.ConfiguredAt = time.GetUtcNow();
        Notify(new CupsdEvent(CupsdEventKind.Changed, queue.Name));
    }

    private void Start()
    {
        if (daemon is null)
        {
            daemon = new SimulatedDaemon(Settings, Cupsd, Files, Answer, time);
            Announced.ToList().ForEach(daemon.Printers.Seen);
        }
    }

    private async Task StopAsync(bool cleanly)
    {
        try
        {
            await (
                cleanly && daemon is not null
                    ? daemon.Reconciler.ShutDownAsync(Settings, CancellationToken.None)
                    : Task.CompletedTask
            );
        }
        catch (Exception error) when (error is KilledException or IppException)
        {
            // The queues stay for the next run.
        }

        Disturbed.UnionWith(removedUnsaved);
        daemon?.Dispose();
        daemon = null;
    }

    private QueryResult Answer(PrinterProfile printer) =>
        silent.Contains(printer.Best.ServiceName)
            ? new QueryResult
            {
                Problem = "no answer",
                WorthRetrying = true,
                TimedOut = true,
            }
            : Sightings.Answer(upgraded.Contains(printer.Best.ServiceName) ? Sightings.Duplex : Sightings.Simplex);

    private void Notify(CupsdEvent happened)
    {
        if (Files.IsFull && !Cupsd.Queues.ContainsKey(happened.Queue))
        {
            removedUnsaved.Add(happened.Queue);
        }
        if (calm || random.Next(5) > 0)
        {
            daemon?.Reconciler.Notice(happened);
        }
    }

    private void MaybeCrash()
    {
        if (!calm && random.Next(70) == 0)
        {
            throw new KilledException();
        }
    }

    /// <summary>Between any two requests, the daemon can die, the connection can break, and a held job can arrive.</summary>
    private void MeddleWithRequest()
    {
        MaybeCrash();
        var fate = calm ? -1 : random.Next(60);
        if (fate == 0)
        {
            throw new IppException(IppFailure.ConnectionLost, "reset");
        }

        if (fate is 1 or 2 && Cupsd.Queues.Values.ElementAtOrDefault(random.Next(4)) is { Accepting: true } queue)
        {
            queue.Jobs++;
        }
    }

    /// <summary>Of this base type, so that no handler in the daemon takes it.</summary>
    private sealed class KilledException : OperationCanceledException;
}
