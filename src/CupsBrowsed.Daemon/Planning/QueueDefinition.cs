using System.Globalization;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>One planned queue worked out in full, before the user's changes. Pure.</summary>
internal sealed class QueueDefinition
{
    /// <summary>
    /// The job defaults outside the PPD that a browse packet may set. Any other would reach the filters unchecked.
    /// </summary>
    private static readonly string[] RemoteJobDefaults =
    [
        "copies",
        "number-up",
        "orientation-requested",
        "cpi",
        "lpi",
        "columns",
        "page-left",
        "page-right",
        "page-top",
        "page-bottom",
    ];

    private readonly PlannedQueue queue;
    private readonly Settings settings;
    private readonly PrinterProfile[] members;
    private readonly GeneratedPpd? generatedPpd;

    /// <param name="queue">With at least one ready member.</param>
    /// <param name="settings">The configuration.</param>
    public QueueDefinition(PlannedQueue queue, Settings settings)
    {
        (this.queue, this.settings, members) = (queue, settings, [.. queue.Ready]);
        var abilities = members
            .Select(member => member.Description!.Capabilities)
            .OfType<PrinterCapabilities>()
            .ToImmutableArray();
        var withoutPpd =
            abilities.IsEmpty
            || (settings.IppPrinterQueueType == IppPrinterQueueType.NoPpd && !IsCluster && !HasCupsMember);
        generatedPpd = withoutPpd
            ? null
            : GeneratedPpd.For(
                new PpdRequest(abilities)
                {
                    ClusterName = IsCluster ? queue.Name : null,
                    RemoteMarker = !MayBeShared,
                    Direct = IsDirect,
                    Catalogues = Catalogues.Installed,
                }
            );

        var generated = OwnSettings().ToBuilder();

        // cupsd takes a queue without a PPD for a monochrome one, and lp then asks for grey in every job.
        AddAttributes(generated, withoutPpd ? QueuePpd.NeutralColor : []);
        foreach (var layer in DefaultLayers())
        {
            generatedPpd = generatedPpd?.With(layer);
            AddAttributes(generated, layer.Where(option => withoutPpd || !QueuePpd.Consumes(option.Key)));
        }

        Generated = generated.ToImmutable().SetItems(generatedPpd?.Settings ?? QueueAttributes.None);
    }

    /// <summary>The settings of a queue that the user has not touched.</summary>
    public QueueOptions Generated { get; }

    /// <summary>Its state message while the server's queue is paused or rejecting; otherwise empty.</summary>
    public string Notice => ServerHints.NoticeFor(queue) ?? "";

    /// <summary>Whether it leads to another server, and cupsd must nevertheless not count it as remote.</summary>
    public bool IsShareableRelay => HasCupsMember && MayBeShared && !IsDirect;

    private bool IsCluster => queue.IsNamedCluster || members.Length > 1;

    private bool HasCupsMember => members.Any(member => member.Best.IsCupsQueue);

    private bool MayBeShared => !HasCupsMember || settings.AllowResharingRemoteCupsPrinters;

    /// <summary>CUPS's own backend knows how to get the user's Kerberos ticket.</summary>
    private bool IsDirect => members is [{ Description.NeedsKerberos: true }];

    /// <param name="options">The queue's settings in cupsd.</param>
    public Route RouteFor(QueueOptions options) =>
        new()
        {
            Version = RouteFile.Version,
            Queue = queue.Name,
            IsCluster = IsCluster,
            LoadBalancing = settings.LoadBalancing,
            GeneratedDefaults = generatedPpd?.Defaults ?? QueueAttributes.None,
            JobDefaults = QueueAttributes.JobDefaultsIn(options),
            Members =
            [
                .. members.Select(member => new Member
                {
                    Id = member.Id,
                    Name = member.Name,
                    IsCupsQueue = member.Best.IsCupsQueue,
                    Announced = member.Announced,
                    Endpoints = Endpoints.ForJobs(member, settings),
                    Capabilities = member.Description!.Capabilities,
                    PinnedKey = member.Pin?.Fingerprint,
                    OtherKeys = member.Pin?.Other?.All.Select(pin => pin.Fingerprint).ToImmutableArray(),
                    Identity = member.Identity,
                    IsStandby = StandbyRules.IsStandby(queue, member, settings),
                }),
            ],
        };

