using System.Net;

namespace CupsBrowsed.Lab;

/// <summary>An Ethernet segment. Link <c>n</c> is <c>10.n.0.0/16</c> and <c>fd00:n::/64</c>, and has no router.</summary>
public sealed class LabLink
{
    internal LabLink(SealedLab lab, int number)
    {
        Number = number;
        lab.Switch.Ip($"link add name {Bridge} up type bridge mcast_snooping 0 forward_delay 0");
    }

    public int Number { get; }

    public IPAddress Broadcast => IPAddress.Parse($"10.{Number}.255.255");

    internal string Bridge => $"link{Number}";
}
