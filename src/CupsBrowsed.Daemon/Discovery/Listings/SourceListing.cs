using System.Net;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Discovery.Listings;

/// <summary>Whether the host of a sighting can be reached without the source's help.</summary>
internal delegate Task<bool> ProbeHost(Sighting sighting, CancellationToken cancel);

/// <summary>
/// What one polled server or the directory lists. A source that fails has not said that its printers are gone, so its
/// sightings have no lease: they are withdrawn here. It outlives a reload.
/// </summary>
internal sealed class SourceListing(ISightingSink sink, TimeProvider time)
{
    private const int ConcurrentProbes = 64;

    private readonly Lock gate = new();
    private readonly Dictionary<SightingId, Entry> entries = [];

    public List<Sighting> Sightings
    {
        get
        {
            lock (gate)
            {
                return [.. entries.Values.Select(entry => entry.Sighting)];
            }
        }
    }

    /// <summary>Takes in what the source listed in an earlier run, without reporting it yet.</summary>
    public void Remember(Sighting sighting)
    {
        lock (gate)
        {
            entries.TryAdd(sighting.Id, new Entry(sighting, time.GetTimestamp(), IsReported: false));
        }
    }

    /// <summary>The source has not answered in time, so its earlier word stands.</summary>
    public void ReportRemembered()
    {
        lock (gate)
        {
            foreach (var entry in entries.Values.Where(entry => !entry.IsReported).ToList())
            {
                entries[entry.Sighting.Id] = entry with { IsReported = true };
                sink.Seen(entry.Sighting);
            }
        }
    }

    public void Report(IEnumerable<Sighting> listed)
    {
        lock (gate)
        {
            foreach (var sighting in listed)
            {
                entries[sighting.Id] = new Entry(sighting, time.GetTimestamp(), IsReported: true);
                sink.Seen(sighting);
            }
        }
    }

    /// <summary>The source has given its whole list, so the rest is gone.</summary>
    public void KeepOnly(IEnumerable<SightingId> listed)
    {
        lock (gate)
        {
            entries.Keys.Except(listed).ToList().ForEach(Withdraw);
        }
    }

    /// <summary>Where a host was when its name could last be looked up.</summary>
    public ImmutableArray<IPAddress> LastAddressesOf(string host) =>
        Sightings.Find(sighting => sighting.HasHost(host))?.Addresses ?? [];

    /// <summary>
    /// After a failure: each sighting stays while its host answers, and for <paramref name="patience"/> after that.
    /// </summary>
    /// <param name="unconfirmed">Those that the source has not just listed.</param>
    /// <param name="probe">Asked once for each host and port.</param>
    /// <param name="patience"><c>BrowseTimeout</c>.</param>
    /// <param name="cancel">Stops it.</param>
    public async Task KeepWhileAnsweringAsync(
        IEnumerable<Sighting> unconfirmed,
        ProbeHost probe,
        TimeSpan patience,
        CancellationToken cancel
    )
    {
        foreach (var batch in unconfirmed.GroupBy(sighting => (sighting.Host, sighting.Port)).Chunk(ConcurrentProbes))
        {
            var answers = await Task.WhenAll(batch.Select(host => probe(host.First(), cancel)));
            lock (gate)
            {
                foreach (var (host, answered) in batch.Zip(answers))
                {
                    host.ToList().ForEach(sighting => Judge(sighting.Id, answered, patience));
                }
            }
        }
    }

    private void Judge(SightingId id, bool answered, TimeSpan patience)
    {
        if (!entries.TryGetValue(id, out var entry))
        {
            return;
        }

        if (answered)
        {
            entries[id] = entry with { ConfirmedAt = time.GetTimestamp() };
        }
        else if (time.GetElapsedTime(entry.ConfirmedAt) >= patience)
        {
            Withdraw(id);
        }
    }

    private void Withdraw(SightingId id)
    {
        entries.Remove(id);
        sink.Withdrawn(id);
    }

    private sealed record Entry(Sighting Sighting, long ConfirmedAt, bool IsReported);
}
