using System.Net;

namespace CupsBrowsed.Daemon.Sightings;

/// <summary>
/// A way to find printers. It retries by itself, and returns promptly once stopped, without withdrawing anything.
/// </summary>
internal interface ISource
{
    Task RunAsync(CancellationToken stop);
}

/// <summary>Resolves literals, DNS names and <c>.local</c> names. An unknown name gives no addresses.</summary>
internal delegate Task<ImmutableArray<IPAddress>> ResolveHost(string host, CancellationToken cancel);
