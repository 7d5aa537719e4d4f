using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>A device that serves a queue, or has served it.</summary>
/// <param name="Name">Its service name.</param>
/// <param name="Identity">Who it is.</param>
/// <param name="IsUnaccepted">See <see cref="PrinterProfile.IsUnaccepted"/>.</param>
internal sealed record QueueDevice(string Name, DeviceIdentity Identity, bool IsUnaccepted = false)
{
    public static QueueDevice Of(PrinterProfile printer) => new(printer.Name, printer.Identity, printer.IsUnaccepted);

    /// <summary>Until it has answered, a printer is known by the UUID that it announces, which may not be its answer's.</summary>
    public bool Is(PrinterProfile printer) =>
        Identity.IsSameDeviceAs(printer.Identity)
        || (Identity.Uuid is not null && Identity.Uuid == printer.Description?.AnnouncedUuid);

    public bool HasNameOf(PrinterProfile printer) => Name.Equals(printer.Name, StringComparison.OrdinalIgnoreCase);

    public bool HasNameOf(QueueDevice other) => Name.Equals(other.Name, StringComparison.OrdinalIgnoreCase);

    /// <summary>A server's queue is also named by its host and path, whatever its description.</summary>
    public bool HasServerPathOf(PrinterProfile printer) =>
        printer.Best.IsCupsQueue
        && string.Equals(Identity.Host, printer.Best.Host, StringComparison.OrdinalIgnoreCase)
        && string.Equals(Identity.Resource, printer.Best.Resource, StringComparison.OrdinalIgnoreCase);
}

/// <summary>The devices that a queue's jobs were meant for. While those wait, it is not for any other to take them.</summary>
/// <param name="Current">The members of its route.</param>
/// <param name="Former">Those that have left its cluster.</param>
internal sealed record IntendedDevices(ImmutableArray<QueueDevice> Current, ImmutableArray<QueueDevice> Former)
{
    private const int MaxRemembered = 2 * QueuePlanner.MaxMembers;

    public IEnumerable<QueueDevice> All => Current.Concat(Former);

    public ImmutableArray<QueueDevice> Remembered => [.. All.DistinctBy(device => device.Identity).Take(MaxRemembered)];

    public bool Includes(QueueDevice other) => All.Any(device => device.Identity.IsSameDeviceAs(other.Identity));

    public bool Includes(PrinterProfile printer) => All.Any(device => device.Is(printer));

    /// <summary>Whether a printer may have the queue's name.</summary>
    public bool Admits(PrinterProfile printer)
    {
        // The name had not passed to a device that nobody accepted, so its rightful bearer takes it back.
        var takesNameBack =
            !printer.IsUnaccepted && Current.All(device => device.IsUnaccepted && device.HasNameOf(printer));
        var isNamedServer = printer.Best.IsCupsQueue && printer.Identity.HostOrigin == HostOrigin.Configured;
        return Current.IsEmpty || Includes(printer) || takesNameBack || (isNamedServer && !HasNamesake(printer));
    }

    /// <summary>
    /// The queue without those that must not have its jobs; null if none of its printers is left. A cluster takes new
    /// members where it is configured or they are beside an old one, but never one in an old one's name.
    /// </summary>
    public PlannedQueue? Narrow(PlannedQueue queue)
    {
        // A source may go on listing a printer for minutes after the machine has left its network.
        bool MayJoin(PrinterProfile newcomer) =>
            queue.IsNamedCluster
            || queue.Ready.Any(old => old.Announced && old.Visit == newcomer.Visit && Includes(old));

        var members = queue.Members.RemoveAll(member =>
            member.Description is not null && !Admits(member) && (!MayJoin(member) || HasNamesake(member))
        );
        return members.Length == queue.Members.Length ? queue
            : members.IsEmpty ? null
            : queue with { Members = members };
    }

    /// <summary>Where a lone printer is now, if it has been renamed or given another queue.</summary>
    public PrinterProfile? FindIn(QueuePlan plan) =>
        Current is [var device]
            ? plan.Queues.Values.SelectMany(queue => queue.Ready).FirstOrDefault(printer => HasBecome(device, printer))
            : null;

    /// <summary>What to store once the queue has these members. A lone printer's route says all.</summary>
    public ImmutableArray<QueueDevice> After(PlannedQueue queue)
    {
        var members = queue.Ready.ToList();
        var isSameCluster = queue.IsNamedCluster || members.Exists(Includes);
        var former = All.Where(device =>
            isSameCluster && !members.Exists(member => device.Is(member) || device.HasNameOf(member))
        );
        var all = new IntendedDevices([.. members.Select(QueueDevice.Of)], [.. former]).Remembered;
        return all is [{ IsUnaccepted: false }] ? [] : all;
    }

    public bool Equals(IntendedDevices? other) =>
        other is not null && Current.SequenceEqual(other.Current) && Former.SequenceEqual(other.Former);

    public override int GetHashCode() => HashCode.Combine(Current.Length, Former.Length);

    /// <summary>A UUID alone may be that of a clone, or of the device's other printer.</summary>
    private static bool HasBecome(QueueDevice device, PrinterProfile printer) =>
        (
            device.HasNameOf(printer)
            || string.Equals(device.Identity.Host, printer.Best.Host, StringComparison.OrdinalIgnoreCase)
        )
        && device.Is(printer)
        && device.Identity.Resource == printer.Identity.Resource
        && (device.HasNameOf(printer) || (device.Identity.Uuid is { } uuid && uuid == printer.Identity.Uuid));

    private bool HasNamesake(PrinterProfile printer) =>
        All.Any(device => device.HasNameOf(printer) || device.HasServerPathOf(printer));
}
