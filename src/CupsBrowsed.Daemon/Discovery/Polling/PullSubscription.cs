using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Discovery.Polling;

/// <summary>
/// Asks a server whether its queues changed, which costs it far less than listing them. When in doubt, they did.
/// </summary>
internal sealed class PullSubscription(PolledConnection server, TimeSpan interval, TimeProvider time)
{
    private static readonly TimeSpan MinLease = TimeSpan.FromHours(1);
    private static readonly TimeSpan RetryAfterRefusal = TimeSpan.FromHours(1);

    private int? id;
    private int lastEvent;
    private long? refusedAt;

    public bool IsActive => id is not null;

    /// <exception cref="IppException">The server cannot be reached.</exception>
    public async Task<bool> MayHaveChangedAsync(CancellationToken cancel)
    {
        try
        {
            return await CheckAsync(cancel);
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

    private async Task<bool> CheckAsync(CancellationToken cancel)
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
                var events = reply
                    .GroupsOf(IppGroupTag.EventNotification)
                    .Select(group => group.GetInteger("notify-sequence-number") ?? 0)
                    .ToList();
                lastEvent = Math.Min(events.Append(lastEvent).Max(), int.MaxValue - 1);
                return events.Count > 0;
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