    /// <summary>The queue with the user's changes, and its PPD.</summary>
    public (QueueImage Image, string? Ppd) With(UserChanges changes)
    {
        var chosen = changes
            .Options.Where(option => UserChanges.IsPpdOption(option.Key))
            .ToDictionary(option => option.Key[1..], option => option.Value);
        var ppd = generatedPpd?.With(chosen);
        var fromPpd = ppd?.Settings ?? QueueAttributes.None;
        var options = changes
            .AttributesOver(Generated.SetItems(fromPpd))
            .SetItems(fromPpd.Where(option => UserChanges.IsPpdOption(option.Key)));
        var image = new QueueImage(
            IsDirect ? DirectUri(members[0]) : LocalQueue.DeviceUriFor(queue.Name),
            ppd?.Name ?? "",
            ppd?.Digest ?? "",
            MayBeShared ? options : options.Remove(QueueAttributes.Shared),
            Extras()
        );
        return (image, ppd?.Text);
    }

    private static void AddAttributes(QueueOptions.Builder into, IEnumerable<KeyValuePair<string, string>> options)
    {
        // A capital marks a PPD option, which this printer lacks if the PPD did not take it.
        foreach (var (key, value) in options.Where(option => option.Key is [>= 'a' and <= 'z', ..]))
        {
            var name = QueueAttributes.IsKnown(key) ? key : key + QueueAttributes.DefaultSuffix;
            var text = SafeText.Line(value, 255);
            into.Remove(name);
            if (QueueAttributes.IsKnown(name) && !QueueAttributes.IsNeutral(name, text))
            {
                into[name] = text;
            }
        }
    }

    /// <summary>Defaults from outside, weakest first: the server's, then <c>DefaultOptions</c>.</summary>
    private IEnumerable<Dictionary<string, string>> DefaultLayers()
    {
        if (members[0].Best.Listing is { DefaultOptions.Length: > 0 } listing)
        {
            yield return CupsOptions
                .Parse(listing.DefaultOptions)
                .Where(option =>
                    (generatedPpd is not null && QueuePpd.Consumes(option.Key))
                    || (
                        RemoteJobDefaults.Contains(option.Key)
                        && byte.TryParse(option.Value, NumberStyles.None, CultureInfo.InvariantCulture, out _)
                    )
                )
                .ToDictionary();
        }

        if (settings.DefaultOptions.Length > 0)
        {
            yield return CupsOptions.Parse(settings.DefaultOptions).ToDictionary();
        }
    }

    private QueueOptions OwnSettings()
    {
        var locations = members
            .Select(member => member.Best.Location is { Length: > 0 } note ? note : member.Description!.Location)
            .Distinct()
            .ToList();
        var shared = HasCupsMember
            ? MayBeShared
                && settings.NewBrowsePollQueuesShared
                && members.Any(member => member.Sightings.Any(sighting => sighting.Id.Source == SourceKind.BrowsePoll))
            : settings.NewIppPrinterQueuesShared;
        var options = QueueAttributes.None.ToBuilder();
        AddAttributes(
            options,
            new Dictionary<string, string>
            {
                [QueueAttributes.Info] = SafeText.Line(queue.IsNamedCluster ? queue.Name : members[0].Best.Info, 127),
                [QueueAttributes.Location] = SafeText.Line(locations is [var common] ? common : "", 127),
                [QueueAttributes.Shared] = shared ? "true" : "false",

                // Should the backend ever be killed, the queue must not stop.
                [QueueAttributes.ErrorPolicy] = "retry-job",
            }
        );
        return options.ToImmutable();
    }

    private QueueOptions Extras()
    {
        var extras =
            HasCupsMember && MayBeShared
                ? QueueAttributes.None.Add(ListedQueues.RelayMark, "true")
                : QueueAttributes.None;
        if (HasCupsMember && MayBeShared && ServerHints.StateOf(queue) is { } state)
        {
            extras = extras.Add(ServerState.RelayAttribute, state.Keyword());
        }

        var demands = members.Select(member => member.Best.Listing?.AuthInfoRequired).Distinct().ToList();
        return IsDirect ? extras.Add(QueueAttributes.AuthInfoRequired, "negotiate")
            : demands is [("username,password" or "domain,username,password") and var demand]
                ? extras.Add(QueueAttributes.AuthInfoRequired, demand)
            : extras;
    }

    private string DirectUri(PrinterProfile printer)
    {
        var best = printer.Best;
        var endpoint = Endpoints.ForJobs(printer, settings)[0];
        var scheme = endpoint.Protocol == Protocol.Ipps ? "ipps" : "ipp";
        var service = $"{Uri.EscapeDataString(best.ServiceName)}._{scheme}._tcp.{Uri.EscapeDataString(best.Domain)}";

        // With this, CUPS passes over another device's service of the same name.
        var device = Guid.TryParseExact(best.Txt["UUID"], "D", out var uuid) ? $"?uuid={uuid}" : "";
        return settings.DnsSdBasedDeviceUris && best.Id.Source == SourceKind.Avahi && best.Protocol == endpoint.Protocol
            ? $"{scheme}://{service}/{(best.IsCupsQueue ? "cups" : "")}{device}"
            : endpoint.ToIpp().PrinterUri;
    }
}
