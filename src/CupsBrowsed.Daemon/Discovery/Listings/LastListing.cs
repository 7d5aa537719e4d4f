using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Discovery.Listings;

/// <summary>
/// What a server listed last time, so that what it no longer lists is withdrawn at once and not when its lease ends.
/// </summary>
internal sealed class LastListing(ISightingSink sink)
{
    private HashSet<SightingId> listed = [];

    public void KeepOnly(IEnumerable<SightingId> current)
    {
        var next = current.ToHashSet();
        foreach (var id in listed.Except(next))
        {
            sink.Withdrawn(id);
        }

        listed = next;
    }
}
