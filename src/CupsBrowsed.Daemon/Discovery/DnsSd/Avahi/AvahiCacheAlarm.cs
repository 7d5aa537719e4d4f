namespace CupsBrowsed.Daemon.Discovery.DnsSd;

/// <summary>
/// Avahi keeps 4,096 records for each interface and IP version, of all services together, and silently ignores the rest.
/// This watches a table that Avahi feeds for the signs of that.
/// </summary>
internal sealed class AvahiCacheAlarm(ServiceTable table, Action full) : IRecordListener
{
    private const int NearlyFull = 4050;

    /// <summary>A real printer announces about four records that we never see for each one that we follow.</summary>
    private const int PossiblyFull = 800;

    /// <summary>Fewer services cannot reach <see cref="PossiblyFull"/>, so a small network pays for no timer.</summary>
    private const int Crowd = 150;

    private TimeSpan? check;
    private bool grew;

    public void Apply(RecordChange change)
    {
        grew |= change is { IsPresent: true, Question.Type: DnsType.Ptr };
        table.Apply(change);
    }

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        var due = table.Settle(source, now);
        if (check <= now)
        {
            check = null;
            var records = table.CountRecordsOnBusiestPath();
            if (records >= NearlyFull || (records >= PossiblyFull && table.CountOverdue() > 0))
            {
                full();
            }
        }

        if (grew && check is null)
        {
            grew = false;
            check = table.Count >= Crowd ? now + ServiceTable.Patience : null;
        }

        return EventLoop.Earliest(due, check);
    }
}
