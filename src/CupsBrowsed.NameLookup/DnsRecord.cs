using System.Buffers.Binary;
using System.Net;

namespace CupsBrowsed.NameLookup;

/// <summary>The record types that service discovery needs.</summary>
internal enum DnsType : ushort
{
    A = 1,
    Ptr = 12,
    Txt = 16,
    Aaaa = 28,
    Srv = 33,
}

/// <summary>What a record says, without its owner's name or its lifetime.</summary>
/// <param name="Bytes">The data, less any name at its end.</param>
/// <param name="Target">The name in a PTR or SRV record; the root for other types.</param>
internal sealed record RecordData(byte[] Bytes, DnsName Target)
{
    public int SrvPort => BinaryPrimitives.ReadUInt16BigEndian(Bytes.AsSpan(4));

    /// <summary>
    /// The address of an A or AAAA record that was heard on the given interface; null for one that names no host.
    /// </summary>
    public IPAddress? ToAddress(int heardOn)
    {
        var address = new IPAddress(Bytes);
        address = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
        return address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any) ? null
            : address.IsIPv6LinkLocal ? new IPAddress(Bytes, heardOn)
            : address;
    }

    /// <summary>The strings of a TXT record, up to any that overruns it.</summary>
    public IEnumerable<byte[]> TxtStrings()
    {
        for (var at = 0; at < Bytes.Length && at + Bytes[at] < Bytes.Length; at += 1 + Bytes[at])
        {
            yield return Bytes[(at + 1)..(at + 1 + Bytes[at])];
        }
    }

    public bool Equals(RecordData? other) =>
        other is not null && Target.Equals(other.Target) && Bytes.AsSpan().SequenceEqual(other.Bytes);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(Bytes);
        hash.Add(Target.GetHashCode());
        return hash.ToHashCode();
    }
}

/// <summary>A record as it arrived in a response.</summary>
/// <param name="Name">Its owner.</param>
/// <param name="Type">Its type.</param>
/// <param name="Data">What it says.</param>
/// <param name="Ttl">Its lifetime in seconds; zero is a goodbye.</param>
/// <param name="FlushesCache">It replaces older records of its name and type.</param>
internal sealed record DnsRecord(DnsName Name, DnsType Type, RecordData Data, uint Ttl, bool FlushesCache);
