using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace CupsBrowsed.NameLookup;

/// <summary>
/// A domain name as the bytes that were sent, so that a label with dots or in any encoding can be asked for again.
/// Names that differ only in ASCII case are equal.
/// </summary>
internal sealed class DnsName : IEquatable<DnsName>
{
    /// <summary>Without the root's zero byte.</summary>
    public const int MaxLength = 255;

    public const int MaxLabelLength = 63;

    private readonly byte[] wire;
    private readonly int hash;

    /// <param name="wire">Well-formed labels, each after its length, without compression or the root's zero byte.</param>
    public DnsName(ReadOnlySpan<byte> wire)
    {
        this.wire = wire.ToArray();
        var folded = default(HashCode);
        foreach (var octet in wire)
        {
            folded.Add(Fold(octet));
        }

        hash = folded.ToHashCode();
    }

    public static DnsName Root { get; } = new([]);

    public static DnsName Local { get; } = Parse("local")!;

    public ReadOnlySpan<byte> Wire => wire;

    public bool IsRoot => wire.Length == 0;

    public ReadOnlySpan<byte> FirstLabel => IsRoot ? [] : wire.AsSpan(1, wire[0]);

    public DnsName Parent => IsRoot ? this : new DnsName(wire.AsSpan(1 + wire[0]));

    /// <summary>The first label as text. One that is not UTF-8 is taken as Latin-1.</summary>
    public string FirstLabelText => Decode(FirstLabel);

    /// <summary>A name in which every dot separates labels; null if it cannot be one.</summary>
    public static DnsName? Parse(string dotted) =>
        (dotted.EndsWith('.') ? dotted[..^1] : dotted)
            .Split('.')
            .Reverse()
            .Aggregate((DnsName?)Root, (name, label) => name?.Prepend(Encoding.UTF8.GetBytes(label)));

    /// <summary>Null if the label or the result has an impossible length.</summary>
    public DnsName? Prepend(ReadOnlySpan<byte> label) =>
        label.Length is > 0 and <= MaxLabelLength && 1 + label.Length + wire.Length <= MaxLength
            ? new DnsName([(byte)label.Length, .. label, .. wire])
            : null;

    public bool IsBelow(DnsName domain) =>
        wire.Length > domain.wire.Length && Parent is var parent && (parent.Equals(domain) || parent.IsBelow(domain));

    /// <summary>In lower-case ASCII, with <c>\DDD</c> for any unusual byte: the same for equal names only.</summary>
    public string ToEscaped() =>
        Join(label =>
        {
            var text = new StringBuilder();
            foreach (var octet in label)
            {
                _ =
                    char.IsAsciiLetterOrDigit((char)octet) || octet is (byte)'-' or (byte)'_'
                        ? text.Append((char)Fold(octet))
                        : text.Append('\\').Append(octet.ToString("D3", CultureInfo.InvariantCulture));
            }

            return text.ToString();
        });

    /// <summary>For people and for URIs, without a final dot.</summary>
    public override string ToString() => Join(Decode);

    public bool Equals(DnsName? other)
    {
        if (other is null || other.hash != hash || other.wire.Length != wire.Length)
        {
            return false;
        }

        var same = 0;
        while (same < wire.Length && Fold(wire[same]) == Fold(other.wire[same]))
        {
            same++;
        }

        return same == wire.Length;
    }

    public override bool Equals(object? obj) => Equals(obj as DnsName);

    public override int GetHashCode() => hash;

    // A length byte is at most 63, which is below every letter.
    private static byte Fold(byte octet) => octet is >= (byte)'A' and <= (byte)'Z' ? (byte)(octet | 0x20) : octet;

    private static string Decode(ReadOnlySpan<byte> label) =>
        (Utf8.IsValid(label) ? Encoding.UTF8 : Encoding.Latin1).GetString(label);

    private string Join(Func<ReadOnlySpan<byte>, string> format)
    {
        var labels = new List<string>();
        for (var at = 0; at < wire.Length; at += 1 + wire[at])
        {
            labels.Add(format(wire.AsSpan(at + 1, wire[at])));
        }

        return string.Join('.', labels);
    }
}
