using System.Net;
using System.Text;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Platform.Network;

namespace CupsBrowsed.UnitTests.Platform;

public class KernelLinksTests
{
    private const int Ethernet = 0x1043,
        Unplugged = 0x1003,
        Tunnel = 0x1051,
        Loopback = 0x49;

    [TestCase("192.168.5.77", 22, "192.168.4.0/22", "192.168.7.255")]
    [TestCase("10.0.0.1", 31, "10.0.0.0/31", null)]
    [TestCase("fd00:1::5", 64, "fd00:1::/64", null)]
    public void An_address_gives_its_network_and_where_to_broadcast(
        string address,
        byte prefix,
        string network,
        string? broadcast
    )
    {
        var own = KernelLinks
            .Parse([Link(2, "eth0", Ethernet)], [Address(2, address, prefix)])
            .Single()
            .Addresses.Single();

        Assert.That(
            (own.Address.ToString(), own.Network.ToString(), own.Broadcast?.ToString()),
            Is.EqualTo((address, network, broadcast))
        );
    }

    [Test]
    public void A_tunnel_has_our_address_and_its_peers_network()
    {
        var view = new NetworkView(
            KernelLinks.Parse([Link(4, "tun0", Tunnel)], [Address(4, "10.8.0.6", 32, peer: "10.8.0.5")])
        );

        Assert.That(
            view.IsOwn(IPAddress.Parse("10.8.0.6"))
                && !view.IsOwn(IPAddress.Parse("10.8.0.5"))
                && view.IsOnLink(IPAddress.Parse("10.8.0.5"))
        );
    }

    [Test]
    public void Multicast_DNS_runs_on_loopback_and_on_links_with_a_carrier_and_a_usable_address()
    {
        var links = KernelLinks.Parse(
            [Link(1, "lo", Loopback), Link(2, "eth0", Ethernet), Link(3, "eth1", Unplugged), Link(4, "tun0", Tunnel)],
            [
                Address(1, "127.0.0.1", 8),
                Address(1, "::1", 128),
                Address(2, "10.0.0.1", 8),
                Address(2, "fe80::1", 64, tentative: true),
                Address(3, "10.1.0.1", 16),
                Address(4, "10.8.0.6", 32),
            ]
        );

        Assert.That(
            new NetworkView(links).MulticastPaths.Select(path => $"{path.Interface} {path.Family}"),
            Is.EqualTo(["1 InterNetwork", "2 InterNetwork"])
        );
    }

    [Test]
    public void A_view_differs_only_for_a_real_change_or_a_wake_up()
    {
        static NetworkView View(string address = "10.0.0.1", int carrierChanges = 1) =>
            new(
                KernelLinks.Parse(
                    [
                        [.. Link(2, "eth0", Ethernet), .. Attribute(35, BitConverter.GetBytes(carrierChanges))],
                    ],
                    [Address(2, address, 8)]
                )
            );

        Assert.That(
            new[] { View(), View("10.0.0.2"), View(carrierChanges: 3), View() with { Epoch = 1 } }.Select(
                View().IsSameAs
            ),
            Is.EqualTo([true, false, false, false])
        );
    }

    [Test]
    public void The_running_kernel_lists_its_loopback_interface() =>
        Assert.That(
            KernelLinks.Read().First(link => link.IsLoopback).Addresses.Select(own => own.Network.ToString()),
            Does.Contain("127.0.0.0/8")
        );

    [TestCase("unix:path=/run/dbus/system_bus_socket", "/run/dbus/system_bus_socket")]
    [TestCase("unix:guid=12,path=/my%20bus", "/my bus")]
    [TestCase("unix:abstract=/tmp/bus", null)]
    [TestCase("tcp:host=localhost,port=1", null)]
    public void Only_a_bus_with_a_socket_file_can_be_watched_for(string address, string? path) =>
        Assert.That(SocketFileWatch.PathOf(address), Is.EqualTo(path));

    private static byte[] Link(int index, string name, int flags) =>
        [
            0,
            0,
            0,
            0,
            .. BitConverter.GetBytes(index),
            .. BitConverter.GetBytes(flags),
            0,
            0,
            0,
            0,
            .. Attribute(3, Encoding.ASCII.GetBytes(name + '\0')),
        ];

    private static byte[] Address(int index, string local, byte prefix, string? peer = null, bool tentative = false) =>
        [
            0,
            prefix,
            (byte)(tentative ? 0x40 : 0),
            0,
            .. BitConverter.GetBytes(index),
            .. Attribute(1, IPAddress.Parse(peer ?? local).GetAddressBytes()),
            .. peer is null ? [] : Attribute(2, IPAddress.Parse(local).GetAddressBytes()),
        ];

    private static byte[] Attribute(ushort type, byte[] value) =>
        [
            .. BitConverter.GetBytes((ushort)(4 + value.Length)),
            .. BitConverter.GetBytes(type),
            .. value,
            .. new byte[-value.Length & 3],
        ];
}
