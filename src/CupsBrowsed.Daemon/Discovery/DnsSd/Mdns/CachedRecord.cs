using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;

internal sealed class CachedRecord(Question question, AddressFamily family, RecordData data, IPAddress sender)
{
    /// <summary>About what the objects that follow one record take, here and in the table of services.</summary>
    private const int Overhead = 400;

    public Question Question => question;

    public AddressFamily Family => family;

    public RecordData Data => data;

    /// <summary>The first to send it, whose allowance it counts against.</summary>
    public IPAddress Sender => sender;

    public int Cost => CostOf(question, data);

    public TimeSpan Received { get; set; }

    public TimeSpan Lifetime { get; set; }

    public int RefreshesAsked { get; set; }

    /// <summary>It goes when it is due, unless it is heard again, and until then it is no known answer.</summary>
    public bool IsLeaving { get; set; }

    public static int CostOf(Question question, RecordData data) =>
        Overhead + question.Name.Wire.Length + data.Bytes.Length + data.Target.Wire.Length;

    public RecordChange ToChange(bool isPresent) => new(question, family, data, isPresent, sender);
}
