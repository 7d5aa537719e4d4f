using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

/// <summary>What the queriers of all domains share. It belongs to the loop's thread.</summary>
/// <param name="Ask">Does one query.</param>
/// <param name="Loop">Takes in the replies.</param>
/// <param name="LongestRetryPause">After a failure, or an empty answer without a lifetime.</param>
/// <param name="OutageTime">How long records outlast their lifetime while no name server answers.</param>
/// <param name="Stop">Ends all queries.</param>
internal sealed record UnicastContext(
    AskDns Ask,
    EventLoop Loop,
    TimeSpan LongestRetryPause,
    TimeSpan OutageTime,
    CancellationToken Stop
)
{
    /// <summary>The records held. The name servers together get the room of one multicast sender.</summary>
    public int Bytes { get; set; }
}
