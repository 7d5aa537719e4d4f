using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>
/// The handed-off jobs of one queue. Each has a file and a <see cref="DetachedFollower"/> that writes the end into it.
/// Only a running job can write to cupsd's log, so whichever runs next reports that end there and removes the file.
/// </summary>
internal sealed class HandOffs(CacheFolder cache, string queue, StatusChannel status, TimeProvider clock)
{
    public const int Version = 1;

    /// <summary>Bounds the number of processes. Past it a job is followed to its end as usual.</summary>
    public const int MaxAtOnce = 32;

    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(500);

    private readonly string prefix = $"{StateDirectory.FileNameFor(queue)}+";
    private long? lastReport;
    private bool broken;

    public static bool Save(CacheFolder cache, string name, HandOff handOff) =>
        cache.Write(name, JsonSerializer.SerializeToUtf8Bytes(handOff, BackendJson.Default.HandOff));

    /// <returns>False when nobody would log how the job ends, so that it must not be handed off.</returns>
    public bool TryStart(HandOff handOff)
    {
        if (broken || Names().Length >= MaxAtOnce)
        {
            return false;
        }

        try
        {
            // cupsd waits for all that hold its pipes. The follower starts work when its input closes, with its file in place.
            var name = $"{prefix}{handOff.JobId}-{Environment.ProcessId}.job";
            using var follower = Process.Start(
                new ProcessStartInfo(Environment.ProcessPath!, [DetachedFollower.Flag, name])
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            broken = !Save(cache, name, handOff with { Follower = follower.Id, Since = clock.GetUtcNow() });
            follower.StandardInput.Close();
        }
        catch (Exception error) when (error is Win32Exception or IOException)
        {
            status.Warning($"Cannot hand the job off, so the next has to wait: {error.Message}");
            broken = true;
        }

        return !broken;
    }

    /// <summary>Like <see cref="ReportEndedNow"/>, but cheap enough to call in a loop.</summary>
    public void ReportEnded()
    {
        if (lastReport is not { } last || clock.GetElapsedTime(last) >= ReportInterval)
        {
            ReportEndedNow();
        }
    }

    public void ReportEndedNow()
    {
        lastReport = clock.GetTimestamp();
        foreach (var name in Names())
        {
            var handOff = Read(name);
            if (handOff is { End: null } && IsFollowed(handOff))
            {
                continue;
            }

            // The follower may have written the end and gone since the file was read.
            if ((handOff is { End: null } ? Read(name) : handOff) is { } over)
            {
                var end = over.End ?? JobEnd.OutOfTouch(over.MemberName);
                (end.IsTrouble ? (Action<string>)status.Warning : status.Notice)(over.Describe(end.Words));
            }

            cache.Delete(name);
        }
    }

    private string[] Names() => cache.List($"{prefix}*.job");

    private HandOff? Read(string name) => cache.Read(name, BackendJson.Default.HandOff, Version);

    // The age guards against a process number that has been used again.
    private bool IsFollowed(HandOff handOff) =>
        Directory.Exists($"/proc/{handOff.Follower}")
        && clock.GetUtcNow() - handOff.Since < DetachedFollower.Lifetime * 2;
}
