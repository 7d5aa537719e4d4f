using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.DnsSd.Avahi;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;
using Microsoft.Extensions.Logging;
using Tmds.DBus.Protocol;

namespace CupsBrowsed.Daemon.Discovery.DnsSd;

/// <summary>Resolves literals, DNS names, and <c>.local</c> names without nss-mdns. It holds no socket between lookups.</summary>
internal sealed class HostResolver(
    Settings settings,
    SystemBus bus,
    INetwork network,
    TimeProvider time,
    ILogger<HostResolver> log
)
{
    /// <summary>Each takes a connection to the bus, or a socket on every interface.</summary>
    private const int MaxMulticastLookups = 8;

    /// <summary>
    /// Some sites use <c>.local</c> in ordinary DNS or in /etc/hosts, so the system is asked too when multicast is
    /// slow.
    /// </summary>
    private static readonly TimeSpan MulticastHeadStart = TimeSpan.FromMilliseconds(300);

    /// <summary>A host does not repeat an answer within a second, so callers that come together share one lookup.</summary>
    private static readonly TimeSpan SharingTime = TimeSpan.FromSeconds(2);

    private readonly Dictionary<DnsName, Task<ImmutableArray<IPAddress>>> lookups = [];
    private readonly Task[] lanes = [.. Enumerable.Repeat(Task.CompletedTask, MaxMulticastLookups)];
    private int lastLane;

    public static async Task<ImmutableArray<IPAddress>> AskSystemAsync(string host, CancellationToken cancel)
    {
        try
        {
            // An empty name would give this machine's own addresses, and getaddrinfo cannot be interrupted.
            return host.Length == 0 || host.Contains('\0')
                ? []
                : [.. (await Dns.GetHostAddressesAsync(host, cancel).WaitAsync(cancel)).Distinct()];
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return [];
        }
    }

    /// <inheritdoc cref="ResolveHost"/>
    public async Task<ImmutableArray<IPAddress>> ResolveAsync(string host, CancellationToken cancel)
    {
        if (IPAddress.TryParse(host, out var literal))
        {
            return [literal];
        }

        if (DnsName.Parse(host) is not { } name || !name.IsBelow(DnsName.Local))
        {
            return await AskSystemAsync(host, cancel);
        }

        var multicast = Share(name).WaitAsync(cancel);
        await Task.WhenAny(multicast, Task.Delay(MulticastHeadStart, time, cancel));
        if (multicast.IsCompleted && await multicast is { IsEmpty: false } quick)
        {
            return quick;
        }

        var system = AskSystemAsync(host, cancel);
        var first = await Task.WhenAny(multicast, system);
        return await first is { IsEmpty: false } addresses ? addresses : await (first == system ? multicast : system);
    }

    private Task<ImmutableArray<IPAddress>> Share(DnsName name)
    {
        lock (lookups)
        {
            if (!lookups.TryGetValue(name, out var lookup))
            {
                var idle = Array.FindIndex(lanes, lane => lane.IsCompleted);
                lastLane = idle >= 0 ? idle : (lastLane + 1) % lanes.Length;
                lanes[lastLane] = lookups[name] = lookup = AskByMulticastAsync(name, after: lanes[lastLane]);
                _ = ForgetAsync(name, lookup);
            }

            return lookup;
        }
    }

    private async Task ForgetAsync(DnsName name, Task<ImmutableArray<IPAddress>> lookup)
    {
        await ((Task)lookup).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding
        );
        await Task.Delay(
            lookup is { IsCompletedSuccessfully: true, Result.IsEmpty: false } ? SharingTime : TimeSpan.Zero,
            time
        );
        lock (lookups)
        {
            lookups.Remove(name);
        }
    }

    private async Task<ImmutableArray<IPAddress>> AskByMulticastAsync(DnsName name, Task after)
    {
        await after.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        try
        {
            if (
                settings.DnsSdBrowser != DnsSdBrowser.BuiltIn
                && await bus.FindOwnerAsync(AvahiClient.BusName) is { } avahi
            )
            {
                return await LookUpAsync(name, (lookup, loop, done) =>
                    AvahiBrowser.RunAsync(bus, avahi, lookup, loop, time, done)
                );
            }
        }
        catch (DBusExceptionBase error)
        {
            log.LogDebug("Avahi cannot resolve {Host}: {Cause}", name, error.Message);
        }

        return settings.DnsSdBrowser == DnsSdBrowser.Avahi ? [] : await LookUpAsync(name, async (lookup, loop, done) =>
            {
                using var browser = new MdnsBrowser(lookup, network, loop, log);
                await browser.RunAsync(done);
            });
    }

    private async Task<ImmutableArray<IPAddress>> LookUpAsync(
        DnsName name,
        Func<HostLookup, EventLoop, CancellationToken, Task> browse
    )
    {
        using var done = new CancellationTokenSource();
        var lookup = new HostLookup(name, done.Cancel);
        try
        {
            await browse(lookup, new EventLoop(time), done.Token);
        }
        catch (OperationCanceledException) when (done.IsCancellationRequested) { }

        return lookup.Addresses;
    }
}
