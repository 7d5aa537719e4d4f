using System.Net;
using System.Net.Sockets;

namespace CupsBrowsed.Daemon.Platform.Network;

/// <summary>The machine's interfaces that are up, at one moment.</summary>
internal sealed record NetworkView(ImmutableArray<Link> Links)
{
    public static NetworkView Empty { get; } = new([]);

    /// <summary>
    /// Rises when the machine wakes or NetworkManager connects it anew: the links may look the same and lead elsewhere.
    /// </summary>
    public int Epoch { get; init; }

    /// <summary>
    /// Linux has no IPv6 multicast on loopback. Point-to-point links are left out, as by Avahi: no printer is on a
    /// VPN's own link.
    /// </summary>
    public IEnumerable<LinkPath> MulticastPaths =>
        Links
            .Where(link => link.IsLoopback || (link.CanMulticast && !link.IsPointToPoint))
            .SelectMany(link => link.Addresses.Select(own => new LinkPath(link.Index, own.Address.AddressFamily)))
            .Where(path => path is not { Interface: Question.Loopback, Family: AddressFamily.InterNetworkV6 })
            .Distinct();

    public bool IsOwn(IPAddress address) =>
        IPAddress.IsLoopback(address)
        || Links.Any(link => link.Addresses.Any(own => own.Address.Equals(WithoutZone(address))));

    /// <summary>Whether the address is on a network that this machine is attached to, loopback aside.</summary>
    public bool IsOnLink(IPAddress address) =>
        address.IsIPv6LinkLocal
        || Links.Any(link => !link.IsLoopback && link.Addresses.Any(own => own.Network.Contains(WithoutZone(address))));

    /// <summary>Whether one of these links may lead to another network than it did, or have been cut off for a while.</summary>
    public bool MayHaveMoved(Link link, NetworkView before) =>
        Epoch != before.Epoch
        || before.Links.FirstOrDefault(earlier => earlier.Index == link.Index) is not { } old
        || old.CarrierChanges != link.CarrierChanges
        || old.Addresses.Any(lost => link.Addresses.All(own => own.Network != lost.Network));

    public bool IsSameAs(NetworkView other) =>
        Epoch == other.Epoch
        && Links.Length == other.Links.Length
        && Links.Zip(other.Links).All(pair => pair.First.IsSameAs(pair.Second));

    public static IPAddress WithoutZone(IPAddress address) =>
        address.IsIPv6LinkLocal ? new IPAddress(address.GetAddressBytes()) : address;
}

internal sealed record Link(
    int Index,
    string Name,
    bool IsLoopback,
    bool CanMulticast,
    ImmutableArray<LinkAddress> Addresses
)
{
    public bool IsPointToPoint { get; init; }

    /// <summary>The kernel's count, which gives away a cable that was out and back in between two looks.</summary>
    public uint CarrierChanges { get; init; }

    public bool IsSameAs(Link other) =>
        this with { Addresses = other.Addresses } == other && Addresses.SequenceEqual(other.Addresses);
}

/// <param name="Address">Without a zone.</param>
/// <param name="Network">The network that its prefix gives.</param>
/// <param name="Broadcast">For IPv4 on an interface that can broadcast.</param>
internal sealed record LinkAddress(IPAddress Address, IPNetwork Network, IPAddress? Broadcast);
