using System.Globalization;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Discovery.Polling;

/// <summary>One <c>BrowsePoll</c> server. Each has a source of its own, so a dead one delays no other.</summary>
internal sealed class ServerPoller : ISource
{
    private const int UnwantedTypes =
        PrinterTypeBits.Remote | PrinterTypeBits.ImplicitClass | PrinterTypeBits.NotShared;

    /// <summary>A server that crashed can have lost events, so the list is fetched this often in any case.</summary>
    private static readonly TimeSpan MaxListAge = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan FarewellDeadline = TimeSpan.FromSeconds(1);

    private static readonly string[] Wanted =
    [
        "printer-uri-supported",
        "printer-info",
        "printer-location",
        "printer-make-and-model",
        "printer-type",
        "printer-uuid",
        "printer-config-change-time",
        "auth-info-required",
        ListedQueues.RelayMark,
    ];

    private readonly PolledServer server;
    private readonly SourceContext context;
    private readonly PolledConnection connection;
    private readonly PullSubscription? subscription;
    private readonly LastListing lastListing;
    private List<Sighting> queues = [];
    private long? listedAt;

    public ServerPoller(PolledServer server, SourceContext context, bool subscribe)
    {
        (this.server, this.context) = (server, context);
        connection = new PolledConnection(server, context.Settings.HttpRemoteTimeout);
        subscription = subscribe
            ? new PullSubscription(connection, context.Settings.BrowseInterval, context.Time)
            : null;
        lastListing = new LastListing(context.Sink);
    }

    public async Task RunAsync(CancellationToken stop)
    {
        await context.RunRoundsAsync(PollAsync, stop);
        await (subscription?.CancelAsync(FarewellDeadline) ?? Task.CompletedTask);
    }

    private async Task<bool> PollAsync(CancellationToken stop)
    {
        var addresses = await context.Resolve.WithinDeadlineAsync(server.Host, context.Time, stop);
        var admission = context.Gate.Admit(
            ToSighting(new QueueUri(server.Host, server.Port, ""), ListedQueues.Describe("", "", "", 0)) with
            {
                Addresses = addresses,
            }
        );
        if (admission.Refusal is { } refusal)
        {
            return Fail(refusal);
        }

        connection.Addresses = admission.Addresses;
        try
        {
            var changed = subscription is null || await subscription.MayHaveChangedAsync(stop);
            if (changed || listedAt is not { } at || context.Time.GetElapsedTime(at) >= MaxListAge)
            {
                var reply = await connection.SendAsync(ListRequest(), stop);

                // A server without printers answers "not found".
                if (!reply.IsSuccess && reply.Status != IppStatus.NotFound)
                {
                    return Fail($"the server would not list its queues: {SafeText.Line(reply.StatusText, 200)}");
                }

                queues =
                [
                    .. reply.GroupsOf(IppGroupTag.Printer).Take(ListedQueues.MaxQueues).Select(Read).OfType<Sighting>(),
                ];
                listedAt = context.Time.GetTimestamp();
                context.Log.LogDebug("{Server} lists {Count} queues", server.Authority, queues.Count);
            }
        }
        catch (IppException error)
        {
            return Fail(error.Message);
        }

        // The server was named by the administrator; whichever host its URIs name, only it is contacted.
        queues.ForEach(queue => context.Sink.Seen(queue with { Host = connection.Host, Addresses = addresses }));
        lastListing.KeepOnly(queues.Select(queue => queue.Id));
        Report(
            SourceState.Working,
            subscription is { IsActive: true }
                ? "following changes by subscription"
                : "fetching the full list each time"
        );
        return true;
    }

    private IppMessage ListRequest() =>
        connection.Request(
            IppOperation.CupsGetPrinters,
            IppAttribute.Keyword("requested-attributes", Wanted),
            IppAttribute.Enum("printer-type", 0),
            IppAttribute.Enum("printer-type-mask", UnwantedTypes)
        );

    private Sighting? Read(IppGroup printer)
    {
        var (text, type) = (printer.GetString("printer-uri-supported"), printer.GetInteger("printer-type") ?? 0);
        if ((type & UnwantedTypes) != 0)
        {
            return null;
        }

        if (QueueUri.ResourceOf(text) is not { } resource)
        {
            context.Sink.Skipped(
                SourceKind.BrowsePoll,
                SafeText.Line(text, 200),
                $"{server.Authority} lists it, but it is not the URI of a CUPS queue"
            );
            return null;
        }

        var queue = ListedQueues
            .Describe(
                printer.GetString("printer-info"),
                printer.GetString("printer-location"),
                printer.GetString("printer-make-and-model"),
                type
            )
            .WithIdentity(printer.GetString("printer-uuid"), printer.GetStrings("auth-info-required"));
        var revision = printer.GetInteger("printer-config-change-time")?.ToString(CultureInfo.InvariantCulture) ?? "";

        // The host in the URI gives the name, as it does in the original.
        var sighting = ToSighting(
            new QueueUri(QueueUri.Parse(text)?.Host ?? server.Host, server.Port, resource, connection.Tls),
            queue with
            {
                Revision = revision,
            }
        );
        if (context.Settings.IsRelay() && printer.Contains(ListedQueues.RelayMark))
        {
            context.Sink.Skipped(SourceKind.BrowsePoll, sighting.ServiceName, ListedQueues.RelayedReason);
            return null;
        }

        return sighting;
    }

    private Sighting ToSighting(QueueUri uri, ListedQueue queue) =>
        ListedQueues.ToSighting(
            new SightingId(SourceKind.BrowsePoll, $"{server.Authority}/{uri.Resource}"),
            uri,
            queue,
            context.Settings.Lease()
        ) with
        {
            IppVersion = connection.Version,
        };

    /// <summary>The sightings stay until their leases end, so a short outage disturbs no queue.</summary>
    private bool Fail(string cause)
    {
        listedAt = null;
        Report(SourceState.Failing, cause);
        return false;
    }

    private void Report(SourceState state, string detail) =>
        context.Sink.Report(new SourceHealth(SourceKind.BrowsePoll, $"BrowsePoll {server.Authority}", state, detail));
}
