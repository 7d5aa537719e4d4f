using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>
/// The paper of the queues that cupsd announces. Phones offer only a queue's <c>media-ready</c>, which cupsd makes of
/// one list for all queues, its <c>ReadyPaperSizes</c>, and of nothing that a printer says. Only root may set that.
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
            .Select(name => (Name: name, Members: PrintersOf(name)))
            .OrderByDescending(queue => queue.Members.Count)
            .ToList();
        var asking = announced
            .SelectMany(queue => queue.Members, (queue, member) => (queue.Name, member))
            .Take(MaxPrintersAsked)
            .ToLookup(entry => entry.Name, entry => AskAsync(entry.member, cancel));

        HashSet<string> loaded = [];
        HashSet<string> others = [];
        List<(string, string)> missing = [];
        foreach (var (name, _) in announced)
        {
            var (offered, supported) = await ReadQueueAsync(cups, name, cancel);
            var answers = await Task.WhenAll(asking[name]);
            var inMembers = answers.SelectMany(sizes => sizes).Intersect(supported).ToList();
            loaded.UnionWith(inMembers);
            missing.AddRange(inMembers.Except(offered).Select(size => (name, size)));
            others.UnionWith(answers.Length == 0 || answers.Any(sizes => sizes.IsEmpty) ? offered : []);
        }

        return new SharedMedia([.. loaded], [.. missing], [.. others]);
    }

    private static List<Member> PrintersOf(string queue)
    {
        try
        {
            var route = RouteFile.Read(RouteFile.PathFor(StateDirectory.Default, queue));
            return [.. (route?.Members ?? []).Where(member => member.Announced)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            return [];
        }
    }

    private static async Task<(ImmutableArray<string> Offered, ImmutableArray<string> Supported)> ReadQueueAsync(
        LocalCups cups,
        string queue,
        CancellationToken cancel
    )
    {
        var request = IppMessage.Request(
            IppOperation.GetPrinterAttributes,
            $"ipp://localhost/printers/{Uri.EscapeDataString(queue)}",
            IppAttribute.Keyword("requested-attributes", "media-ready", "media-supported")
        );
        var printer = (await cups.SendAsync(request, cancel)).Attributes(IppGroupTag.Printer);
        return (
            LoadedMedia.Named(printer.GetStrings("media-ready")),
            LoadedMedia.Named(printer.GetStrings("media-supported"))
        );
    }

    /// <summary>Empty for one that does not answer, or does not say.</summary>
    private static async Task<ImmutableArray<string>> AskAsync(Member member, CancellationToken cancel)
    {
        if (member.Endpoints.FirstOrDefault() is not { Protocol: Protocol.Ipp or Protocol.Ipps } endpoint)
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
            return LoadedMedia.SizesIn((await client.SendAsync(request, cancel)).Attributes(IppGroupTag.Printer));
        }
        catch (IppException)
        {
            return [];
        }
    }
}
