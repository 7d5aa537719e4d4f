using System.Buffers.Binary;
using System.Net;
using System.Text;

namespace CupsBrowsed.Lab;

/// <param name="Name">Its labels joined by dots, such as <c>_ipp._tcp.local</c>.</param>
/// <param name="Type">The records that it asks for.</param>
public sealed record DnsQuestion(string Name, DnsType Type);

/// <summary>A query that a responder heard.</summary>
/// <param name="At">When.</param>
/// <param name="Sender">From whom.</param>
/// <param name="Questions">None in a packet that continues a list of known answers.</param>
/// <param name="KnownAnswers">The instances that the sender says it knows, with the seconds that they have left.</param>
public sealed record DnsQuery(
    DateTime At,
    IPEndPoint Sender,
    ImmutableArray<DnsQuestion> Questions,
    ImmutableDictionary<string, int> KnownAnswers
)
{
    /// <summary>Whether more known answers follow in the sender's next packet.</summary>
    public bool Truncated { get; private init; }

    internal DnsQuery ContinuedBy(DnsQuery next) =>
        next with
        {
            Questions = Questions.AddRange(next.Questions),
            KnownAnswers = KnownAnswers.SetItems(next.KnownAnswers),
        };

    /// <summary>Null for a response, or a packet that is cut short.</summary>
    internal static DnsQuery? Parse(ReadOnlySpan<byte> packet, IPEndPoint sender)
    {
        try
        {
            return packet[2] >= 0x80 ? null : ParseQuery(packet, sender);
        }
        catch (Exception error) when (error is ArgumentOutOfRangeException or IndexOutOfRangeException)
        {
            return null;
        }
    }

    internal static string TextOf(ReadOnlySpan<byte> name)
    {
        var position = 0;
        return ReadName(name, ref position);
    }

    private static DnsQuery ParseQuery(ReadOnlySpan<byte> packet, IPEndPoint sender)
    {
        var position = 12;
        var questions = ImmutableArray.CreateBuilder<DnsQuestion>();
        for (var left = Short(packet, 4); left > 0; left--, position += 4)
        {
            questions.Add(new DnsQuestion(ReadName(packet, ref position), (DnsType)Short(packet, position)));
        }

        var known = ImmutableDictionary.CreateBuilder<string, int>(StringComparer.OrdinalIgnoreCase);
        for (var left = Short(packet, 6); left > 0; left--)
        {
            ReadName(packet, ref position);
            var data = position + 10;
            if ((DnsType)Short(packet, position) == DnsType.Pointer)
            {
                known[ReadName(packet, ref data)] = BinaryPrimitives.ReadInt32BigEndian(packet[(position + 4)..]);
            }

            position += 10 + Short(packet, position + 8);
        }

        return new DnsQuery(DateTime.UtcNow, sender, questions.ToImmutable(), known.ToImmutable())
        {
            Truncated = (packet[2] & 2) != 0,
        };
    }

    private static string ReadName(ReadOnlySpan<byte> packet, ref int position)
    {
        List<string> labels = [];
        for (; packet[position] is > 0 and < 0xC0; position += 1 + packet[position])
        {
            labels.Add(Encoding.UTF8.GetString(packet.Slice(position + 1, packet[position])));
        }

        if (packet[position++] != 0)
        {
            // A pointer leads backwards, so cutting the packet here rules out a loop.
            var target = Short(packet, position - 1) & 0x3FFF;
            labels.Add(ReadName(packet[..(position++ - 1)], ref target));
        }

        return string.Join('.', labels);
    }

    private static int Short(ReadOnlySpan<byte> packet, int position) =>
        BinaryPrimitives.ReadUInt16BigEndian(packet[position..]);
}
