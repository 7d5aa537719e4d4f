using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>Broadcasts cupsd's shared queues: all of them each BrowseInterval, and changes as they happen.</summary>
internal sealed class BrowseSender(SourceContext context, LocalCups cups, Broadcasts broadcasts) : ISource
{
    private static readonly TimeSpan FarewellDeadline = TimeSpan.FromMilliseconds(600);

    /// <summary>Timers may fire a little early.</summary>
    private static readonly TimeSpan Tolerance = TimeSpan.FromMilliseconds(50);

    private readonly Rounds rounds = new(context.Time);
    private long repeatedAt;
    private volatile bool repeatNow = true;

    private TimeSpan UntilRepeat => context.Settings.BrowseInterval - context.Time.GetElapsedTime(repeatedAt);

    public async Task RunAsync(CancellationToken stop)
    {
        cups.QueuesChanged += rounds.Wake;
        context.Network.Changed += RepeatNow;
        try
        {
            await rounds.RunAsync(
                AnnounceAsync,
                () => UntilRepeat is { Ticks: > 0 } rest ? rest : context.Settings.BrowseInterval,
                stop
            );
        }
        finally
        {
            cups.QueuesChanged -= rounds.Wake;
            context.Network.Changed -= RepeatNow;
        }

        if (!broadcasts.WillContinue)
        {
            using var deadline = new CancellationTokenSource(FarewellDeadline, context.Time);
            await ((Task)broadcasts.UpdateAsync([], repeatAll: false, deadline.Token)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
        }
    }

    private void RepeatNow()
    {
        repeatNow = true;
        rounds.Wake();
    }

    /// <summary>While cupsd is away nothing is sent, so a restart of it removes no client's queue.</summary>
    private async Task<bool> AnnounceAsync(CancellationToken stop)
    {
        IppMessage reply;
        try
        {
            reply = await cups.SendAsync(Announcement.SharedQueuesRequest(), stop);
        }
        catch (IppException error)
        {
            return Report($"cupsd: {error.Message}");
        }

        if (!reply.IsSuccess && reply.Status != IppStatus.NotFound)
        {
            return Report($"cupsd would not list its queues: {reply.StatusText}");
        }

        var ports = await CupsdPorts.ReadAsync(cups, stop);
        var repeatAll = repeatNow || UntilRepeat < Tolerance;
        if (repeatAll)
        {
            (repeatNow, repeatedAt) = (false, context.Time.GetTimestamp());
        }

        return Report(
            await broadcasts.UpdateAsync(
                [.. Announcement.Of(reply, context.Network.Current, ports, context.Settings.Lease())],
                repeatAll,
                stop
            )
        );
    }

    private bool Report(string? failure)
    {
        var state = failure is null ? SourceState.Working : SourceState.Failing;
        context.Sink.Report(
            new SourceHealth(
                SourceKind.LegacyBrowsing,
                "Legacy broadcasts",
                state,
                failure ?? "announcing the shared queues"
            )
        );
        return failure is null;
    }
}
