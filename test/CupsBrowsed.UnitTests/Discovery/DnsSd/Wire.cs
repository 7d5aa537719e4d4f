using System.Net;
using System.Text;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.NameLookup;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

/// <summary>Writes responses byte by byte, and reads queries back.</summary>
internal static class Wire
{
    public static DnsName Name(string dotted) => DnsName.Parse(dotted)!;

    public static DnsName Instance(string name, string type = "_ipp._tcp") =>
        Name($"{type}.local").Prepend(Encoding.UTF8.GetBytes(name))!;

    public static byte[] Response(params byte[][] records) =>
        [0, 0, 0x84, 0, 0, 0, .. Word(records.Length), 0, 0, 0, 0, .. records.SelectMany(record => record)];

    public static byte[] Record(byte[] name, DnsType type, int ttl, byte[] data, bool flush = true) =>
        [
            .. name,
            .. Word((int)type),
            .. Word(flush ? 0x8001 : 1),
            .. Word(ttl >> 16),
            .. Word(ttl),
            .. Word(data.Length),
            .. data,
        ];

    public static byte[] Ptr(DnsName instance, int ttl = 4500, bool flush = false) =>
        Record(Bytes(instance.Parent), DnsType.Ptr, ttl, Bytes(instance), flush);

    public static byte[] Srv(DnsName instance, string host = "laser.local", int port = 631, int ttl = 120) =>
        Record(Bytes(instance), DnsType.Srv, ttl, [0, 0, 0, 0, .. Word(port), .. Bytes(Name(host))]);

    public static byte[] Txt(DnsName instance, params string[] entries) =>
        Txt(instance, [.. entries.Select(Encoding.UTF8.GetBytes)]);

    public static byte[] Txt(DnsName instance, byte[][] entries) =>
        Record(Bytes(instance), DnsType.Txt, 4500, [.. entries.SelectMany(entry => entry.Prepend((byte)entry.Length))]);

    public static byte[] Address(string address, string host = "laser.local", int ttl = 120) =>
        Record(
            Bytes(Name(host)),
            address.Contains(':') ? DnsType.Aaaa : DnsType.A,
            ttl,
            IPAddress.Parse(address).GetAddressBytes()
        );

    public static byte[][] Printer(DnsName instance, string host = "laser.local", string address = "10.0.0.9") =>
        [Ptr(instance), Srv(instance, host), Txt(instance, "rp=ipp/print"), Address(address, host)];

    public static byte[] Bytes(DnsName name) => [.. name.Wire, 0];

    public static SentQuery ReadQuery(MdnsQuerier.Query query, TimeSpan at)
    {
        var packet = query.Packet;
        var questions = new List<Question>();
        var position = DnsReader.HeaderLength;
        for (var left = (packet[4] << 8) | packet[5]; left > 0; left--)
        {
            var end = DnsReader.EndOfName(packet, position);
            questions.Add(
                new Question(query.Path.Interface, DnsReader.ReadName(packet, position)!, (DnsType)packet[end + 1])
            );
            position = end + 4;
        }

        var known = DnsReader.ReadResponse([0, 0, 0x84, .. packet[3..]]);
        return new SentQuery(at.TotalSeconds, query.Path, questions, known, (packet[2] & 2) != 0, packet.Length);
    }

    private static byte[] Word(int value) => [(byte)(value >> 8), (byte)value];
}

internal sealed record SentQuery(
    double At,
    LinkPath Path,
    List<Question> Questions,
    List<DnsRecord> KnownAnswers,
    bool IsContinued,
    int Length
);
