using System.Net;
using System.Net.Sockets;

namespace CupsBrowsed.Daemon.Platform.Network;

internal enum AddressKind
{
    /// <summary>Multicast or broadcast, which is no host at all.</summary>
    Group,

    /// <summary>Where cloud machines fetch their credentials. It is link-local or private, but never a printer.</summary>
    CloudMetadata,

    Loopback,

    /// <summary>An address of one of this machine's interfaces.</summary>
    Own,

    OnLink,
    Private,
    Public,
}

internal static class AddressKinds
{
    private static readonly IPNetwork[] Groups = Networks("224.0.0.0/4", "255.255.255.255/32", "ff00::/8");
    private static readonly IPNetwork[] CloudMetadata = Networks(
        "169.254.169.254/32",
        "169.254.170.2/32",
        "100.100.100.200/32",
        "fd00:ec2::254/128"
    );

    /// <summary>Linux connects the unspecified addresses to this machine, too.</summary>
    private static readonly IPNetwork[] Loopback = Networks("127.0.0.0/8", "0.0.0.0/8", "::/127");

    private static readonly IPNetwork[] LinkLocal = Networks("169.254.0.0/16", "fe80::/10");
    private static readonly IPNetwork[] Private = Networks("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7");

    /// <summary>The form that rules compare: IPv4 where it is IPv4 in disguise, and without a zone.</summary>
    public static IPAddress Canonical(IPAddress address) =>
        address switch
        {
            { IsIPv4MappedToIPv6: true } => address.MapToIPv4(),
            { AddressFamily: AddressFamily.InterNetworkV6, ScopeId: not 0 } => new IPAddress(address.GetAddressBytes()),
            _ => address,
        };

    public static AddressKind Of(IPAddress address, NetworkView network) =>
        Canonical(address) switch
        {
            var plain when In(Groups, plain) || IsBroadcast(plain, network) => AddressKind.Group,
            var plain when In(CloudMetadata, plain) => AddressKind.CloudMetadata,
            var plain when In(Loopback, plain) => AddressKind.Loopback,
            var plain when network.IsOwn(plain) => AddressKind.Own,
            var plain when In(LinkLocal, plain) || network.IsOnLink(plain) => AddressKind.OnLink,
            var plain when In(Private, plain) => AddressKind.Private,
            _ => AddressKind.Public,
        };

    private static bool IsBroadcast(IPAddress address, NetworkView network) =>
        network.Links.Any(link =>
            link.Addresses.Any(own => address.Equals(own.Broadcast) && own.Network.PrefixLength < 31)
        );

    private static bool In(IPNetwork[] networks, IPAddress address) =>
        Array.Exists(networks, network => network.Contains(address));

    private static IPNetwork[] Networks(params string[] texts) =>
        Array.ConvertAll(texts, text => IPNetwork.Parse(text));
}
