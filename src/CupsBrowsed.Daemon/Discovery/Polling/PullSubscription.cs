using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Discovery.Polling;

/// <summary>
/// Asks a server whether its queues changed, which costs it far less than listing them. When in doubt, they did.
/// </summary>
internal sealed class PullSubscription(ServerConnection server, TimeSpan interval, TimeProvider time)
{
    private static readonly TimeSpan MinLease = TimeSpan.FromHours(1);
    private static readonly TimeSpan RetryAfterRefusal = TimeSpan.FromHours(1);

    private int? id;
    private int lastEvent;
    private long? refusedAt;

    public bool IsActive => id is not null;

    /// <param name="halted">The queues that were paused or rejecting when last listed.</param>
    /// <param name="cancel">Stops it.</param>
    /// <exception cref="IppException">The server cannot be reached.</exception>
    public async Task<bool> MayHaveChangedAsync(HashSet<string> halted, CancellationToken cancel)
    {
        try
        {
            return await CheckAsync(halted, cancel);
        }
        catch (IppException error) when (error.Failure is IppFailure.TimedOut or IppFailure.ConnectionLost)
        {
            // This is no refusal, so the subscription is tried again next time; the list may come all the same.
            return true;
        }
    }

    /// <summary>A server allows only a hundred subscriptions, so ours is given back; failing that, its lease ends it.</summary>
    public async Task CancelAsync(TimeSpan deadline)
    {
        if (id is not { } known)
        {
            return;
        }

        using var limit = new CancellationTokenSource(deadline, time);
        Task cancellation = server.SendAsync(
            server.Request(IppOperation.CancelSubscription, IppAttribute.Integer("notify-subscription-id", known)),
            limit.Token
        );
        await cancellation.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Every job changes its queue's state, which is no reason to list them all.</summary>
    private static bool IsRoutine(IppGroup happened, HashSet<string> halted) =>
        happened.GetString("notify-text")?.Contains(" state changed", StringComparison.Ordinal) == true
        && happened.GetString("notify-subscribed-event") == "printer-state-changed"
        && ListedQueues.StateOf(happened) is null
        && !halted.Contains(happened.GetString("printer-name") ?? "");

    private async Task<bool> CheckAsync(HashSet<string> halted, CancellationToken cancel)
    {
        if (id is { } known)
        {
            var request = server.Request(
                IppOperation.GetNotifications,
                IppAttribute.Integer("notify-subscription-ids", known),
                IppAttribute.Integer("notify-sequence-numbers", lastEvent + 1)
            );
            var reply = await AskAsync(request, cancel);
            if (reply is { IsSuccess: true })
            {
                var events = reply.GroupsOf(IppGroupTag.EventNotification).ToList();
                var numbers = events.ConvertAll(happened => happened.GetInteger("notify-sequence-number") ?? 0);

                // A server keeps only its latest hundred events.
                var missedSome = numbers.Count > 0 && numbers.Min() > lastEvent + 1;
                lastEvent = Math.Min(numbers.Append(lastEvent).Max(), int.MaxValue - 1);
                return missedSome || !events.TrueForAll(happened => IsRoutine(happened, halted));
            }

            // Not found means that its lease ran out or the server forgot it; anything else would only happen again.
            id = null;
            refusedAt = reply?.Status == IppStatus.NotFound ? null : time.GetTimestamp();
        }

        if (refusedAt is not { } refused || time.GetElapsedTime(refused) >= RetryAfterRefusal)
        {
            await SubscribeAsync(cancel);
        }

        return true;
    }

    private async Task SubscribeAsync(CancellationToken cancel)
    {
        var request = server
            .Request(IppOperation.CreatePrinterSubscriptions)
            .With(
                IppGroupTag.Subscription,
                IppAttribute.Keyword("notify-pull-method", "ippget"),
                IppAttribute.Keyword(
                    "notify-events",
                    "printer-added",
                    "printer-deleted",
                    "printer-modified",
                    "printer-config-changed",
                    "printer-state-changed",
                    "server-started",
                    "server-restarted"
                ),
                IppAttribute.Integer(
                    "notify-lease-duration",
                    (int)Math.Max(MinLease.TotalSeconds, interval.TotalSeconds * 3)
                )
            );
        var reply = await AskAsync(request, cancel);
        id = reply is { IsSuccess: true }
            ? reply.Attributes(IppGroupTag.Subscription).GetInteger("notify-subscription-id")
            : null;
        lastEvent = 0;
        refusedAt = id is null ? time.GetTimestamp() : null;
    }

    /// <summary>Null when the server is there but will not have the request.</summary>
    private async Task<IppMessage?> AskAsync(IppMessage request, CancellationToken cancel)
    {
        try
        {
            return await server.SendAsync(request, cancel);
        }
        catch (IppException error)
            when (error.Failure
                    is not (
                        IppFailure.Unreachable
                        or IppFailure.Tls
                        or IppFailure.TimedOut
                        or IppFailure.ConnectionLost
                    )
            )
        {
            return null;
        }
    }
}
