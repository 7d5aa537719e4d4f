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
    /// <summary>Well before the registry gives up on an earlier run's printers.</summary>
    private static readonly TimeSpan TimeForFirstAnswer = TimeSpan.FromSeconds(3);

    public ProbeHost AskWhetherUp { get; init; } = ServerQuestions.AnswersAsync;

    /// <summary>Runs the rounds of a source that gives whole lists.</summary>
    public async Task RunListingRoundsAsync(
        SourceListing listing,
        Func<CancellationToken, Task<bool>> round,
        CancellationToken stop
    )
    {
        await using var late = Time.CreateTimer(
            _ => listing.ReportRemembered(),
            null,
            TimeForFirstAnswer,
            Timeout.InfiniteTimeSpan
        );
        await RunRoundsAsync(round, stop);
    }

    /// <summary>Null when the rules forbid contact.</summary>
    public Sighting? Admitted(Sighting sighting) =>
        Gate.Admit(sighting) is { Refusal: null } admission ? sighting with { Addresses = admission.Addresses } : null;

    /// <inheritdoc cref="ProbeHost"/>
    public async Task<bool> ProbeAsync(Sighting sighting, CancellationToken cancel) =>
        Admitted(sighting) is { } admitted && await AskWhetherUp(admitted, cancel);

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
