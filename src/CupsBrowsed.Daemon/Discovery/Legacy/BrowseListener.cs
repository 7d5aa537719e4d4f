using System.Net;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>
/// Turns datagrams into sightings. It contacts nobody: the gate later decides whether a sighting may lead beyond its
/// sender.
/// </summary>
internal sealed class BrowseListener(SourceContext context)
{
    private const int MaxWaiting = 4096;

    private readonly Lock guard = new();
    private readonly SenderLimits limits = new(context.Time);
    private readonly AnnouncedHosts hosts = new(context.Resolve, context.Time);

    /// <summary>The latest packet for each queue whose host is being looked up.</summary>
    private readonly Dictionary<SightingId, Sighting> waiting = [];

    public void Receive(ReadOnlySpan<byte> datagram, IPAddress sender, int interfaceIndex, CancellationToken stop)
    {
        lock (guard)
        {
            if (!limits.Allows(sender))
            {
                Skip(
                    sender,
                    $"it sends more than {SenderLimits.PacketsPerSecond} a second, the limit, so some are dropped"
                );
            }
            else if (BrowsePacket.Parse(datagram, out var problem) is { } packet)
            {
                Receive(packet, sender, interfaceIndex, stop);
            }
            else
            {
                Skip(sender, $"one is not a browse packet: {problem}");
            }
        }
    }

    private void Receive(BrowsePacket packet, IPAddress sender, int interfaceIndex, CancellationToken stop)
    {
        // The name is taken on trust only this far; the gate judges the sighting again once the name is looked up.
        var rules = context.Gate.Rules;
        if (rules.JudgeSender(new Peer(sender, packet.Uri.Host, NameIsProven: true)).Refusal is { } refusal)
        {
            Skip(sender, refusal);
            return;
        }

        // The sender is part of the id, so that nobody can change or delete what another has announced.
        var id = new SightingId(SourceKind.LegacyBrowsing, $"{sender} {packet.Uri}");
        var uri = packet.Uri with
        {
            Host = packet.Uri.Host == "0.0.0.0" ? sender.ToString() : packet.Uri.Host,
            Tls = packet.Uri.Tls || packet.AsksForTls(),
        };
        var sighting = ListedQueues.ToSighting(id, uri, packet.Listing()) with
        {
            Lease = packet.LeaseDuration() ?? context.Settings.BrowseTimeout,
            Sender = sender,
            Interface = rules.Network.Links.FirstOrDefault(link => link.Index == interfaceIndex)?.Name,
            OnLoopback = IPAddress.IsLoopback(sender),
        };

        if (packet.IsDeletion || (packet.Type & PrinterTypeBits.NotShared) != 0)
        {
            waiting.Remove(id);
            context.Sink.Withdrawn(id);
        }
        else if (packet.IsRelayed() && context.Settings.IsRelay() && !rules.Network.IsOwn(sender))
        {
            context.Sink.Withdrawn(id);
            context.Sink.Skipped(SourceKind.LegacyBrowsing, sighting.ServiceName, ListedQueues.RelayedReason);
        }
        else
        {
            Locate(sighting, stop);
        }
    }

    private void Locate(Sighting sighting, CancellationToken stop)
    {
        if (HostAndPort.ParseAddress(sighting.Host) is { } literal)
        {
            Report(sighting, [literal]);
        }
        else if (waiting.ContainsKey(sighting.Id))
        {
            waiting[sighting.Id] = sighting;
        }
        else if (waiting.Count < MaxWaiting && waiting.TryAdd(sighting.Id, sighting))
        {
            if (hosts.HasNoRoomFor(sighting.Host))
            {
                Skip(
                    sighting.Sender!,
                    $"{AnnouncedHosts.MaxNames} names a minute are looked up, the limit; its own address is used"
                );
            }

            _ = ReportWhenFoundAsync(sighting.Id, hosts.LookUpAsync(sighting.Host, stop));
        }
    }

    private async Task ReportWhenFoundAsync(SightingId id, Task<ImmutableArray<IPAddress>> lookup)
    {
        await ((Task)lookup).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (guard)
        {
            if (waiting.Remove(id, out var sighting) && !lookup.IsCanceled)
            {
                Report(sighting, lookup.IsCompletedSuccessfully ? lookup.Result : []);
            }
        }
    }

    private void Report(Sighting sighting, ImmutableArray<IPAddress> addresses)
    {
        // Old servers announce names that only they know; the sender is then the best guess, and a safe one.
        var sender = sighting.Sender!;
        var located = addresses.IsEmpty
            ? sighting with
            {
                Host = sender.ToString(),
                Addresses = [sender],
            }
            : sighting with
            {
                Addresses = addresses.Contains(sender) ? [sender] : addresses,
            };
        if (!IsEcho(located, sender))
        {
            context.Sink.Seen(located);
        }
    }

    /// <summary>Our own broadcast, heard directly or passed back by a relay.</summary>
    private bool IsEcho(Sighting sighting, IPAddress sender)
    {
        var network = context.Network.Current;
        var broadcasting = context.Settings.BrowseLocalProtocols != Configuration.BrowseProtocols.None;
        return sighting.Addresses.Any(address =>
            network.IsOwn(address)
            && (
                sighting.Port == QueueUri.DefaultPort
                || (broadcasting && address.Equals(sender) && !sighting.OnLoopback)
            )
        );
    }

    private void Skip(IPAddress sender, string reason) =>
        context.Sink.Skipped(SourceKind.LegacyBrowsing, $"browse packets from {sender}", reason);
}
