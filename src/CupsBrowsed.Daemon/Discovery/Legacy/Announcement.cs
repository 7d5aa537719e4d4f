using System.Net;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>One shared queue, as told to one network.</summary>
/// <param name="From">Our address there, which the packet's URI names too.</param>
/// <param name="To">The network's broadcast address.</param>
/// <param name="Packet">What is sent.</param>
internal sealed record Announcement(IPAddress From, IPAddress To, BrowsePacket Packet)
{
    /// <summary>Stays the same while the queue's description changes.</summary>
    public string Key => $"{To} {Packet.Uri}";

    public static IppMessage SharedQueuesRequest() =>
        IppMessage.Request(
            IppOperation.CupsGetPrinters,
            null,
            IppAttribute.Keyword(
                "requested-attributes",
                [
                    "printer-uri-supported",
                    "printer-type",
                    "printer-location",
                    "printer-info",
                    "printer-make-and-model",
                    .. ListedQueues.StateAttributes,
                    .. PacketOptions.Attributes,
                ]
            ),
            IppAttribute.Enum("printer-type", 0),
            IppAttribute.Enum("printer-type-mask", PrinterTypeBits.NotShared | PrinterTypeBits.Remote)
        );

    public static IEnumerable<Announcement> Of(
        IppMessage sharedQueues,
        NetworkView network,
        CupsdPorts ports,
        TimeSpan lease
    )
    {
        var packets = sharedQueues
            .GroupsOf(IppGroupTag.Printer)
            .Select(queue => PacketOf(queue, lease))
            .OfType<BrowsePacket>()
            .ToList();
        return network
            .Links.Where(link => !link.IsLoopback)
            .SelectMany(link => link.Addresses)
            .Where(own => own.Broadcast is not null)
            .DistinctBy(own => own.Broadcast)
            .SelectMany(own =>
                packets.Select(packet => new Announcement(
                    own.Address,
                    own.Broadcast!,
                    packet with
                    {
                        Uri = packet.Uri with
                        {
                            Host = own.Address.ToString(),
                            Port = ports.At(own.Address, packet.Uri.Port),
                        },
                    }
                ))
            );
    }

    public Announcement AsDeletion() =>
        this with
        {
            Packet = Packet with { Type = Packet.Type | PrinterTypeBits.Delete },
        };

    private static BrowsePacket? PacketOf(IppGroup queue, TimeSpan lease)
    {
        var (uri, type) = (
            queue.GetString("printer-uri-supported"),
            queue.GetInteger("printer-type") ?? PrinterTypeBits.NotShared
        );
        if (
            (type & (PrinterTypeBits.NotShared | PrinterTypeBits.Remote)) != 0
            || QueueUri.ResourceOf(uri) is not { } resource
        )
        {
            return null;
        }

        var halted = ListedQueues.StateOf(queue);
        var state = halted?.Paused == true ? (int)IppPrinterState.Stopped : queue.GetInteger("printer-state");
        return new BrowsePacket(
            type | PrinterTypeBits.Remote | (halted?.Rejecting == true ? PrinterTypeBits.Rejecting : 0),
            state ?? (int)IppPrinterState.Idle,
            new QueueUri("", QueueUri.Parse(uri)?.Port ?? QueueUri.DefaultPort, resource),
            queue.GetString("printer-location") ?? "",
            queue.GetString("printer-info") ?? "",
            queue.GetString("printer-make-and-model") ?? ""
        )
        {
            Options = PacketOptions.Of(queue, lease),
        };
    }
}
