using System.Net;

namespace CupsBrowsed.Backend.Transports;

/// <summary>Knows where a member is that cannot say so on its own connection.</summary>
/// <param name="LocateAsync">Gives those of its addresses that are its own at this moment.</param>
/// <param name="ReportUnreachable">Has it looked for afresh.</param>
/// <param name="Doubt">Why it was not found, worded to follow its name.</param>
internal sealed record MemberLocator(
    Func<CancellationToken, Task<ImmutableArray<IPAddress>>> LocateAsync,
    Action ReportUnreachable,
    string Doubt
);
