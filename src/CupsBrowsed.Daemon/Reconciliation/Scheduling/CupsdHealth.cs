using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Scheduling;

/// <summary>A fault that stops all work with cupsd: said once, and waited out with growing pauses.</summary>
internal sealed class CupsdHealth(ICupsQueues cups, TimeProvider time, ILogger log)
{
    public const string Denial = "cupsd does not let the daemon manage queues";

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(15);

    private volatile string? problem;
    private bool denied;
    private int failures;
    private long failedAt;

    public event Action? Changed;

    /// <summary>Null while all is well.</summary>
    public string? Problem => problem;

    /// <summary>Whether a write has succeeded since the last fault.</summary>
    public bool HasWritten { get; private set; }

    /// <summary>Zero or less when work may go on.</summary>
    public TimeSpan Pause =>
        failures == 0 ? TimeSpan.Zero : Backoff.After(failures, LongestPause) - time.GetElapsedTime(failedAt);

    public void Failed(IppException error)
    {
        var isDenial = error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden;
        if (problem is null || (isDenial && !denied))
        {
            denied = isDenial;
            problem = isDenial
                ? $"{Denial}; {ServiceAccount.RemedyFor(Environment.UserName, cups.Endpoint)}"
                : $"cupsd is not available ({error.Message}); waiting for it";
            log.Log(isDenial ? LogLevel.Error : LogLevel.Warning, "{Problem}", problem);
            Changed?.Invoke();
        }

        HasWritten = false;
        failures++;
        failedAt = time.GetTimestamp();
    }

    /// <param name="wrote">Anybody may read, so only a write shows that the rights are there.</param>
    public void Succeeded(bool wrote)
    {
        HasWritten |= wrote;
        if (problem is not null && (wrote || !denied))
        {
            log.LogInformation(
                "{News}",
                denied ? "cupsd lets the daemon manage queues now" : "cupsd is available again"
            );
            (problem, denied, failures) = (null, false, 0);
            Changed?.Invoke();
        }
    }

    /// <summary>cupsd was just seen starting.</summary>
    public void TryAtOnce() => failures = 0;
}
