using System.Buffers.Binary;

namespace CupsBrowsed.NameLookup;

/// <summary>Packs questions and known answers into as few packets as hold them (RFC 6762, section 7).</summary>
internal sealed class QueryWriter
{
    /// <summary>Fits the smallest MTU that IPv6 allows, so no query is fragmented.</summary>
    public const int MaxPacket = 1232;

    private const int Flags = 2,
        QuestionCount = 4,
        AnswerCount = 6;
    private const int Internet = 1,
        MoreKnownAnswersFollow = 0x0200;

    private readonly List<byte[]> packets = [];
    private readonly Dictionary<DnsName, int> offsets = [];

    // An entry is written before it is known to fit.
    private readonly byte[] buffer = new byte[MaxPacket + (3 * DnsName.MaxLength)];
    private int length = DnsReader.HeaderLength;

    public static List<byte[]> Write(
        IEnumerable<Question> questions,
        Func<Question, IEnumerable<DnsRecord>> knownPointers
    )
    {
        var writer = new QueryWriter();
        var known = new List<DnsRecord>();

        // Known answers must follow their question at once, so those few questions share a packet of their own if need be.
        var browsing = questions.ToLookup(question => question.Type == DnsType.Ptr);
        foreach (var question in browsing[true])
        {
            writer.Append(QuestionCount, () => writer.WriteQuestion(question));
            known.AddRange(knownPointers(question));
        }

        known.ForEach(answer => writer.Append(AnswerCount, () => writer.WritePointer(answer)));
        if (known.Count > 0)
        {
            writer.EndPacket();
        }

        foreach (var question in browsing[false])
        {
            writer.Append(QuestionCount, () => writer.WriteQuestion(question));
        }

        writer.EndPacket();
        return writer.packets;
    }

    private void Append(int counter, Action write)
    {
        var before = length;
        write();
        if (length > MaxPacket)
        {
            length = before;
            SetWord(Flags, counter == AnswerCount ? MoreKnownAnswersFollow : 0);
            EndPacket();
            write();
        }

        SetWord(counter, BinaryPrimitives.ReadUInt16BigEndian(buffer.AsSpan(counter)) + 1);
    }

    private void EndPacket()
    {
        if (length > DnsReader.HeaderLength)
        {
            packets.Add(buffer[..length]);
        }

        length = DnsReader.HeaderLength;
        Array.Clear(buffer, 0, length);
        offsets.Clear();
    }

    // Never with the bit that asks for a unicast reply, which only one of the programs that share the port would get.
    private void WriteQuestion(Question question) => WriteHead(question.Name, question.Type);

    private void WritePointer(DnsRecord record)
    {
        WriteHead(record.Name, record.Type);
        BinaryPrimitives.WriteUInt32BigEndian(buffer.AsSpan(length), record.Ttl);
        var data = length += 6;
        WriteName(record.Data.Target);
        SetWord(data - 2, length - data);
    }

    private void WriteHead(DnsName name, DnsType type)
    {
        WriteName(name);
        WriteWord((int)type);
        WriteWord(Internet);
    }

    private void WriteName(DnsName name)
    {
        for (; !name.IsRoot; name = name.Parent)
        {
            if (offsets.TryGetValue(name, out var offset))
            {
                WriteWord(0xC000 | offset);
                return;
            }

            offsets[name] = length;
            var label = name.Wire[..(1 + name.FirstLabel.Length)];
            label.CopyTo(buffer.AsSpan(length));
            length += label.Length;
        }

        buffer[length++] = 0;
    }

    private void WriteWord(int value)
    {
        SetWord(length, value);
        length += 2;
    }

    private void SetWord(int at, int value) => BinaryPrimitives.WriteUInt16BigEndian(buffer.AsSpan(at), (ushort)value);
}
