using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Printers;

internal enum PrinterState
{
    /// <summary>Known from an earlier run, and not seen yet in this one.</summary>
    Unconfirmed,

    /// <summary>Announced, and its queue is not ready.</summary>
    ToBeCreated,

    /// <summary>Announced, and its queue is ready.</summary>
    Confirmed,

    /// <summary>No longer announced; forgotten unless it returns in time.</summary>
    Disappeared,
}

/// <summary>One printer in the state machine. Each method is a transition and returns the next value.</summary>
internal sealed record RemotePrinter(PrinterProfile Profile, PrinterState State)
{
    /// <summary>A device says goodbye on each of its services and families within this time.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(5);

    public string Id => Profile.Id;

    public ImmutableArray<Sighting> Live => Profile.Announced ? Profile.Sightings : [];

    /// <summary>Why the latest query brought no full answer.</summary>
    public string? Problem { get; init; }

    /// <summary>The key that it showed in place of the pinned one.</summary>
    public string? ChangedKey { get; init; }

    /// <summary>Whether the latest query found nobody, or another device, at its addresses.</summary>
    public bool IsUnreachable { get; init; }

    /// <summary>Since when it is not announced.</summary>
    public TimeSpan SilentSince { get; init; }

    /// <summary>When, and on which visit to a network, its announcement was last news.</summary>
    public (TimeSpan At, int Visit) LastNews { get; init; }

    private bool HasQueue { get; init; }

    private ImmutableArray<(Sighting Sighting, TimeSpan At)> Departed { get; init; } = [];

    public static RemotePrinter Remembered(PrinterProfile profile, TimeSpan now) =>
        new(profile with { Announced = false }, PrinterState.Unconfirmed) { SilentSince = now, HasQueue = true };

    public RemotePrinter Seen(Sighting sighting) =>
        this with
        {
            Profile = Profile with
            {
                Announced = true,
                Sightings = BestFirst(Live.Where(other => other.Id != sighting.Id).Append(sighting)),
            },
            State = HasQueue ? PrinterState.Confirmed : PrinterState.ToBeCreated,
            Departed = Departed.RemoveAll(departed => departed.Sighting.Id == sighting.Id),
        };

    public RemotePrinter Withdrawn(SightingId id, TimeSpan now)
    {
        var staying = Live.RemoveAll(sighting => sighting.Id == id);
        var departed = Departed
            .RemoveAll(earlier => now - earlier.At > Farewell)
            .AddRange(Live.Where(sighting => sighting.Id == id).Select(sighting => (sighting, now)))
            .TakeLast(PrinterRegistry.MaxSightingsPerPrinter)
            .ToImmutableArray();

        // A sleeping printer is worth trying on every path that it left together, not only on the last.
        return staying.IsEmpty
            ? this with
            {
                Profile = Profile with
                {
                    Announced = false,
                    Sightings = BestFirst(departed.Select(earlier => earlier.Sighting)),
                },
                State = PrinterState.Disappeared,
                SilentSince = now,
                Departed = [],
            }
            : this with
            {
                Profile = Profile with { Sightings = staying },
                Departed = departed,
            };
    }

    public RemotePrinter WithQueue(bool ready) =>
        this with
        {
            HasQueue = ready,
            State =
                !Profile.Announced ? State
                : ready ? PrinterState.Confirmed
                : PrinterState.ToBeCreated,
        };

    public RemotePrinter Answered(QueryResult result, int visit)
    {
        // A guess from the announcement never replaces the printer's own word.
        var description =
            result.Description is null
            || (result.Description.Guessed && Profile.Description is { Guessed: false, Refusal: null })
                ? Profile.Description
                : result.Description;
        var profile = Profile with
        {
            Description = description,
            Visit = result.Description is null ? Profile.Visit : visit,
            Pin = result.NewPin ?? Profile.Pin,
            OtherKey = result.Description is null ? Profile.OtherKey : result.OtherKey,
        };
        return this with
        {
            Profile = profile == Profile ? Profile : profile,
            Problem = result.Problem,
            ChangedKey = result.ChangedKey,
            IsUnreachable = result.Unreachable,
        };
    }

    public RemotePrinter Pinned(KeyPin? pin) =>
        this with
        {
            Profile = Profile with { Pin = pin, OtherKey = null },
            ChangedKey = null,
        };

    // The tie-break does not depend on the order of arrival, so that a restart arrives at the same route.
    private static ImmutableArray<Sighting> BestFirst(IEnumerable<Sighting> sightings) =>
        [.. sightings.OrderBy(sighting => sighting.Rank).ThenBy(sighting => sighting.Id.Key, StringComparer.Ordinal)];
}

/// <summary>How asking a printer ended.</summary>
internal sealed record QueryResult
{
    public PrinterDescription? Description { get; init; }

    public string? Problem { get; init; }

    /// <summary>Whether asking again may bring more.</summary>
    public bool WorthRetrying { get; init; }

    public bool TimedOut { get; init; }

    public bool Unreachable { get; init; }

    public KeyPin? NewPin { get; init; }

    /// <summary>A key that it may not show. Unless made for one address alone, it is the <see cref="ChangedKey"/>.</summary>
    public string? OtherKey { get; init; }

    public string? ChangedKey { get; init; }
}
