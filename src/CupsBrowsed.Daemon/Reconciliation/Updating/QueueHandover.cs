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

    /// <summary>The route decides, since jobs went by it. After a crash the record can be behind.</summary>
    public IntendedDevices IntendedFor(string queue, bool isNamedCluster)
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
        var isSameCluster = isNamedCluster || current.Any(recorded.Includes);
        var former = recorded.All.Where(old => isSameCluster && !current.Any(old.HasNameOf));
        return new IntendedDevices(current, [.. former, .. members.SelectMany(OtherHostsOf)]);
    }

    /// <summary>Before a cluster's route drops a member that the record missed, in a crash or while cupsd was down.</summary>
    public void RecordLeavingMembers(PlannedQueue next)
    {
        if (records.Find(next.Name) is not { } record || !(next.IsNamedCluster || next.Members.Length > 1))
        {
            return;
        }

        var intended = IntendedFor(next.Name, next.IsNamedCluster);
        var recorded = Recorded(record);
        if (intended.Current.Any(device => !recorded.Includes(device) && !next.Ready.Any(device.Is)))
        {
            records.Save(record with { Devices = intended.Remembered });
        }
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
