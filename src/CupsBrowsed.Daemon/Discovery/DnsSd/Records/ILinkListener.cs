using System.Net;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Records;

/// <summary>Hears what is multicast on a link, and asks single questions there. It belongs to one event loop.</summary>
internal interface ILinkListener
{
    /// <summary>The records of one response, with its path and sender.</summary>
    event Action<LinkPath, IPAddress, List<DnsRecord>>? Heard;

    /// <summary>The link may lead to another network now, or was cut off for a while.</summary>
    event Action<int>? MayHaveMoved;

    /// <summary>Those that are listened to.</summary>
    IEnumerable<int> Links { get; }

    /// <returns>False if it cannot be heard.</returns>
    bool Listen(int link);

    /// <returns>False if nothing could be sent.</returns>
    bool Ask(int link, IReadOnlyList<Question> questions, Func<Question, IEnumerable<DnsRecord>> knownPointers);
}
