using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Discovery.Listings;

/// <summary>What each source of <see cref="ListingSources"/> works with.</summary>
internal sealed record SourceContext(
    Settings Settings,
    ISightingSink Sink,
    INetwork Network,
    ResolveHost Resolve,
    AccessGate Gate,
    TimeProvider Time,
    ILogger Log
)
{
    /// <summary>
    /// Runs a round each BrowseInterval, and at once when the network or the access rules change, as when a VPN comes
    /// up.
    /// </summary>
    public async Task RunRoundsAsync(Func<CancellationToken, Task<bool>> round, CancellationToken stop)
    {
        var rounds = new Rounds(Time);
        Network.Changed += rounds.Wake;
        Gate.Changed += rounds.Wake;
        try
        {
            await rounds.RunAsync(round, () => Settings.BrowseInterval, stop);
        }
        finally
        {
            Network.Changed -= rounds.Wake;
            Gate.Changed -= rounds.Wake;
        }
    }
}
