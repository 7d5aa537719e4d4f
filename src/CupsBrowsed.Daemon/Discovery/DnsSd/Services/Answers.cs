using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>The records that answer a question now, oldest first.</summary>
internal sealed class Answers
{
    public const int MaxAddresses = 16;

    private const int MaxRecords = 64;

    private readonly List<RecordChange> records = new(1);

    public IReadOnlyList<RecordChange> All => records;

    public RecordData? Newest => records.Count > 0 ? records[^1].Data : null;

    public void Apply(RecordChange change)
    {
        records.RemoveAll(known =>
            known.Family == change.Family
            && known.Question.Interface == change.Question.Interface
            && known.Data.Equals(change.Data)
        );
        if (change.IsPresent)
        {
            records.Add(change);
            records.RemoveRange(0, Math.Max(0, records.Count - MaxRecords));
        }
    }

    /// <summary>IPv4, then routable IPv6, then link-local, in an order that does not depend on how they arrived.</summary>
    public ImmutableArray<IPAddress> ToAddresses() =>
        [
            .. records
                .Select(record => record.Data.ToAddress(record.Question.Interface))
                .OfType<IPAddress>()
                .Distinct()
                .OrderBy(address => $"{Rank(address)}{address}", StringComparer.Ordinal)
                .Take(MaxAddresses),
        ];

    private static int Rank(IPAddress address) =>
        address.AddressFamily == AddressFamily.InterNetwork
            ? (address.GetAddressBytes() is [169, 254, ..] ? 2 : 0)
            : (address.IsIPv6LinkLocal ? 3 : 1);
}
