using System.Buffers.Binary;

namespace CupsBrowsed.NameLookup;

/// <summary>
/// Reads untrusted DNS messages (RFC 1035, section 4). It never throws, and a bad record does not spoil the others.
/// </summary>
internal static class DnsReader
{
    public const int HeaderLength = 12;

    private const int MaxPointersInAName = 128;

    /// <summary>A response to a standard query without an error: all else is ignored (RFC 6762, section 18).</summary>
    public static bool IsResponse(ReadOnlySpan<byte> packet) =>
        packet.Length >= HeaderLength && (Word(packet, 2) & 0xF80F) == 0x8000;

    /// <summary>The answers and additional records of the types that we use, as far as the packet is readable.</summary>
    public static List<DnsRecord> ReadResponse(ReadOnlySpan<byte> packet)
    {
        if (!IsResponse(packet))
        {
            return [];
        }

        var sections = ReadSections(packet);
        sections.Answers.AddRange(sections.Additional);
        return sections.Answers;
    }

    /// <param name="packet">With a whole header.</param>
    public static DnsSections ReadSections(ReadOnlySpan<byte> packet)
    {
        const int Internet = 1;
        const int Flush = 0x8000;
        const DnsType StartOfAuthority = (DnsType)6;

        var at = HeaderLength;
        for (var questions = Word(packet, 4); questions > 0 && at < packet.Length; questions--)
        {
            at = EndOfName(packet, at) + 4;
        }

        var sections = new DnsSections();
        var answers = Word(packet, 6);
        var firstAdditional = answers + Word(packet, 8);
        var total = firstAdditional + Word(packet, 10);
        for (var index = 0; index < total; index++)
        {
            var fields = EndOfName(packet, at);
            var data = fields + 10;
            if (data > packet.Length || data + Word(packet, fields + 8) is var end && end > packet.Length)
            {
                sections.HasAllAnswers = index >= answers;
                break;
            }

            var type = (DnsType)Word(packet, fields);
            var recordClass = Word(packet, fields + 2);
            var ttl = BinaryPrimitives.ReadUInt32BigEndian(packet[(fields + 4)..]);
            if (index >= answers && index < firstAdditional)
            {
                sections.NegativeTtl ??= type == StartOfAuthority ? ttl : null;
            }
            else if (
                (recordClass & ~Flush) == Internet
                && ReadData(type, packet, data, end) is { } value
                && ReadName(packet, at) is { } name
            )
            {
                var section = index < answers ? sections.Answers : sections.Additional;
                section.Add(new DnsRecord(name, type, value, ttl, (recordClass & Flush) != 0));
            }

            at = end;
        }

        return sections;
    }

    /// <summary>Null for data that is malformed, or of a type that we do not use.</summary>
    public static RecordData? ReadData(DnsType type, ReadOnlySpan<byte> packet, int start, int end)
    {
        var data = packet[start..end];
        var beforeName = type == DnsType.Srv ? 6 : 0;
        return (type, data.Length) switch
        {
            (DnsType.A, 4) or (DnsType.Aaaa, 16) or (DnsType.Txt, _) => new RecordData(data.ToArray(), DnsName.Root),
            (DnsType.Ptr or DnsType.Srv, _)
                when EndOfName(packet, start + beforeName) <= end
                    && ReadName(packet, start + beforeName) is { } target => new RecordData(
                data[..beforeName].ToArray(),
                target
            ),
            _ => null,
        };
    }

    public static DnsName? ReadName(ReadOnlySpan<byte> packet, int at)
    {
        Span<byte> name = stackalloc byte[DnsName.MaxLength];
        int length = 0,
            pointers = 0;
        while (at < packet.Length)
        {
            int label = packet[at];
            if (label == 0)
            {
                return new DnsName(name[..length]);
            }

            if (label >= 0xC0 && at + 1 < packet.Length && ++pointers <= MaxPointersInAName)
            {
                at = Word(packet, at) & 0x3FFF;
            }
            else if (label <= DnsName.MaxLabelLength && at + label < packet.Length && length + label < name.Length)
            {
                packet.Slice(at, 1 + label).CopyTo(name[length..]);
                length += 1 + label;
                at += 1 + label;
            }
            else
            {
                break;
            }
        }

        return null;
    }

    /// <summary>Where the name at this place ends, which is past the packet's end if it is cut short.</summary>
    public static int EndOfName(ReadOnlySpan<byte> packet, int at)
    {
        while (at < packet.Length && packet[at] is > 0 and < 0xC0)
        {
            at += 1 + packet[at];
        }

        return at + (at < packet.Length && packet[at] != 0 ? 2 : 1);
    }

    private static int Word(ReadOnlySpan<byte> packet, int at) => BinaryPrimitives.ReadUInt16BigEndian(packet[at..]);
}

/// <summary>The records of one message.</summary>
internal sealed class DnsSections
{
    public List<DnsRecord> Answers { get; } = [];

    public List<DnsRecord> Additional { get; } = [];

    /// <summary>False when the message ends before its answers do.</summary>
    public bool HasAllAnswers { get; set; } = true;

    /// <summary>For how many seconds "there is no such record" holds (RFC 2308).</summary>
    public uint? NegativeTtl { get; set; }
}
