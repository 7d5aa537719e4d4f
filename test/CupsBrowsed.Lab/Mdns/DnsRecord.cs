using System.Net;
using System.Net.Sockets;
using System.Text;

namespace CupsBrowsed.Lab;

public enum DnsType
{
    A = 1,
    Pointer = 12,
    Txt = 16,
    Aaaa = 28,
    Srv = 33,
    Any = 255,
}

/// <summary>A resource record, encoded here so that the lab shares no DNS code with the daemon.</summary>
internal sealed record DnsRecord(byte[] Name, DnsType Type, int Ttl, byte[] Data)
{
    public string NameText { get; } = DnsQuery.TextOf(Name);

    public bool IsAddress => Type is DnsType.A or DnsType.Aaaa;

    /// <summary>The pointer first, then all that a browser needs to resolve it.</summary>
    public static DnsRecord[] Describe(DnsSdService service, IEnumerable<IPAddress> interfaceAddresses)
    {
        var type = EncodeName($"{service.Type}.local");
        var host = EncodeName(service.HostName);
        byte[] instance = [.. Counted(service.RawName ?? Encoding.UTF8.GetBytes(service.Name)), .. type];
        return
        [
            new(type, DnsType.Pointer, service.Ttl ?? 4500, instance),
            new(instance, DnsType.Srv, service.Ttl ?? service.HostTtl, [0, 0, 0, 0, .. Short(service.Port), .. host]),
            new(
                instance,
                DnsType.Txt,
                service.Ttl ?? 4500,
                service.Txt.IsEmpty ? [0] : [.. service.Txt.SelectMany(Counted)]
            ),
            .. (service.Addresses.IsEmpty ? interfaceAddresses : service.Addresses).Select(address => new DnsRecord(
                host,
                address.AddressFamily == AddressFamily.InterNetwork ? DnsType.A : DnsType.Aaaa,
                service.Ttl ?? service.HostTtl,
                address.GetAddressBytes()
            )),
        ];
    }

    /// <summary>Packs groups of records into responses that fit an Ethernet frame, never parting a group.</summary>
    public static IEnumerable<byte[]> Responses(IEnumerable<IReadOnlyList<DnsRecord>> groups)
    {
        List<byte> body = [];
        var count = 0;
        foreach (var group in groups)
        {
            byte[] encoded = [.. group.SelectMany(record => record.Encode())];
            if (count > 0 && body.Count + encoded.Length > 1400)
            {
                yield return Response(count, body);
                body.Clear();
                count = 0;
            }

            body.AddRange(encoded);
            count += group.Count;
        }

        if (count > 0)
        {
            yield return Response(count, body);
        }
    }

    private static byte[] Response(int count, List<byte> body) =>
        [0, 0, 0x84, 0, 0, 0, .. Short(count), 0, 0, 0, 0, .. body];

    private static byte[] EncodeName(string name) =>
        [
            .. name.Split('.', StringSplitOptions.RemoveEmptyEntries)
                .SelectMany(label => Counted(Encoding.UTF8.GetBytes(label))),
            0,
        ];

    private static byte[] Counted(byte[] bytes) => [checked((byte)bytes.Length), .. bytes];

    private static byte[] Short(int value) => [(byte)(value >> 8), (byte)value];

    // All but pointers belong to one responder, and so carry the cache-flush bit.
    private byte[] Encode() =>
        [
            .. Name,
            .. Short((int)Type),
            .. Short(Type == DnsType.Pointer ? 1 : 0x8001),
            .. Short(Ttl >> 16),
            .. Short(Ttl),
            .. Short(Data.Length),
            .. Data,
        ];
}
