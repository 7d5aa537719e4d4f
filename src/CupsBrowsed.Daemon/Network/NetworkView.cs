using System.Net;

namespace CupsBrowsed.Daemon.Network;

/// <summary>The machine's interfaces that are up, at one moment.</summary>
internal sealed record NetworkView(ImmutableArray<Link> Links)
{
    public static NetworkView Empty { get; } = new([]);

    public bool IsOwn(IPAddress address) => IPAddress.IsLoopback(address)
        || Links.Any(link => link.Addresses.Any(own => own.Address.Equals(WithoutZone(address))));

    /// <summary>Whether the address is on a network that this machine is attached to, loopback aside.</summary>
    public bool IsOnLink(IPAddress address) => address.IsIPv6LinkLocal
        || Links.Any(link => !link.IsLoopback && link.Addresses.Any(own => own.Network.Contains(WithoutZone(address))));

    private static IPAddress WithoutZone(IPAddress address) => address.IsIPv6LinkLocal ? new IPAddress(address.GetAddressBytes()) : address;
}

internal sealed record Link(int Index, string Name, bool IsLoopback, bool CanMulticast, ImmutableArray<LinkAddress> Addresses);

/// <param name="Address">Without a zone.</param>
/// <param name="Network">The network that its prefix gives.</param>
/// <param name="Broadcast">For IPv4 on an interface that can broadcast.</param>
internal sealed record LinkAddress(IPAddress Address, IPNetwork Network, IPAddress? Broadcast);
