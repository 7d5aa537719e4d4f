using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Transports;

namespace CupsBrowsed.Backend.Jobs;

internal enum RestartEvidence
{
    /// <summary>Its up-time is missing, never moves, or is the time of day.</summary>
    None,
    KeptRunning,
    Restarted,
}

/// <summary>Tells our job from the others at a printer, which reuses its numbers after a restart.</summary>
internal static class RemoteJobMatch
{
    private const int TimeOfDayAtLeast = 1_000_000_000;
    private const int SlackSeconds = 5;
    private const int ShortestCutName = 8;

    /// <summary>What printers show for an owner whom they do not know or name.</summary>
    private static readonly string[] Nobody = ["anonymous", "guest", "unknown", "withheld", "private", "nobody"];

    public static RestartEvidence Restart(DeliveryTarget target, PrinterStatus? printer, DateTimeOffset now)
    {
        if (target.UpTime is not { } before || printer?.UpTime is not { } after || after == before)
        {
            return RestartEvidence.None;
        }

        // Some clocks stand still in deep sleep, so falling behind counts only if a restart would explain it.
        var elapsed = (now - target.ChosenAt).TotalSeconds;
        var fellBehind = after <= elapsed + SlackSeconds && after < before + (elapsed * 0.9) - SlackSeconds;
        return (before >= TimeOfDayAtLeast && after >= TimeOfDayAtLeast, after < before || fellBehind) switch
        {
            (true, _) => RestartEvidence.None,
            (_, true) => RestartEvidence.Restarted,
            _ => RestartEvidence.KeptRunning,
        };
    }

    public static RemoteJobStatus? Find(
        Delivery delivery,
        ImmutableArray<RemoteJobStatus> jobs,
        RestartEvidence restart
    )
    {
        if (delivery.Job is { } known)
        {
            return jobs.FirstOrDefault(job => job.Id == known.Id && IsSame(delivery, known, job, restart));
        }

        var target = delivery.Target!;
        var fitting = NewAmong(delivery, jobs)
            .Where(job => Fits(job.Name, target.Title) && Fits(job.User, target.User));
        var canSearch = delivery.EarlierJobs is not null && restart != RestartEvidence.Restarted;
        return canSearch && fitting.ToList() is [var only] ? only : null;
    }

    /// <summary>For a job without a number: whether each job that came since is known to be somebody else's.</summary>
    public static bool IsAbsent(Delivery delivery, ImmutableArray<RemoteJobStatus> jobs) =>
        delivery is { Job: null, EarlierJobs: not null }
        && NewAmong(delivery, jobs)
            .All(job =>
                job.User is { } user
                && !Fits(user, delivery.Target!.User)
                && !Nobody.Contains(user, StringComparer.OrdinalIgnoreCase)
            );

    public static RemoteJob Learn(RemoteJob? known, RemoteJobStatus job) =>
        new(
            job.Id,
            job.Uuid ?? known?.Uuid,
            job.Name ?? known?.Name,
            job.User ?? known?.User,
            job.CreatedAt ?? known?.CreatedAt
        );

    private static IEnumerable<RemoteJobStatus> NewAmong(Delivery delivery, ImmutableArray<RemoteJobStatus> jobs) =>
        jobs.Where(job => delivery.EarlierJobs?.Contains(job.Id) != true);

    private static bool IsSame(Delivery delivery, RemoteJob known, RemoteJobStatus job, RestartEvidence restart)
    {
        if (known.Uuid is not null && job.Uuid is not null)
        {
            return known.Uuid == job.Uuid;
        }

        if (restart == RestartEvidence.KeptRunning)
        {
            return true;
        }

        // Printers rename a job once they have read its document, but none gives it to another owner.
        var hasOtherOwner = known.User is not null && job.User is not null && known.User != job.User;
        if (restart == RestartEvidence.None && !delivery.HadGap)
        {
            return !hasOtherOwner;
        }

        var target = delivery.Target!;
        var namesAgree =
            (job.Name is null || Fits(job.Name, known.Name ?? target.Title))
            && (job.User is null || Fits(job.User, known.User ?? target.User));
        if (known.CreatedAt is not null && job.CreatedAt is not null)
        {
            return namesAgree && known.CreatedAt == job.CreatedAt;
        }

        // After a restart, the same user's next job of that title would look the same.
        var isBareNumber = job is { Name: null, User: null } && delivery is { LostContact: true, WasTroubled: true };
        return namesAgree && restart == RestartEvidence.None && !isBareNumber;
    }

    /// <summary>Printers cut long names short.</summary>
    private static bool Fits(string? shown, string sent) =>
        shown == sent || (shown?.Length >= ShortestCutName && sent.StartsWith(shown, StringComparison.Ordinal));
}
