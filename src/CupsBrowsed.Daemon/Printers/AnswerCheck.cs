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
    /// <param name="uuid">The one in the answer, if any.</param>
    /// <param name="address">Where the answer came from.</param>
    /// <param name="cancel">Ends the check.</param>
    public async Task<bool> IsFromAsync(
        PrinterProfile printer,
        string? uuid,
        IPAddress address,
        CancellationToken cancel
    )
    {
        var announced = printer.Best.Identity;
        uuid = DeviceIdentity.ParseUuid(uuid);
        if (uuid == printer.Description?.Uuid || (uuid is not null && uuid == announced.Uuid))
        {
            return true;
        }

        // Some printers answer with another UUID than they announce. Their host name has to lead here, then.
        var sighting = printer.Sightings.FirstOrDefault(sighting => sighting.Addresses.Contains(address))
            ?? printer.Best;
        return !(await hosts.ConfirmAsync(sighting.Identity, [address], service: null, cancel)).IsEmpty;
    }
}
