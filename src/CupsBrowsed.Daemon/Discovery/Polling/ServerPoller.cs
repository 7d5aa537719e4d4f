using System.Globalization;
using System.Net;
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
        .. ListedQueues.StateAttributes,
    ];

    private readonly PolledServer server;
    private readonly SourceContext context;
    private readonly SourceListing listing;
    private readonly ServerConnection connection;
    private readonly PullSubscription? subscription;
    private List<Sighting> queues = [];
    private bool isCutShort;
    private long? listedAt;

    public ServerPoller(PolledServer server, SourceContext context, SourceListing listing, bool subscribe)
    {
        this.server = server;
        this.context = context;
        this.listing = listing;
        connection = new ServerConnection(server, context.Settings.HttpRemoteTimeout);
        subscription = subscribe
            ? new PullSubscription(connection, context.Settings.BrowseInterval, context.Time)
            : null;
    }

    /// <summary>The id under which that server reports a stored sighting; null when it is not that server's.</summary>
    public static SightingId? IdOf(Sighting stored, PolledServer server) =>
        stored.Port == server.Port && (stored.HasHost(server.Host) || stored.HasHost("localhost"))
            ? IdOf(server, stored.Resource)
            : null;

    public async Task RunAsync(CancellationToken stop)
    {
        await context.RunListingRoundsAsync(listing, RoundAsync, stop);
        await (subscription?.CancelAsync(FarewellDeadline) ?? Task.CompletedTask);
    }

    private static SightingId IdOf(PolledServer server, string resource) =>
        new(SourceKind.BrowsePoll, $"{server.Authority.ToLowerInvariant()}/{resource}");

    private async Task<bool> RoundAsync(CancellationToken stop)
    {
        var found = await context.Resolve.WithinDeadlineAsync(server.Host, context.Time, stop);
        var mayAnswer = !found.IsEmpty;
        string? failure;
        try
        {
            failure = await PollAsync(found, stop);
        }
        catch (IppException error)
        {
            failure = error.Message;
            mayAnswer &= error.Failure != IppFailure.Unreachable;
        }

        if (failure is not null)
        {
            listedAt = null;
            Report(SourceState.Failing, failure);
            ProbeHost probe = mayAnswer ? context.ProbeAsync : (_, _) => Task.FromResult(false);
            await listing.KeepWhileAnsweringAsync(listing.Sightings, probe, context.Settings.Lease(), stop);
        }

        return failure is null;
    }

    /// <summary>Tells why it failed, if it did.</summary>
    private async Task<string?> PollAsync(ImmutableArray<IPAddress> found, CancellationToken stop)
    {
        var addresses = found.IsEmpty ? listing.LastAddressesOf(server.Host) : found;
        var place = ToSighting(new QueueUri(server.Host, server.Port, ""), ListedQueues.Describe("", "", "", 0));
        var admission = context.Gate.Admit(place with { Addresses = addresses });
        if (admission.Refusal is { } refusal)
        {
            return refusal;
        }

        connection.Addresses = admission.Addresses;
        if (found.IsEmpty || await MayHaveChangedAsync(stop))
        {
            // A server without printers answers "not found".
            var reply = await connection.SendAsync(ServerConnection.ListRequest(Wanted), stop);
            if (!reply.IsSuccess && reply.Status != IppStatus.NotFound)
            {
                return $"the server would not list its queues: {SafeText.Line(reply.StatusText, 200)}";
            }

            TakeList(reply);
        }

        // Without the name server, only a known queue shows that the old address is still that server's.
        if (found.IsEmpty && !ListsKnownQueue())
        {
            return $"no address is known for {server.Host}";
        }

        // The server was named by the administrator; whichever host its URIs name, only it is contacted.
        listing.Report(queues.Select(queue => queue with { Host = connection.Host, Addresses = addresses }));
        listing.KeepOnly(queues.Select(queue => queue.Id));
        ReportSuccess();
        return null;
    }

    private async Task<bool> MayHaveChangedAsync(CancellationToken stop)
    {
        var halted = queues.Where(queue => queue.Listing!.State is not null).Select(queue => queue.RemoteQueue);
        var hasNews = subscription is null || await subscription.MayHaveChangedAsync([.. halted], stop);
        return hasNews || listedAt is not { } at || context.Time.GetElapsedTime(at) >= MaxListAge;
    }

    private void TakeList(IppMessage reply)
    {
        var printers = reply.GroupsOf(IppGroupTag.Printer).ToList();
        isCutShort = printers.Count > ListedQueues.MaxQueues;
        queues = ListedQueues.MarkSharedNames([
            .. printers.Take(ListedQueues.MaxQueues).Select(Read).OfType<Sighting>(),
        ]);
        listedAt = context.Time.GetTimestamp();
        context.Log.LogDebug("{Server} lists {Count} queues", server.Authority, queues.Count);
    }

    private bool ListsKnownQueue() =>
        queues
            .Select(queue => queue.Uuid)
            .Intersect(listing.Sightings.Select(known => known.Uuid))
            .Any(uuid => uuid.Length > 0);

    private Sighting? Read(IppGroup printer)
    {
        var text = printer.GetString("printer-uri-supported");
        var type = printer.GetInteger("printer-type") ?? 0;
        if ((type & PrinterTypeBits.NotOffered) != 0)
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

        var described = ListedQueues
            .Describe(
                printer.GetString("printer-info"),
                printer.GetString("printer-location"),
                printer.GetString("printer-make-and-model"),
                type
            )
            .WithIdentity(printer.GetString("printer-uuid"), printer.GetStrings("auth-info-required"));
        var queue = described with
        {
            Revision = printer.GetInteger("printer-config-change-time")?.ToString(CultureInfo.InvariantCulture) ?? "",
            State = ListedQueues.StateOf(printer),
        };

        // The host in the URI gives the name, as it does in the original.
        var uri = new QueueUri(QueueUri.Parse(text)?.Host ?? server.Host, server.Port, resource, connection.Tls);
        var sighting = ToSighting(uri, queue);
        if (context.Settings.IsRelay() && printer.Contains(ListedQueues.RelayMark))
        {
            context.Sink.Skipped(SourceKind.BrowsePoll, sighting.ServiceName, ListedQueues.RelayedReason);
            return null;
        }

        return sighting;
    }

    private Sighting ToSighting(QueueUri uri, ListedQueue queue) =>
        ListedQueues.ToSighting(IdOf(server, uri.Resource), uri, queue) with
        {
            IppVersion = connection.Version,
        };

    private void ReportSuccess()
    {
        if (isCutShort)
        {
            Report(
                SourceState.Failing,
                $"it lists more than {ListedQueues.MaxQueues} queues, the limit; the rest is left out"
            );
            return;
        }

        var way = subscription is { IsActive: true }
            ? "following changes by subscription"
            : "fetching the full list each time";
        Report(SourceState.Working, way);
    }

    private void Report(SourceState state, string detail) =>
        context.Sink.Report(new SourceHealth(SourceKind.BrowsePoll, $"BrowsePoll {server.Authority}", state, detail));
}
