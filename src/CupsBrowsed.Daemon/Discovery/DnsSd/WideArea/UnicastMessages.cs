using System.Buffers.Binary;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

/// <summary>Queries for a recursive name server, and its untrusted replies (RFC 1035, section 4). It never throws.</summary>
internal static class UnicastMessages
{
    /// <summary>The most that crosses any IPv6 path unfragmented.</summary>
    public const int MaxDatagram = 1232;

    public const string Refusal = "refuses to answer";

    private const int FormatError = 1;
    private const int ServerFailure = 2;
    private const int NoSuchName = 3;
    private const int NotImplemented = 4;
    private const int Refused = 5;

    /// <param name="id">What the reply has to repeat.</param>
    /// <param name="question">What to ask.</param>
    /// <param name="extended">Offer to take datagrams of more than 512 bytes (RFC 6891).</param>
    public static byte[] Query(ushort id, Question question, bool extended)
    {
        const byte RecursionDesired = 1;
        const byte Internet = 1;
        const byte OptType = 41;
        byte[] header = [(byte)(id >> 8), (byte)id, RecursionDesired, 0, 0, 1, 0, 0, 0, 0, 0, (byte)(extended ? 1 : 0)];
        byte[] offer = extended ? [0, 0, OptType, MaxDatagram >> 8, MaxDatagram & 0xFF, 0, 0, 0, 0, 0, 0] : [];
        return [.. header, .. question.Name.Wire, 0, 0, (byte)question.Type, 0, Internet, .. offer];
    }

    /// <summary>Whether it repeats our id and our question. Servers leave the question out of some errors.</summary>
    public static bool IsReplyTo(ReadOnlySpan<byte> packet, ushort id, Question question)
    {
        if (packet.Length < DnsReader.HeaderLength || Word(packet, 0) != id || (packet[2] & 0xF8) != 0x80)
        {
            return false;
        }

        if (Word(packet, 4) != 1)
        {
            return CodeOf(packet) is not (0 or NoSuchName);
        }

        var end = DnsReader.EndOfName(packet, DnsReader.HeaderLength);
        return end + 4 <= packet.Length
            && Word(packet, end) == (int)question.Type
            && question.Name.Equals(DnsReader.ReadName(packet, DnsReader.HeaderLength));
    }

    /// <summary>The reply is cut short, or the server is too old for the extended query.</summary>
    public static bool CallsForTcp(ReadOnlySpan<byte> reply) =>
        (reply[2] & 2) != 0 || CodeOf(reply) is FormatError or NotImplemented;

    /// <summary>The records may have another owner than was asked for, since the server follows aliases.</summary>
    /// <param name="reply">One that passed <see cref="IsReplyTo"/>.</param>
    /// <param name="type">What was asked for.</param>
    public static DnsReply Read(ReadOnlySpan<byte> reply, DnsType type)
    {
        var failure = CodeOf(reply) switch
        {
            0 or NoSuchName => null,
            ServerFailure => "cannot answer",
            Refused => Refusal,
            var code => $"answers with error {code}",
        };
        if (failure is not null)
        {
            return DnsReply.Failed(failure);
        }

        var sections = DnsReader.ReadSections(reply);
        if (!sections.HasAllAnswers)
        {
            return DnsReply.Failed("sends a damaged answer");
        }

        var records = sections.Answers.FindAll(record => record.Type == type);
        var seconds = records.Count > 0 ? records.Min(record => record.Ttl) : sections.NegativeTtl;
        return new DnsReply(
            [.. records.Select(record => record.Data).Distinct()],
            seconds is null ? null : TimeSpan.FromSeconds(seconds.Value)
        );
    }

    private static int CodeOf(ReadOnlySpan<byte> packet) => packet[3] & 0xF;

    private static int Word(ReadOnlySpan<byte> packet, int at) => BinaryPrimitives.ReadUInt16BigEndian(packet[at..]);
}
