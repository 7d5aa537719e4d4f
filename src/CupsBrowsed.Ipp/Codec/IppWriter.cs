using System.Buffers;
using System.Buffers.Binary;
using System.Diagnostics;
using System.Text;

namespace CupsBrowsed.Ipp;

/// <summary>Encodes messages by RFC 8010.</summary>
public sealed class IppWriter
{
    private readonly ArrayBufferWriter<byte> output = new(512);

    private IppWriter() { }

    /// <exception cref="IppException">A name or value is too long for the format.</exception>
    public static byte[] Write(IppMessage message)
    {
        var writer = new IppWriter();
        writer.output.Write<byte>([
            message.Version.Major,
            message.Version.Minor,
            .. Short(message.Code),
            .. Integer(message.RequestId),
        ]);
        foreach (var group in message.Groups)
        {
            writer.output.Write([(byte)group.Tag]);
            foreach (var attribute in group)
            {
                writer.WriteValues(attribute.Name, attribute.Values);
            }
        }

        writer.output.Write([(byte)IppGroupTag.End]);
        return writer.output.WrittenSpan.ToArray();
    }

    private void WriteValues(string name, ImmutableArray<IppValue> values)
    {
        foreach (var value in values.IsEmpty ? [new IppOutOfBand(IppTag.NoValue)] : values)
        {
            WriteEntry(value.Tag, name, Encode(value));
            name = "";
            if (value is IppCollection collection)
            {
                foreach (var member in collection.Members)
                {
                    WriteEntry(IppTag.MemberName, "", Encoding.UTF8.GetBytes(member.Name));
                    WriteValues("", member.Values);
                }

                WriteEntry(IppTag.EndCollection, "", []);
            }
        }
    }

    private void WriteEntry(IppTag tag, string name, byte[] content)
    {
        output.Write([(byte)tag]);
        WriteField(Encoding.UTF8.GetBytes(name));
        WriteField(content);
    }

    private void WriteField(byte[] content)
    {
        BinaryPrimitives.WriteInt16BigEndian(output.GetSpan(2), LengthOf(content));
        output.Advance(2);
        output.Write(content);
    }

    private static byte[] Encode(IppValue value) =>
        value switch
        {
            IppInteger integer => Integer(integer.Value),
            IppBoolean boolean => [boolean.Value ? (byte)1 : (byte)0],
            IppString { Tag: IppTag.TextWithLanguage or IppTag.NameWithLanguage } text =>
            [
                .. Field(Encoding.UTF8.GetBytes(text.Language ?? "en")),
                .. Field(Encoding.UTF8.GetBytes(text.Value)),
            ],
            IppString text => Encoding.UTF8.GetBytes(text.Value),
            IppRange range => [.. Integer(range.Lower), .. Integer(range.Upper)],
            IppResolution resolution => [.. Integer(resolution.X), .. Integer(resolution.Y), (byte)resolution.Unit],
            IppDateTime { Value: var time } =>
            [
                .. Short(time.Year),
                (byte)time.Month,
                (byte)time.Day,
                (byte)time.Hour,
                (byte)time.Minute,
                (byte)time.Second,
                (byte)(time.Millisecond / 100),
                time.Offset < TimeSpan.Zero ? (byte)'-' : (byte)'+',
                (byte)Math.Abs(time.Offset.Hours),
                (byte)Math.Abs(time.Offset.Minutes),
            ],
            IppOctets octets => [.. octets.Value],
            IppOutOfBand or IppCollection => [],
            _ => throw new UnreachableException(),
        };

    private static byte[] Field(byte[] content) => [.. Short(LengthOf(content)), .. content];

    private static short LengthOf(byte[] content) =>
        content.Length <= short.MaxValue
            ? (short)content.Length
            : throw new IppException(IppFailure.TooLarge, $"an IPP value is longer than {short.MaxValue} bytes");

    private static byte[] Short(int value) => [(byte)(value >> 8), (byte)value];

    private static byte[] Integer(int value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }
}
