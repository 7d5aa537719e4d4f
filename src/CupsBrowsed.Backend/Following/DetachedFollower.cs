using System.Runtime.InteropServices;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>A second run of this program that outlives a handed-off job's backend, and logs how the job ends.</summary>
internal sealed partial class DetachedFollower(
    CacheFolder cache,
    string stateDirectory,
    SystemLog log,
    Password? password,
    TimeProvider clock
)
{
    public const string Flag = "--follow";

    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(24);

    /// <summary>Leaves the process group, which cupsd signals as a whole, and waits until the backend has let go.</summary>
    public static void Detach()
    {
        _ = NewSession();
        using var input = InheritedChannels.OpenInput();
        input.CopyTo(Stream.Null);
    }

    public async Task RunAsync(string name, CancellationToken cancel)
    {
        if (
            name != Path.GetFileName(name)
            || cache.Read(name, BackendJson.Default.HandOff, HandOffs.Version) is not { } handOff
        )
        {
            return;
        }

        var end = await FollowAsync(handOff, cancel) ?? JobEnd.OutOfTouch(handOff.MemberName);
        log.Write(handOff.Describe(end.Words), end.IsTrouble);
        HandOffs.Save(cache, name, handOff with { End = end });
    }

    [LibraryImport("libc.so.6", EntryPoint = "setsid")]
    private static partial int NewSession();

    private async Task<JobEnd?> FollowAsync(HandOff handOff, CancellationToken cancel)
    {
        password?.Recipient = handOff.UsedPassword ? handOff.MemberId : null;
        var source = new RouteSource(RouteFile.PathFor(stateDirectory, handOff.Queue), clock);
        Member? Listed() =>
            source.Refresh() ? source.Route?.Members.FirstOrDefault(member => member.Id == handOff.MemberId) : null;

        using var watch = new MemberWatch(
            handOff.ToMember(),
            new Prober(handOff.Queue, handOff.User, password, clock),
            clock
        );
        var follower = new JobFollower(watch, handOff.RemoteJobId, handOff.UpTime, clock);
        var start = clock.GetTimestamp();
        try
        {
            while (clock.GetElapsedTime(start) is var elapsed && elapsed < Lifetime)
            {
                // Up to half a minute for a job that waits at the printer for its owner.
                var interval = elapsed < TimeSpan.FromMinutes(10) ? Pace.Easy(elapsed) : TimeSpan.FromSeconds(30);
                if (follower.Poll(interval, cancel) is { } end)
                {
                    return end;
                }

                await Pace.PauseAsync(interval, follower.Activity, clock, cancel);
                watch.Update(Listed() ?? watch.Member);
            }
        }
        catch (OperationCanceledException)
        {
            // cupsd's service is stopping. The job belongs to the printer now, and is left to it.
        }

        return null;
    }
}
