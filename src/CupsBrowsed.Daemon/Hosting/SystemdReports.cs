using System.Diagnostics;
using System.Globalization;
using Microsoft.Extensions.Hosting.Systemd;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>What systemd is told, by the host and by us. Without systemd, nothing happens.</summary>
internal sealed class SystemdReports : ISystemdNotifier
{
    private readonly SystemdNotifier notifier = new();

    public bool IsEnabled => notifier.IsEnabled;

    public void Reloaded() => Notify(ServiceState.Ready);

    public void Reloading() =>
        Tell($"RELOADING=1\nMONOTONIC_USEC={Stopwatch.GetTimestamp() / (Stopwatch.Frequency / 1_000_000)}");

    /// <param name="proveAlive">Completes only while the daemon's loops answer.</param>
    /// <param name="time">The clock.</param>
    /// <param name="stop">Ends it.</param>
    public async Task FeedWatchdogAsync(Func<Task> proveAlive, TimeProvider time, CancellationToken stop)
    {
        var interval =
            long.TryParse(
                Environment.GetEnvironmentVariable("WATCHDOG_USEC"),
                CultureInfo.InvariantCulture,
                out var limit
            )
            && limit > 0
                ? TimeSpan.FromMicroseconds(limit / 2)
                : Timeout.InfiniteTimeSpan;
        while (true)
        {
            await Task.Delay(interval, time, stop);
            await proveAlive().WaitAsync(stop);
            Tell("WATCHDOG=1");
        }
    }

    public void Notify(ServiceState state)
    {
        try
        {
            notifier.Notify(state);
        }
        catch (System.Net.Sockets.SocketException)
        {
            // Printing matters more than a service manager that has gone away.
        }
    }

    private void Tell(string state) => Notify(new ServiceState(state));
}
