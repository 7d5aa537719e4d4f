using System.Net;

namespace CupsBrowsed.Backend.Transports;

/// <summary>Knows where a member is that cannot say so on its own connection.</summary>
internal interface IMemberLocator
{
    /// <summary>Why it was not found, worded to follow its name.</summary>
    string Doubt { get; }

    /// <summary>Those of its addresses that are its own at this moment; null if none is.</summary>
    Task<ImmutableArray<IPAddress>?> LocateAsync(CancellationToken cancel);

    void ReportUnreachable();
}
