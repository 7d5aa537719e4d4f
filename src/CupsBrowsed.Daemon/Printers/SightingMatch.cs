using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// Which sightings are one printer. That is narrower than one device, which may offer several printers, and whose
/// UUID may have been copied with its configuration.
/// </summary>
internal static class SightingMatch
{
    public static bool IsOf(this Sighting sighting, PrinterProfile printer) =>
        printer.Sightings.Any(known => Matches(sighting, known, printer.Announced));

    /// <summary>A name is unique on its link, so these two cannot both be there: one takes over from the other.</summary>
    public static bool TakesPlaceOf(this Sighting sighting, Sighting other) =>
        sighting.IsMulticast && other.IsMulticast && sighting.HasNameOf(other) && sighting.Interface == other.Interface;

    public static bool HasNameOf(this Sighting sighting, Sighting other) =>
        sighting.ServiceName.Equals(other.ServiceName, StringComparison.OrdinalIgnoreCase);

    private static bool Matches(Sighting sighting, Sighting known, bool isLive)
    {
        var (one, other) = (sighting.Identity, known.Identity);
        var isSameDevice = one.IsSameDeviceAs(other);
        var haveUuids = one.Uuid is not null && other.Uuid is not null;
        if (sighting.HasNameOf(known) && sighting.IsDnsSd && known.IsDnsSd)
        {
            // The services of one host need not describe it alike, and a USB bridge gives it another host name.
            var isOtherService = sighting.Protocol != known.Protocol && sighting.HasHost(known.Host);
            var isBridged = !haveUuids && sighting.OnLoopback != known.OnLoopback;
            return isSameDevice || (isLive && (isOtherService || isBridged || IsOtherViewOf(sighting, known)));
        }

        if (!sighting.SpeaksIpp || !known.SpeaksIpp || !HasPathOf(sighting, known))
        {
            return isSameDevice && sighting.HasNameOf(known) && HasPathOf(sighting, known);
        }

        if (!isLive)
        {
            return isSameDevice && (haveUuids || sighting.IsCupsQueue || sighting.HasNameOf(known));
        }

        // A printer that announces itself under two names has asked for two queues. A server's queue has only one.
        var mayHaveOtherName = sighting.IsCupsQueue || sighting.HasNameOf(known);
        return IsOtherViewOf(sighting, known) || (mayHaveOtherName && isSameDevice && IsAtPlaceOf(sighting, known));
    }

    /// <summary>Two sources report what answers at one address, port and path.</summary>
    private static bool IsOtherViewOf(Sighting sighting, Sighting known)
    {
        var areTwoSources = sighting.Id.Source != known.Id.Source && !(sighting.IsMulticast && known.IsMulticast);
        var (one, other) = (sighting.Identity.Uuid, known.Identity.Uuid);
        var isSameUuid = one is not null && one == other;
        return areTwoSources
            && HasPathOf(sighting, known)
            && IsAtPlaceOf(sighting, known)
            && (isSameUuid || ((one is null || other is null) && sighting.Port == known.Port));
    }

    private static bool HasPathOf(Sighting sighting, Sighting known) =>
        sighting.Resource.Equals(known.Resource, StringComparison.OrdinalIgnoreCase);

    private static bool IsAtPlaceOf(Sighting sighting, Sighting known) =>
        (sighting.HasHost(known.Host) || sighting.Addresses.Intersect(known.Addresses).Any())
        && (sighting.Port == known.Port || sighting.Protocol != known.Protocol);
}
