using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Reconciliation.Sharing;

/// <summary>
/// The paper of the queues that cupsd announces. Phones offer only a queue's <c>media-ready</c>, which cupsd makes of
/// one list for all queues, its <c>ReadyPaperSizes</c>, and of nothing that a printer says.
/// </summary>
/// <param name="Loaded">In the members of our queues.</param>
/// <param name="Missing">Loaded, and not offered on its queue.</param>
/// <param name="OfferedByOthers">On the user's own queues, and on ours whose members do not say what they hold.</param>
internal sealed record SharedMedia(
    ImmutableArray<string> Loaded,
    ImmutableArray<(string Queue, string Size)> Missing,
    ImmutableArray<string> OfferedByOthers
)
{
    private const int MaxPrintersAsked = 256;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    /// <summary>The least list that offers all that is loaded, and takes nothing from another queue.</summary>
    public IEnumerable<string> Needed => Loaded.Union(OfferedByOthers);

    /// <summary>Offered on a cluster, though no member holds it and no other queue needs it.</summary>
    public ImmutableArray<string> Surplus { get; init; } = [];

    /// <summary>Whether one of the announced queues is a cluster of ours.</summary>
    public bool HasCluster { get; init; }

    /// <summary>Asks cupsd, and the members of our announced queues.</summary>
    /// <exception cref="IppException">cupsd does not answer.</exception>
    public static async Task<SharedMedia> ReadAsync(LocalCups cups, CancellationToken cancel)
    {
        var wanted = IppAttribute.Keyword(
            "requested-attributes",
            "printer-name",
            "printer-dns-sd-name",
            QueueAttributes.Shared
        );
        var listing = await cups.SendAsync(IppMessage.Request(IppOperation.CupsGetPrinters, null, wanted), cancel);
        var queues = listing.GroupsOf(IppGroupTag.Printer).ToList();
        var announced = queues
            .Where(queue =>
                queue.GetBoolean(QueueAttributes.Shared) == true && queue.GetString("printer-dns-sd-name") is not null
            )
            .Select(queue => queue.GetString("printer-name") ?? "")
            .Select(name => (Name: name, Route: ReadRoute(name)))
            .OrderByDescending(queue => queue.Route?.IsCluster)
            .ToList();
        var asking = announced
            .SelectMany(queue => queue.Route?.Members ?? [], (queue, member) => (queue.Name, member))
            .Take(MaxPrintersAsked)
            .ToLookup(entry => entry.Name, entry => AskAsync(entry.member, cancel));

        HashSet<string> loaded = [];
        HashSet<string> others = [];
        HashSet<string> onClusters = [];
        List<(string, string)> missing = [];
        foreach (var (name, route) in announced)
        {
            var (offered, supported, usual) = await ReadQueueAsync(cups, name, cancel);
            var answers = await Task.WhenAll(asking[name]);
            var inMembers = answers.SelectMany(sizes => sizes).Intersect(supported).ToList();
            loaded.UnionWith(inMembers);
            missing.AddRange(inMembers.Except(offered).Select(size => (name, size)));
            onClusters.UnionWith(route?.IsCluster == true ? offered : []);
            if (inMembers.Count == 0 || Array.Exists(answers, sizes => sizes.IsEmpty))
            {
                others.UnionWith(offered.IsEmpty ? usual : offered);
            }
        }

        return new SharedMedia([.. loaded], [.. missing], [.. others])
        {
            Surplus = [.. onClusters.Except(loaded).Except(others)],
            HasCluster = announced.Exists(queue => queue.Route?.IsCluster == true),
        };
    }

    private static Route? ReadRoute(string queue)
    {
        try
        {
            return RouteFile.Read(RouteFile.PathFor(StateDirectory.Default, queue));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            return null;
        }
    }

    private static async Task<QueuePaper> ReadQueueAsync(LocalCups cups, string queue, CancellationToken cancel)
    {
        var request = IppMessage.Request(
            IppOperation.GetPrinterAttributes,
            $"ipp://localhost/printers/{Uri.EscapeDataString(queue)}",
            IppAttribute.Keyword(
                "requested-attributes",
                [.. LoadedMedia.AttributeNames, "media-supported", "media-col-database", "media-default"]
            )
        );
        var printer = (await cups.SendAsync(request, cancel)).Attributes(IppGroupTag.Printer);
        var borderless = LoadedMedia.Borderless(printer.GetCollections("media-col-database"));
        return new QueuePaper(
            ReadyIn(printer),
            [.. LoadedMedia.Named(printer.GetStrings("media-supported")), .. borderless],
            LoadedMedia.Named(printer.GetStrings("media-default"))
        );
    }

    /// <summary>A phone prints a photo without borders only if that is ready too.</summary>
    private static ImmutableArray<string> ReadyIn(IppAttributes printer) =>
        [.. LoadedMedia.SizesIn(printer), .. LoadedMedia.Borderless(printer.GetCollections("media-col-ready"))];

    /// <summary>Empty for one that does not answer, or does not say.</summary>
    private static async Task<ImmutableArray<string>> AskAsync(Member member, CancellationToken cancel)
    {
        if (
            !member.Announced
            || member.Endpoints.FirstOrDefault() is not { Protocol: Protocol.Ipp or Protocol.Ipps } endpoint
        )
        {
            return [];
        }

        try
        {
            // The question gives nothing away. It is jobs that the pin protects.
            var options = new IppClientOptions
            {
                ConnectTimeout = Patience,
                ReplyTimeout = Patience,
                AcceptKey = _ => true,
            };
            using var client = new IppClient(endpoint.ToIpp(), options);
            var wanted = IppAttribute.Keyword("requested-attributes", LoadedMedia.AttributeNames);
            var request = IppMessage.Request(IppOperation.GetPrinterAttributes, client.Endpoint.PrinterUri, wanted);
            request.Version = IppVersion.Parse(endpoint.IppVersion) ?? request.Version;
            return ReadyIn((await client.SendAsync(request, cancel)).Attributes(IppGroupTag.Printer));
        }
        catch (IppException)
        {
            return [];
        }
    }

    private sealed record QueuePaper(
        ImmutableArray<string> Offered,
        ImmutableArray<string> Supported,
        ImmutableArray<string> Usual
    );
}
