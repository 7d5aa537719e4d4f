using System.Net;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>
/// Looks up the host names in packets, each at most once a minute, so that packets cannot flood the name server. Not
/// thread-safe.
/// </summary>
internal sealed class AnnouncedHosts(ResolveHost resolve, TimeProvider time)
{
    public const int MaxNames = 256;

    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, Lookup> lookups = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>No addresses when the name is unknown, or is one too many.</summary>
    public Task<ImmutableArray<IPAddress>> LookUpAsync(string name, CancellationToken stop)
    {
        if (lookups.TryGetValue(name, out var last) && IsFresh(last))
        {
            return last.Answer;
        }

        if (
            last is null
            && lookups.Count >= MaxNames
            && (lookups.FirstOrDefault(entry => !IsFresh(entry.Value)).Key is not { } stale || !lookups.Remove(stale))
        )
        {
            return Task.FromResult(ImmutableArray<IPAddress>.Empty);
        }

        return (lookups[name] = new Lookup(RefreshAsync(name, last?.Answer, stop), time.GetTimestamp())).Answer;
    }

    /// <summary>Whether that name would be one too many.</summary>
    public bool HasNoRoomFor(string name) =>
        lookups.Count >= MaxNames && !lookups.ContainsKey(name) && lookups.Values.All(IsFresh);

    private bool IsFresh(Lookup lookup) => time.GetElapsedTime(lookup.StartedAt) < Lifetime;

    private async Task<ImmutableArray<IPAddress>> RefreshAsync(
        string name,
        Task<ImmutableArray<IPAddress>>? last,
        CancellationToken stop
    )
    {
        var answer = await resolve.WithinDeadlineAsync(name, time, stop);
        return answer.IsEmpty && last is { IsCompletedSuccessfully: true } ? await last : answer;
    }

    private sealed record Lookup(Task<ImmutableArray<IPAddress>> Answer, long StartedAt);
}
