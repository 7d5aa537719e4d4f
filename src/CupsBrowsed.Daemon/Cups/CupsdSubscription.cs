using System.Text;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>The subscription that makes cupsd send its events to the system bus.</summary>
internal sealed class CupsdSubscription(LocalCups cups)
{
    private const string Server = "ipp://localhost/";
    private const string Label = "cups-browsed";

    private int? id;

    /// <summary>Makes sure that it exists, and tells whether it had to be made, so that events may have been missed.</summary>
    /// <param name="lease">For a new or renewed one.</param>
    /// <param name="renew">A check alone writes nothing.</param>
    /// <param name="cancel">Stops it.</param>
    /// <exception cref="CupsRefusedException">cupsd will not have it.</exception>
    public async Task<bool> EnsureAsync(TimeSpan lease, bool renew, CancellationToken cancel)
    {
        var duration = IppAttribute.Integer("notify-lease-duration", (int)Math.Min(lease.TotalSeconds, 67_108_863));

        // Looking it up by its label also finds the one that a killed daemon left, and cupsd allows only a hundred.
        var mine = await SendAsync(
            IppOperation.GetSubscriptions,
            cancel,
            IppAttribute.Boolean("my-subscriptions", true)
        );
        id = mine.GroupsOf(IppGroupTag.Subscription)
            .FirstOrDefault(found => found.GetString("notify-user-data") == Label)
            ?.GetInteger("notify-subscription-id");
        if (
            id is not null
            && (
                !renew
                || (
                    await SendAsync(
                        IppOperation.RenewSubscription,
                        cancel,
                        IppAttribute.Integer("notify-subscription-id", id.Value),
                        duration
                    )
                ).IsSuccess
            )
        )
        {
            return false;
        }

        // Only one of cupsd's D-Bus notifiers speaks at a time. Should that be ours, the desktop needs every event from it.
        var reply = await cups.SendAsync(
            IppMessage
                .Request(IppOperation.CreatePrinterSubscriptions, Server, LocalCups.RequestingUser)
                .With(
                    IppGroupTag.Subscription,
                    IppAttribute.Uri("notify-recipient-uri", "dbus://"),
                    IppAttribute.Keyword("notify-events", "all"),
                    IppAttribute.Of(
                        "notify-user-data",
                        new IppOctets(IppTag.OctetString, [.. Encoding.ASCII.GetBytes(Label)])
                    ),
                    duration
                ),
            cancel
        );
        id = reply.Attributes(IppGroupTag.Subscription).GetInteger("notify-subscription-id")
            ?? throw new CupsRefusedException(reply.StatusText);
        return true;
    }

    public async Task CancelAsync(CancellationToken cancel)
    {
        if (id is not null)
        {
            await SendAsync(
                IppOperation.CancelSubscription,
                cancel,
                IppAttribute.Integer("notify-subscription-id", id.Value)
            );
        }
    }

    private Task<IppMessage> SendAsync(
        IppOperation operation,
        CancellationToken cancel,
        params IEnumerable<IppAttribute> attributes
    ) => cups.SendAsync(IppMessage.Request(operation, Server, [LocalCups.RequestingUser, .. attributes]), cancel);
}
