using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;
using Tmds.DBus.Protocol;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>
/// Learns of changes in cupsd without polling it. Its D-Bus signals are quick but can go missing, so the files that
/// it saves back them up.
/// </summary>
internal sealed class CupsdWatch(LocalCups cups, SystemBus bus, Func<Settings> settings, TimeProvider time, ILogger log)
    : IDisposable
{
    /// <summary>Only when neither signals nor files can be watched.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(10);

    private readonly CupsdSubscription subscription = new(cups);
    private readonly Wakeup checkSubscription = new(time);
    private volatile bool subscribed;
    private volatile bool mustRenew;
    private volatile bool signalledSinceSave;

    public event Action<CupsdEvent>? Happened;

    public async Task RunAsync(CancellationToken stop)
    {
        using var files = WatchFiles();
        using var signals = new ActivityThrottle(OnSignal, time);
        await Task.WhenAll(
            new CupsdPresence(cups, time).WatchAsync(OnStarted, stop),
            bus.WatchSignalsAsync(
                new MatchRule { Path = "/org/cups/cupsd/Notifier" },
                (message, _) => ReadSignal(message),
                signals.Add,
                stop,
                OnStarted
            ),
            KeepSubscribedAsync(canWatchFiles: files is not null, stop)
        );
    }

    /// <summary>For a reload that changed the way to cupsd, or the lease.</summary>
    public void StartOver()
    {
        mustRenew = true;
        OnStarted();
    }

    public Task UnsubscribeAsync(CancellationToken cancel) => subscription.CancelAsync(cancel);

    public void Dispose() => checkSubscription.Dispose();

    private static CupsdEvent? ReadSignal(Message message)
    {
        var signal = message.MemberAsString ?? "";
        if (signal is "ServerStarted" or "ServerRestarted")
        {
            return new CupsdEvent(CupsdEventKind.Started);
        }

        if (message.SignatureAsString?.StartsWith("sssusb", StringComparison.Ordinal) != true)
        {
            return null;
        }

        var body = message.GetBodyReader();
        var (text, _, queue, state, _, accepting) = (
            body.ReadString(),
            body.ReadString(),
            body.ReadString(),
            body.ReadUInt32(),
            body.ReadString(),
            body.ReadBool()
        );
        var kind = signal switch
        {
            "PrinterAdded" => CupsdEventKind.Added,
            "PrinterModified" or "PrinterDeleted" => CupsdEventKind.Changed,
            "JobCompleted" => CupsdEventKind.JobEnded,
            _ => text.EndsWith(" is now the default printer.", StringComparison.Ordinal)
                ? CupsdEventKind.MadeDefault
                : CupsdEventKind.Activity,
        };
        return queue.Length is > 0 and < 128
            ? new CupsdEvent(kind, queue, state == (uint)IppPrinterState.Stopped, accepting)
            : null;
    }

    private void OnStarted() => OnStarted(isRoutine: false);

    private void OnStarted(bool isRoutine)
    {
        checkSubscription.Signal();
        Happened?.Invoke(new CupsdEvent(CupsdEventKind.Started) { IsRoutine = isRoutine });
    }

    private void OnSignal(CupsdEvent happened)
    {
        if (happened.Kind == CupsdEventKind.Started)
        {
            OnStarted();
        }
        else
        {
            signalledSinceSave |= happened.Kind is not (CupsdEventKind.Activity or CupsdEventKind.JobEnded);
            Happened?.Invoke(happened);
        }
    }

    private void OnFile(object sender, FileSystemEventArgs change)
    {
        if (change.Name == "subscriptions.conf")
        {
            checkSubscription.Signal();
        }
        else if (change.Name is "printers.conf" or "classes.conf" && change.ChangeType != WatcherChangeTypes.Deleted)
        {
            if (!signalledSinceSave)
            {
                Happened?.Invoke(new CupsdEvent(CupsdEventKind.Unknown));
            }

            signalledSinceSave = false;
        }
        else if (!(subscribed && bus.IsConnected) && Path.GetExtension(change.Name) == ".ppd")
        {
            // cupsd saves its lists half a minute late, and a PPD at once.
            Happened?.Invoke(new CupsdEvent(CupsdEventKind.Changed, Path.GetFileNameWithoutExtension(change.FullPath)));
        }
    }

    private FileSystemWatcher? WatchFiles()
    {
        var watcher = new FileSystemWatcher { IncludeSubdirectories = true, NotifyFilter = NotifyFilters.FileName };
        try
        {
            watcher.Path = CupsdAddress.ServerRoot;
            watcher.Renamed += OnFile;
            watcher.Deleted += OnFile;
            watcher.EnableRaisingEvents = true;
            return watcher;
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            log.LogDebug("Cannot watch {Folder}: {Cause}", CupsdAddress.ServerRoot, error.Message);
            watcher.Dispose();
            return null;
        }
    }

    private async Task KeepSubscribedAsync(bool canWatchFiles, CancellationToken stop)
    {
        long? renewedAt = null;
        var failures = 0;
        while (true)
        {
            renewedAt = mustRenew ? null : renewedAt;
            mustRenew = false;
            var halfLease = settings().NotifLeaseDuration / 2;
            TimeSpan? wait = null;
            try
            {
                // Without a bus, cupsd's notifier would only fill its log.
                if (bus.IsConnected)
                {
                    var renew = renewedAt is not { } last || time.GetElapsedTime(last) >= halfLease;
                    var made = await subscription.EnsureAsync(settings().NotifLeaseDuration, renew, stop);
                    (subscribed, failures, renewedAt) = (true, 0, renew || made ? time.GetTimestamp() : renewedAt);
                    wait = halfLease - time.GetElapsedTime(renewedAt!.Value);
                    if (made)
                    {
                        Happened?.Invoke(new CupsdEvent(CupsdEventKind.Unknown));
                    }
                }
            }
            catch (Exception error) when (error is IppException or CupsRefusedException)
            {
                log.LogDebug("Cannot subscribe to cupsd's events: {Cause}", error.Message);
                subscribed = false;
                wait = Backoff.After(++failures, TimeSpan.FromMinutes(10));
            }

            var polling = !canWatchFiles && !(subscribed && bus.IsConnected);
            await checkSubscription.WaitAsync(polling ? Backoff.Earliest(wait, PollInterval) : wait, stop);
            if (polling)
            {
                Happened?.Invoke(new CupsdEvent(CupsdEventKind.Unknown));
            }
        }
    }
}
