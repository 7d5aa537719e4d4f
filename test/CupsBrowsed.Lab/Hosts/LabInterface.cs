using System.Net;

namespace CupsBrowsed.Lab;

[Flags]
public enum Addressing
{
    IPv4 = 1,

    /// <summary>Only <c>fe80::</c>.</summary>
    LinkLocal = 2,

    /// <summary>A unique local address beside the link-local one.</summary>
    IPv6 = LinkLocal | 4,
    Dual = IPv4 | IPv6,
}

/// <summary>
/// A host's connection to a link. Host <c>h</c> on link <c>n</c> is <c>10.n.0.h</c>, <c>fd00:n::h</c> and
/// <c>fe80::n:h</c>.
/// </summary>
public sealed class LabInterface
{
    private readonly LabHost host;

    internal LabInterface(LabHost host, LabLink link, Addressing addressing, int position)
    {
        this.host = host;
        Link = link;
        Addressing = addressing;
        Name = $"eth{position}";
        Index = position + 2;
        Address = IPAddress.Parse($"10.{link.Number}.0.{host.Number}");

        // The kernel reports the carrier up to a second late when both ends of a pair have the same index.
        var portIndex = 1000 + (host.Number * 16) + position;
        host.Lab.Switch.Ip(
            $"link add name port{portIndex} index {portIndex} type veth peer name {Name} "
                + $"index {Index} netns {host.Namespaces.ProcessId}",
            $"link set port{portIndex} master {link.Bridge} up"
        );
        host.Ip([$"link set {Name} addrgenmode none", .. AddressCommands(), $"link set {Name} up"]);
    }

    public LabLink Link { get; }

    public Addressing Addressing { get; }

    public string Name { get; }

    public int Index { get; }

    public IPAddress Address { get; private set; }

    public IPAddress Address6 => IPAddress.Parse($"fd00:{Link.Number}::{host.Number}");

    /// <summary>Without a zone, which differs from host to host.</summary>
    public IPAddress LinkLocal => IPAddress.Parse($"fe80::{Link.Number}:{host.Number}");

    /// <summary>The addresses that a host would announce here.</summary>
    public IEnumerable<IPAddress> Addresses
    {
        get
        {
            if (Addressing.HasFlag(Addressing.IPv4))
            {
                yield return Address;
            }

            if (Addressing.HasFlag(Addressing.LinkLocal))
            {
                yield return Addressing.HasFlag(Addressing.IPv6) ? Address6 : LinkLocal;
            }
        }
    }

    public void Down() => host.Ip($"link set {Name} down");

    public void Up() => host.Ip([.. AddressCommands(), $"link set {Name} up"]);

    /// <summary>Replaces the IPv4 address, as a new DHCP lease would.</summary>
    public void ChangeAddress(IPAddress address)
    {
        var old = Address;
        Address = address;
        host.Ip([$"address del {old}/16 dev {Name}", .. AddressCommands()]);
    }

    private IEnumerable<string> AddressCommands()
    {
        if (Addressing.HasFlag(Addressing.IPv4))
        {
            yield return $"address replace {Address}/16 broadcast + dev {Name}";
        }

        if (Addressing.HasFlag(Addressing.LinkLocal))
        {
            yield return $"address replace {LinkLocal}/64 dev {Name} nodad";
        }

        if (Addressing.HasFlag(Addressing.IPv6))
        {
            yield return $"address replace {Address6}/64 dev {Name} nodad";
        }
    }
}
