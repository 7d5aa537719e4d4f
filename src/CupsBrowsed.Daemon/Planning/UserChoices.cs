using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>A printer that the user chose something for, or a <c>Cluster</c> line's queue. It is stored.</summary>
/// <param name="Queue">The queue that it had when it was hidden, or the name that the user gave its queue.</param>
/// <param name="Name">Its service name at that time, or the cluster's name.</param>
/// <param name="Device">Who it is; null for a cluster, which is known by its name.</param>
internal sealed record UserChoice(string Queue, string Name, DeviceIdentity? Device = null)
{
    public static UserChoice For(string queue, PrinterProfile printer) => new(queue, printer.Name, printer.Identity);

    /// <summary>One device can have several printers, which differ in their paths.</summary>
    public bool Covers(DeviceIdentity printer) =>
        Device?.IsSameDeviceAs(printer) == true
        && (Device.Resource is null || printer.Resource is null || Same(Device.Resource, printer.Resource));

    public bool CoversCluster(PlannedQueue queue) => Device is null && queue.IsNamedCluster && Same(Name, queue.Name);

    public bool IsFor(string queue) => Same(Queue, queue);

    private static bool Same(string one, string other) => one.Equals(other, StringComparison.OrdinalIgnoreCase);
}

/// <summary>What the user hid and renamed. It is laid over a plan, so such a printer keeps its name from others.</summary>
internal sealed record UserChoices(ImmutableArray<UserChoice> Hidden, ImmutableArray<UserChoice> Renamed)
{
    public static UserChoices None { get; } = new([], []);

    /// <summary>A queue that the user named stays while its printer is away, as one made by hand would.</summary>
    public bool Keeps(string queue) => Renamed.Any(name => name.IsFor(queue)) && !Hidden.Any(one => one.IsFor(queue));

    public QueuePlan ApplyTo(QueuePlan plan)
    {
        if (Hidden.IsEmpty && Renamed.IsEmpty)
        {
            return plan with { Choices = this };
        }

        var queues = new Dictionary<string, PlannedQueue>(StringComparer.OrdinalIgnoreCase);
        var withHidden = new Dictionary<string, PlannedQueue>(StringComparer.OrdinalIgnoreCase);
        var hidden = new Dictionary<string, UserChoice>();
        var queueOf = new Dictionary<string, string>();
        var given = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var natural in plan.Queues.Values)
        {
            var queue = ChosenNameOf(natural) is { } name && given.Add(name) ? natural with { Name = name } : natural;
            var ofCluster = Hidden.FirstOrDefault(choice => choice.CoversCluster(natural));
            foreach (var member in queue.Members)
            {
                var identity = member.Identity;
                if ((ofCluster ?? Hidden.FirstOrDefault(choice => choice.Covers(identity))) is { } choice)
                {
                    hidden[member.Id] = choice;
                    withHidden[queue.Name] = queue;
                }
                else
                {
                    queueOf[member.Id] = queue.Name;
                }
            }

            if (queue.Members.RemoveAll(member => hidden.ContainsKey(member.Id)) is { IsEmpty: false } shown)
            {
                queues[queue.Name] = queue with { Members = shown };
            }
        }

        return plan with
        {
            Queues = queues,
            QueueOf = queueOf,
            Hidden = hidden,
            WithHidden = withHidden,
            Choices = this,
        };
    }

    /// <summary>The name of the <c>Cluster</c> line behind a queue that may have been renamed.</summary>
    public string ClusterBehind(string queue) =>
        Renamed.FirstOrDefault(choice => choice.Device is null && choice.IsFor(queue))?.Name ?? queue;

    private string? ChosenNameOf(PlannedQueue queue)
    {
        if (queue.IsNamedCluster || Renamed.IsEmpty)
        {
            return Renamed.FirstOrDefault(choice => choice.CoversCluster(queue))?.Queue;
        }

        var devices = queue.Members.Select(member => member.Identity).ToList();
        return Renamed.FirstOrDefault(choice => devices.Exists(choice.Covers))?.Queue;
    }
}
