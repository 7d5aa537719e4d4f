namespace CupsBrowsed.Lab;

/// <summary>TIFF's run-length coding, which both of HP's languages use.</summary>
internal static class PackBits
{
    public static byte[] Unpack(ReadOnlySpan<byte> data)
    {
        List<byte> bytes = [];
        while (!data.IsEmpty)
        {
            var code = (sbyte)data[0];
            data = data[1..];
            if (code >= 0)
            {
                bytes.AddRange(data[..(code + 1)]);
                data = data[(code + 1)..];
            }
            else if (code != sbyte.MinValue)
            {
                bytes.AddRange(Enumerable.Repeat(data[0], 1 - code));
                data = data[1..];
            }
        }

        return [.. bytes];
    }
}
