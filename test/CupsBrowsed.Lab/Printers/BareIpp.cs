using System.Buffers.Binary;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>An IPP request, read from RFC 8010 alone and not with the product's codec.</summary>
/// <param name="Operation">Its code.</param>
/// <param name="Id">The request id, as it came.</param>
/// <param name="Values">The first value of each attribute.</param>
/// <param name="Document">What follows the attributes.</param>
public sealed record BareRequest(int Operation, byte[] Id, Dictionary<string, byte[]> Values, byte[] Document)
{
    public bool HasDocument => Document.Length > 0;

    public static BareRequest Read(byte[] body)
    {
        var values = new Dictionary<string, byte[]>();
        var at = 8;
        byte[] Field()
        {
            var length = BinaryPrimitives.ReadUInt16BigEndian(body.AsSpan(at));
            at += 2 + length;
            return body[(at - length)..at];
        }

        while (body[at++] is var tag && tag != 3)
        {
            if (tag >= 0x10)
            {
                values.TryAdd(Encoding.ASCII.GetString(Field()), Field());
            }
        }

        return new BareRequest(BinaryPrimitives.ReadUInt16BigEndian(body.AsSpan(2)), body[4..8], values, body[at..]);
    }

    public string Text(string name) => Encoding.UTF8.GetString(Values.GetValueOrDefault(name) ?? []);

    public int Number(string name) =>
        Values.TryGetValue(name, out var value) ? BinaryPrimitives.ReadInt32BigEndian(value) : 0;
}

/// <summary>An IPP reply, written from RFC 8010 alone.</summary>
public sealed class BareReply
{
    private readonly List<byte> groups = [];
    private readonly int status;

    public BareReply(int status)
    {
        this.status = status;
        Group(1).Text(0x47, "attributes-charset", "utf-8").Text(0x48, "attributes-natural-language", "en");
    }

    /// <summary>An HTTP 200 without a body.</summary>
    public static BareReply Empty { get; } = new(0);

    /// <summary>The connection is closed instead.</summary>
    public static BareReply HangUp { get; } = new(0);

    public BareReply Group(byte tag)
    {
        groups.Add(tag);
        return this;
    }

    public BareReply Text(byte tag, string name, string value) => Add(tag, name, Encoding.UTF8.GetBytes(value));

    public BareReply Numbers(byte tag, string name, params int[] values)
    {
        foreach (var (index, value) in values.Index())
        {
            Add(
                tag,
                index == 0 ? name : "",
                [(byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value]
            );
        }

        return this;
    }

    public byte[] Encode(BareRequest request) =>
        this == Empty ? [] : [1, 1, (byte)(status >> 8), (byte)status, .. request.Id, .. groups, 3];

    private BareReply Add(byte tag, string name, byte[] value)
    {
        groups.AddRange([tag, 0, (byte)name.Length, .. Encoding.ASCII.GetBytes(name)]);
        groups.AddRange([(byte)(value.Length >> 8), (byte)value.Length, .. value]);
        return this;
    }
}
