using System.Buffers.Binary;

namespace CupsBrowsed.Ipp;

/// <summary>Decodes RFC 8010 messages, forgiving the slips of real printers where the meaning stays clear.</summary>
public ref struct IppReader
{
    private const int HeaderLength = 8;
    private const byte FirstValueTag = 0x10;

    private readonly ReadOnlySpan<byte> data;
    private readonly IppLimits limits;
    private int position;
    private int valuesRead;

    private IppReader(ReadOnlySpan<byte> data, IppLimits limits)
    {
        this.data = data;
        this.limits = limits;
    }

    private readonly bool AtValue => position < data.Length && data[position] >= FirstValueTag;

    /// <exception cref="IppException">The message is malformed or past a limit.</exception>
    public static IppMessage Read(ReadOnlySpan<byte> data, IppLimits? limits = null) => Read(data, out _, limits);

    /// <summary>Also tells the message's length, which is where a document starts.</summary>
    public static IppMessage Read(ReadOnlySpan<byte> data, out int length, IppLimits? limits = null)
    {
        var reader = new IppReader(data, limits ?? IppLimits.Printer);
        var message = reader.ReadMessage();
        length = reader.position;
        return message;
    }

    private IppMessage ReadMessage()
    {
        var header = Take(HeaderLength);
        if (header[0] is not (1 or 2))
        {
            throw new IppException(IppFailure.Malformed, "the reply is not an IPP message");
        }

        var message = new IppMessage
        {
            Version = new IppVersion(header[0], header[1]),
            Code = BinaryPrimitives.ReadUInt16BigEndian(header[2..]),
            RequestId = BinaryPrimitives.ReadInt32BigEndian(header[4..]),
        };

        // Some printers leave out the end tag, or the tag of the first group.
        while (position < data.Length)
        {
            var tag = AtValue ? IppGroupTag.Operation : (IppGroupTag)Take(1)[0];
            if (tag == IppGroupTag.End)
            {
                break;
            }

            CountValue();
            var group = new IppGroup(tag);
            ReadAttributes(group, depth: 0);
            message.Groups.Add(group);
        }

        return message;
    }

    /// <summary>Reads up to the end of a group or, when <paramref name="depth"/> is above zero, of a collection.</summary>
    private void ReadAttributes(IppAttributes into, int depth)
    {
        if (depth > limits.Nesting)
        {
            throw new IppException(
                IppFailure.TooLarge,
                $"the IPP message nests collections more than {limits.Nesting} deep, the limit"
            );
        }

        string? name = null;
        var values = ImmutableArray.CreateBuilder<IppValue>();
        while (AtValue)
        {
            var tag = (IppTag)Take(1)[0];
            var ownName = TakeField();
            var content = TakeField();
            CountValue();
            if (tag == IppTag.EndCollection)
            {
                if (depth > 0)
                {
                    break;
                }

                continue;
            }

            // Some printers name a collection's members as if they were attributes.
            if (tag == IppTag.MemberName || !ownName.IsEmpty)
            {
                Flush(into, name, values);
                name = IppValueDecoder.DecodeText(tag == IppTag.MemberName ? content : ownName);
            }

            if (tag == IppTag.BeginCollection)
            {
                var members = new IppAttributes();
                ReadAttributes(members, depth + 1);
                values.Add(new IppCollection(members));
            }
            else if (tag != IppTag.MemberName)
            {
                values.Add(IppValueDecoder.Decode(tag, content));
            }
        }

        Flush(into, name, values);
    }

    private static void Flush(IppAttributes into, string? name, ImmutableArray<IppValue>.Builder values)
    {
        if (name is { Length: > 0 } && values.Count > 0)
        {
            into.Add(new IppAttribute(name, values.ToImmutable()));
        }

        values.Clear();
    }

    private void CountValue()
    {
        if (++valuesRead > limits.Values)
        {
            throw new IppException(
                IppFailure.TooLarge,
                $"the IPP message has more than {limits.Values} values, the limit"
            );
        }
    }

    private ReadOnlySpan<byte> TakeField() => Take(BinaryPrimitives.ReadUInt16BigEndian(Take(2)));

    private ReadOnlySpan<byte> Take(int count)
    {
        if (count > data.Length - position)
        {
            throw new IppException(IppFailure.Malformed, $"the IPP message is cut short after {data.Length} bytes");
        }

        if (count > limits.Bytes - position)
        {
            throw new IppException(
                IppFailure.TooLarge,
                $"the IPP message is larger than {limits.Bytes} bytes, the limit"
            );
        }

        position += count;
        return data.Slice(position - count, count);
    }
}
