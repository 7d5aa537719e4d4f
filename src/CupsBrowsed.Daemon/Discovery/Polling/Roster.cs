namespace CupsBrowsed.Daemon.Discovery.Polling;

/// <summary>What a server listed last time, so that what it no longer lists is withdrawn at once and not when its lease ends.</summary>
internal sealed class Roster(ISightingSink sink)
{
    private HashSet<SightingId> listed = [];

    /// <summary>For a list that was cut short, and so says nothing of what it lacks.</summary>
    public void Add(IEnumerable<SightingId> some) => listed.UnionWith(some);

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
