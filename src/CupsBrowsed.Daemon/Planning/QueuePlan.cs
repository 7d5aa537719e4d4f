using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>The queues that should exist.</summary>
/// <param name="Settings">What it was made under.</param>
/// <param name="Queues">By name, ignoring case.</param>
/// <param name="QueueOf">The queue of each printer that has one, by printer id.</param>
/// <param name="Skipped">The reason for each other printer, by printer id.</param>
internal sealed record QueuePlan(
    Settings Settings,
    IReadOnlyDictionary<string, PlannedQueue> Queues,
    IReadOnlyDictionary<string, string> QueueOf,
    IReadOnlyDictionary<string, string> Skipped
)
{
    /// <summary>The printers that got a second-best name, each with the one that another printer has.</summary>
    public IReadOnlyList<(string Name, Sighting Printer)> Outranked { get; init; } = [];

    /// <summary>Those of them, by id, whose rival is on its way out: its services pass to them one by one.</summary>
    public IReadOnlySet<string> TakingOver { get; init; } = ImmutableHashSet<string>.Empty;

    /// <summary>What the user hid and renamed when it was made.</summary>
    public UserChoices Choices { get; init; } = UserChoices.None;

    /// <summary>The printers that are hidden, by id.</summary>
    public IReadOnlyDictionary<string, UserChoice> Hidden { get; init; } =
        ImmutableDictionary<string, UserChoice>.Empty;

    /// <summary>Their queues as those would be with them, for the jobs that are still there.</summary>
    public IReadOnlyDictionary<string, PlannedQueue> WithHidden { get; init; } =
        ImmutableDictionary<string, PlannedQueue>.Empty;

    /// <summary>What the names of CUPS servers' queues were made of, by printer id.</summary>
    public IReadOnlyDictionary<string, string> Labels { get; init; } = ImmutableDictionary<string, string>.Empty;

    public static QueuePlan Empty(Settings settings) =>
        new(
            settings,
            ImmutableDictionary<string, PlannedQueue>.Empty,
            ImmutableDictionary<string, string>.Empty,
            ImmutableDictionary<string, string>.Empty
        );
}

/// <param name="Name">The local queue's.</param>
/// <param name="IsNamedCluster">Whether a <c>Cluster</c> line makes it.</param>
/// <param name="Members">Ordered by id. Some may not have answered yet.</param>
internal sealed record PlannedQueue(string Name, bool IsNamedCluster, ImmutableArray<PrinterProfile> Members)
{
    /// <summary>Its name before any rename by the user.</summary>
    public string PlannedName { get; } = Name;

    /// <inheritdoc cref="QueuePlan.Labels"/>
    public IReadOnlyDictionary<string, string> Labels { get; init; } = ImmutableDictionary<string, string>.Empty;

    /// <summary>The members that enough is known of to print.</summary>
    public IEnumerable<PrinterProfile> Ready => Members.Where(member => member.Description is { Refusal: null });

    public PlannedQueue With(PrinterProfile member) =>
        this with
        {
            Members = Members.Add(member).Sort((one, other) => string.CompareOrdinal(one.Id, other.Id)),
        };

    public bool IsSameAs(PlannedQueue? other) =>
        other?.Name == Name
        && other.IsNamedCluster == IsNamedCluster
        && Members.SequenceEqual<PrinterProfile>(other.Members, ReferenceEqualityComparer.Instance);
}

/// <summary>A permanent queue or class of the user's.</summary>
internal sealed record ForeignQueue(string Name, string DeviceUri);
