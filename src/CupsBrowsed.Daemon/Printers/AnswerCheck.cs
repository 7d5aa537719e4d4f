using System.Net;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>Tells a printer's answer from that of another device which has its address by now.</summary>
internal sealed class AnswerCheck(INetwork network, TimeProvider time)
{
    private readonly HostCheck hosts = new(() => network.Current.MulticastPaths, time);

    /// <param name="printer">Who was asked.</param>
    /// <param name="shown">Who the answer says that it is from, with the key of its connection.</param>
    /// <param name="address">Where the answer came from.</param>
    /// <param name="cancel">Ends the check.</param>
    public async Task<bool> IsFromAsync(
        PrinterProfile printer,
        DeviceIdentity shown,
        IPAddress address,
        CancellationToken cancel
    )
    {
        var isAsExpected = shown.Uuid is { } uuid
            ? uuid == printer.Description?.Uuid || uuid == printer.Best.Identity.Uuid
            : printer.Description?.Uuid is null && !HasChanged(printer.Identity, shown);
        if (isAsExpected)
        {
            return true;
        }

        // Some printers answer with another UUID than they announce. Then the link has to say afresh that their host
        // name leads here, and that the announcement is still theirs.
        var sighting = SightingAt(printer, address);
        var service = sighting.IsMulticast ? HostCheck.ServiceOf(sighting.ServiceName, sighting.Protocol) : null;
        return await hosts.ConfirmAsync(sighting.Identity, [address], service, cancel) is { IsEmpty: false };
    }

    /// <summary>Its <see cref="PrinterDescription.OnlyAnnounces"/>. One that has ever answered is not asked again.</summary>
    public async Task<bool> OnlyAnnouncesAsync(PrinterProfile printer, CancellationToken cancel) =>
        printer is { Best: { IsMulticast: true, OnLoopback: false }, Description: null or { OnlyAnnounces: true } }
        && !await hosts.AnswersQuestionsAsync(printer.Best.Identity, printer.Best.Addresses, cancel);

    /// <summary>For an answer that <see cref="IsFromAsync"/> took: its <see cref="PrinterDescription.AnnouncedUuid"/>.</summary>
    public static string? AnnouncedUuidFor(PrinterProfile printer, string? uuid, IPAddress address)
    {
        if (uuid is null || uuid == printer.Best.Identity.Uuid)
        {
            return null;
        }

        if (uuid == printer.Description?.Uuid)
        {
            return printer.Description.AnnouncedUuid;
        }

        var sighting = SightingAt(printer, address);
        var wasAskedOnLink =
            sighting is { IsMulticast: true, OnLoopback: false }
            && sighting.Host.EndsWith(".local", StringComparison.OrdinalIgnoreCase);
        return wasAskedOnLink ? sighting.Identity.Uuid : null;
    }

    private static Sighting SightingAt(PrinterProfile printer, IPAddress address) =>
        printer.Sightings.FirstOrDefault(sighting => sighting.Addresses.Contains(address)) ?? printer.Best;

    /// <summary>Without a UUID, a stranger's model or key must not be taken for news of the printer.</summary>
    private static bool HasChanged(DeviceIdentity known, DeviceIdentity shown) =>
        (known.Model is not null && shown.Model is not null && known.Model != shown.Model)
        || (known.Key is not null && shown.Key is not null && known.Key != shown.Key);
}
