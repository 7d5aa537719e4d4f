using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>Finds out whom a queue's jobs were meant for, before its name passes to another device.</summary>
internal sealed class QueueHandover(QueueRecords records, RoutePublisher routes)
{
    public static IntendedDevices Recorded(QueueRecord? record) =>
        new(
            [.. (record?.Members ?? []).Select(member => Flagged(QueueDevice.Of(member), record))],
            record?.Devices ?? []
        );

    /// <summary>The route decides, since jobs went by it. After a crash the record can be a step behind.</summary>
    public IntendedDevices IntendedFor(string queue)
    {
        var record = records.Find(queue);
        var recorded = Recorded(record);
        ImmutableArray<QueueDevice> routed =
        [
            .. from member in routes.Read(queue)?.Members ?? []
            where member?.Identity is not null
            select Flagged(new QueueDevice(member.Name, member.Identity!), record),
        ];
        var current = routed.IsEmpty ? recorded.Current : routed;
        var members = (record?.Members ?? []).Where(member => current.Any(device => device.Is(member))).ToList();
        return new IntendedDevices(
            current,
            members.Count == 0 ? [] : [.. recorded.Former, .. members.SelectMany(OtherHostsOf)]
        );
    }

    private static QueueDevice Flagged(QueueDevice device, QueueRecord? record) =>
        device with
        {
            IsUnaccepted =
                record?.Devices.Any(known => known.IsUnaccepted && known.Identity.IsSameDeviceAs(device.Identity))
                == true,
        };

    /// <summary>A printer without a UUID has another host name over USB than on the network.</summary>
    private static IEnumerable<QueueDevice> OtherHostsOf(PrinterProfile member) =>
        from sighting in member.Sightings
        where member.Identity.Uuid is null && !sighting.HasHost(member.Best.Host)
        select new QueueDevice(member.Name, member.Identity with { Host = sighting.Host });
}
