using System.ComponentModel;
using System.Diagnostics;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>
/// cupsd calls a job completed when its backend is killed, as by the kernel when memory runs out. It does so only once
/// its status pipe has closed, so a second process that holds the pipe can put the job back in line first.
/// </summary>
internal sealed class KillGuard : IDisposable
{
    public const string Flag = "--guard";

    /// <summary>A job that gets its backend killed each time is left to a person.</summary>
    private const int MaxKills = 3;

    private readonly Process? process;

    public KillGuard(Invocation job, StatusChannel status)
    {
        string[] arguments =
        [
            Flag,
            $"{job.JobId}",
            job.User,
            "",
            "1",
            $"job-uuid={job.Uuid} time-at-completed={job.CompletedAt}",
        ];
        try
        {
            process = Process.Start(
                new ProcessStartInfo(Environment.ProcessPath!, arguments) { RedirectStandardInput = true }
            );
        }
        catch (Exception error) when (error is Win32Exception or IOException)
        {
            status.Debug($"Cannot start a guard: {error.Message}");
        }
    }

    /// <summary>The second process's work. The backend's death closes <paramref name="input"/> without a word.</summary>
    public static async Task WatchAsync(Invocation job, Stream input, StatusChannel status, TimeProvider clock)
    {
        if (input.ReadByte() >= 0)
        {
            return;
        }

        using var cupsd = new LocalScheduler(job.Environment, job.Queue);
        var local = new LocalJob(JobKey.Of(job), cupsd, clock);
        if (await local.ReadAsync() != LocalJobState.Processing || !await local.TryParkAsync(Parking.Lease))
        {
            return;
        }

        var cache = new CacheFolder(job.Environment, status.Debug);
        using var record = await DeliveryRecord.OpenAsync(
            cache,
            DeliveryRecord.NameFor(job.JobId),
            create: false,
            clock,
            CancellationToken.None
        );
        var kills = (record.Stored?.Header.Kills + 1) ?? MaxKills;
        if (record.Stored is { } stored)
        {
            record.Replace(stored with { Header = stored.Header with { Kills = kills } });
        }

        if (kills < MaxKills)
        {
            status.Warning("The backend was killed, and goes on with the job");
            await local.TryReleaseAsync();
        }
        else
        {
            status.Error("The job is held because its backend was killed, perhaps for lack of memory");
            await cupsd.TryAsync(
                cupsd.Request(IppOperation.HoldJob, job.User, IppAttribute.Integer("job-id", job.JobId))
            );
        }
    }

    public void Dispose()
    {
        try
        {
            process?.StandardInput.BaseStream.Write("\n"u8);
            process?.StandardInput.Close();
        }
        catch (IOException)
        {
            // It has gone already.
        }

        process?.Dispose();
    }
}
