using System.Globalization;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>The meaning of the options at the end of a browse packet, in both directions.</summary>
internal static class PacketOptions
{
    private const string Lease = "lease-duration";
    private const string Uuid = "uuid";
    private const string AuthInfo = "auth-info-required";
    private const string Relayed = "cups-browsed-relayed";

    /// <summary>A week, as in CUPS.</summary>
    private const int MaxLeaseSeconds = 604_800;

    private const int MaxValueLength = 127;

    /// <summary>
    /// The only defaults that a packet may set: how a page comes out, never how the queue is run. Banners are absent
    /// because the server adds its own.
    /// </summary>
    private static readonly string[] JobDefaults =
    [
        "media",
        "sides",
        "copies",
        "number-up",
        "number-up-layout",
        "orientation-requested",
        "print-quality",
        "print-color-mode",
        "print-scaling",
        "finishings",
        "output-bin",
        "printer-resolution",
        "job-priority",
        "fit-to-page",
        "page-border",
        "outputorder",
        "cpi",
        "lpi",
        "columns",
        "page-left",
        "page-right",
        "page-top",
        "page-bottom",
        "prettyprint",
        "wrap",
        "PageSize",
        "Duplex",
        "ColorModel",
        "InputSlot",
        "MediaType",
        "OutputBin",
        "Resolution",
        "Collate",
    ];

    /// <summary>What <see cref="Of"/> reads of a local queue.</summary>
    public static IEnumerable<string> Attributes =>
        [
            "printer-uuid",
            AuthInfo,
            "job-sheets-default",
            ListedQueues.RelayMark,
            .. JobDefaults.Select(name => $"{name}-default"),
        ];

    public static bool IsRelayed(this BrowsePacket packet) => packet[Relayed] is not null;

    public static bool AsksForTls(this BrowsePacket packet) => QueueUri.AsksForTls(packet["ipp-options"]);

    public static TimeSpan? LeaseDuration(this BrowsePacket packet) =>
        int.TryParse(packet[Lease], NumberStyles.None, CultureInfo.InvariantCulture, out var seconds)
        && seconds is > 0 and <= MaxLeaseSeconds
            ? TimeSpan.FromSeconds(seconds)
            : null;

    public static ListedQueue Listing(this BrowsePacket packet)
    {
        var defaults = JobDefaults.Where(name => IsPlainValue(packet[name])).Select(name => $"{name}={packet[name]}");
        var queue = ListedQueues
            .Describe(packet.Info, packet.Location, packet.MakeAndModel, packet.Type)
            .WithIdentity(packet[Uuid], (packet[AuthInfo] ?? "").Split(','));
        return queue with
        {
            DefaultOptions = string.Join(' ', defaults),
            Revision = queue.MakeAndModel,
            State = ServerState.Of(
                packet.State == (int)IppPrinterState.Stopped,
                (packet.Type & PrinterTypeBits.Rejecting) != 0
            ),
        };
    }

    /// <summary>The options that announce a local queue, the most needed first.</summary>
    public static ImmutableArray<KeyValuePair<string, string>> Of(IppAttributes queue, TimeSpan lease)
    {
        KeyValuePair<string, string>[] options =
        [
            new(Lease, ((int)Math.Min(lease.TotalSeconds, MaxLeaseSeconds)).ToString(CultureInfo.InvariantCulture)),
            new(Relayed, queue.Contains(ListedQueues.RelayMark) ? "true" : ""),
            new(AuthInfo, string.Join(',', queue.GetStrings(AuthInfo).Where(field => field != "none"))),
            new(Uuid, Values(queue, "printer-uuid")),
            new("job-sheets", Values(queue, "job-sheets-default")),
            .. JobDefaults.Select(name => KeyValuePair.Create(name, Values(queue, $"{name}-default"))),
        ];
        return [.. options.Where(option => option.Value.Length > 0)];
    }

    private static bool IsPlainValue(string? value) =>
        value is { Length: > 0 and <= MaxValueLength }
        && value.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_' or '.' or ',');

    private static string Values(IppAttributes queue, string name) =>
        string.Join(
            ',',
            queue
                .GetStrings(name)
                .Concat(queue.GetIntegers(name).Select(value => value.ToString(CultureInfo.InvariantCulture)))
        );
}
