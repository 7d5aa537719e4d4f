using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>Ends the daemon once it has had nothing to do for <c>AutoShutdownTimeout</c>.</summary>
/// <param name="settings">The configuration.</param>
/// <param name="isIdle">Whether there are no queues, or no jobs.</param>
/// <param name="time">The clock.</param>
/// <param name="log">Told of each switch.</param>
internal sealed class AutoShutdown(
    Func<Settings> settings,
    Func<AutoShutdownOn, CancellationToken, Task<bool>> isIdle,
    TimeProvider time,
    ILogger log
) : IDisposable
{
    private readonly Wakeup wakeup = new(time);
    private readonly Lock gate = new();
    private bool? switchedBySignal;
    private bool? avahiRuns;
    private volatile bool hadJob;

    private bool IsOn
    {
        get
        {
            lock (gate)
            {
                return switchedBySignal
                    ?? (settings().AutoShutdownWithoutAvahi ? avahiRuns == false : settings().AutoShutdown);
            }
        }
    }

    /// <summary>SIGUSR1 and SIGUSR2.</summary>
    public void Switch(bool on)
    {
        lock (gate)
        {
            switchedBySignal = on;
        }

        log.LogInformation("Auto-shutdown is {State}", on ? "on" : "off");
        wakeup.Signal();
    }

    /// <summary>A changed line counts for more than an earlier signal.</summary>
    public void Reload(Settings before)
    {
        var now = settings();
        lock (gate)
        {
            var isSame =
                (before.AutoShutdown, before.AutoShutdownWithoutAvahi)
                == (now.AutoShutdown, now.AutoShutdownWithoutAvahi);
            switchedBySignal = isSame ? switchedBySignal : null;
        }

        wakeup.Signal();
    }

    public void NoteAvahi(bool runs)
    {
        lock (gate)
        {
            switchedBySignal = settings().AutoShutdownWithoutAvahi && avahiRuns == !runs ? null : switchedBySignal;
            avahiRuns = runs;
        }

        wakeup.Signal();
    }

    /// <summary>A short job may be over before it can be counted.</summary>
    public void NoteJob()
    {
        hadJob = true;
        Recheck();
    }

    public void Recheck()
    {
        if (IsOn)
        {
            wakeup.Signal();
        }
    }

    /// <summary>Returns when it is time to stop.</summary>
    public async Task WaitAsync(CancellationToken stop)
    {
        long? idleSince = null;
        while (true)
        {
            var now = settings();
            var restart = hadJob && now.AutoShutdownOn == AutoShutdownOn.NoJobs;
            hadJob = false;
            var on = IsOn;
            idleSince =
                on && await isIdle(now.AutoShutdownOn, stop)
                    ? (restart ? null : idleSince) ?? time.GetTimestamp()
                    : null;
            var left = idleSince is { } since ? now.AutoShutdownTimeout - time.GetElapsedTime(since) : (TimeSpan?)null;
            if (left <= TimeSpan.Zero)
            {
                log.LogInformation(
                    "Shutting down automatically: there are no {What}",
                    now.AutoShutdownOn == AutoShutdownOn.NoJobs ? "jobs" : "queues"
                );
                return;
            }

            // Without D-Bus nothing tells of a job's end.
            await wakeup.WaitAsync(
                left ?? (on && now.AutoShutdownOn == AutoShutdownOn.NoJobs ? TimeSpan.FromSeconds(5) : null),
                stop
            );
        }
    }

    public void Dispose() => wakeup.Dispose();
}
