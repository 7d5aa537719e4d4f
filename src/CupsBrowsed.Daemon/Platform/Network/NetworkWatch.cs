using System.ComponentModel;
using System.Net.Sockets;
using System.Threading.Channels;
using CupsBrowsed.Daemon.Platform.Bus;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Platform.Network;

/// <summary>Keeps the view of the network current from the kernel's notifications, and notices wake-ups.</summary>
internal sealed class NetworkWatch : INetwork, IDisposable
{
    /// <summary>A link comes up in several steps, and a resume is reported by several parties.</summary>
    private static readonly TimeSpan SettlingTime = TimeSpan.FromMilliseconds(100);

    private readonly SystemBus bus;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private readonly Socket? notifications;
    private readonly Lock gate = new();
    private readonly Channel<bool> stirred = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private NetworkView view = NetworkView.Empty;
    private bool stale = true;
    private bool disposed;

    public NetworkWatch(SystemBus bus, TimeProvider time, ILogger<NetworkWatch> log)
    {
        (this.bus, this.time, this.log) = (bus, time, log);
        try
        {
            notifications = SystemCalls.OpenNetlink(KernelLinks.ChangeGroups);
        }
        catch (Win32Exception error)
        {
            log.LogWarning(
                "Cannot watch the network interfaces ({Cause}); allow this service netlink sockets",
                error.Message
            );
        }

        Refresh();
    }

    public event Action? Changed;

    /// <summary>
    /// Whether <see cref="Current"/> first takes in notifications that are still queued, at the price of one system
    /// call.
    /// </summary>
    public bool FrequentUpdate { get; set; } = true;

    public NetworkView Current => FrequentUpdate ? Refresh() : view;

    public Task RunAsync(CancellationToken stop) =>
        Task.WhenAll(AnnounceAsync(stop), ListenAsync(stop), ResumeDetector.WatchAsync(bus, Woke, stop));

    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
            notifications?.Dispose();
        }
    }

    private async Task AnnounceAsync(CancellationToken stop)
    {
        var announced = view;
        try
        {
            while (await stirred.Reader.WaitToReadAsync(stop))
            {
                await Task.Delay(SettlingTime, time, stop);
                stirred.Reader.TryRead(out _);
                var latest = Refresh();
                if (!latest.IsSameAs(announced))
                {
                    announced = latest;
                    log.LogDebug(
                        "The network changed; up: {Links}",
                        string.Join(", ", latest.Links.Select(link => link.Name))
                    );
                    Changed?.Invoke();
                }
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested) { }
    }

    private async Task ListenAsync(CancellationToken stop)
    {
        var first = new byte[1];
        while (notifications is not null && !stop.IsCancellationRequested)
        {
            // Only a peek: a notification leaves the queue under the lock, so that no reader of Current can miss it.
            Task peek = notifications.ReceiveAsync(first, SocketFlags.Peek, stop).AsTask();
            await peek.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            lock (gate)
            {
                stale |= peek.IsFaulted;
                Drain();
            }

            stirred.Writer.TryWrite(true);
            await Task.Delay(SettlingTime, time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Woke(string cause)
    {
        log.LogDebug("Checking the network again: {Cause}", cause);
        lock (gate)
        {
            view = view with { Epoch = view.Epoch + 1 };
            stale = true;
        }

        stirred.Writer.TryWrite(true);
    }

    private NetworkView Refresh()
    {
        lock (gate)
        {
            Drain();
            if (stale)
            {
                try
                {
                    var latest = view with { Links = KernelLinks.Read() };
                    stale = false;
                    if (!latest.IsSameAs(view))
                    {
                        view = latest;
                        stirred.Writer.TryWrite(true);
                    }
                }
                catch (Exception error) when (error is Win32Exception or SocketException)
                {
                    log.LogDebug("Cannot list the network interfaces: {Cause}", error.Message);
                }
            }

            return view;
        }
    }

    /// <summary>
    /// What a notification says does not matter, since the whole state is read again; so an overflow loses nothing.
    /// </summary>
    private void Drain()
    {
        while (!disposed && notifications is not null && SystemCalls.Discard(notifications))
        {
            stale = true;
        }
    }
}
