using System.Net.Sockets;

namespace CupsBrowsed.NameLookup;

/// <param name="Interface">An interface's index, or <see cref="Everywhere"/>.</param>
/// <param name="Name">The records' owner.</param>
/// <param name="Type">The records' type.</param>
internal sealed record Question(int Interface, DnsName Name, DnsType Type)
{
    public const int Everywhere = -1;

    /// <summary>Linux gives the loopback interface this index in every network namespace.</summary>
    public const int Loopback = 1;
}

/// <summary>One IP version on one interface: multicast DNS treats each as a network of its own.</summary>
internal sealed record LinkPath(int Interface, AddressFamily Family);
