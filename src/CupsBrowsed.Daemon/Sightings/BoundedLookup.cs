using System.Net;
using CupsBrowsed.Daemon.Configuration.Rules;

namespace CupsBrowsed.Daemon.Sightings;

internal static class BoundedLookup
{
    private const int MaxAddresses = 16;

    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(6);

    /// <summary>A name server that does not answer gives no addresses, like one that does not know the name.</summary>
    public static async Task<ImmutableArray<IPAddress>> WithinDeadlineAsync(
        this ResolveHost resolve,
        string host,
        TimeProvider time,
        CancellationToken stop
    )
    {
        if (HostAndPort.ParseAddress(host) is { } literal && !host.Contains('%', StringComparison.Ordinal))
        {
            return [literal];
        }

        try
        {
            return [.. (await resolve(host, stop).WaitAsync(Deadline, time, stop)).Take(MaxAddresses)];
        }
        catch (TimeoutException)
        {
            return [];
        }
    }
}
