using System.Buffers.Binary;

namespace CupsBrowsed.Lab;

/// <summary>One operator of PCL XL, with the attributes before it and the data after it.</summary>
internal sealed record PclXlOperator(PclXlTag Tag, Dictionary<PclXlAttribute, double[]> Attributes)
{
    public byte[] Data { get; private set; } = [];

    public double[] this[PclXlAttribute attribute] => Attributes[attribute];

    /// <summary>Reads the little-endian binding, the only one in use.</summary>
    public static List<PclXlOperator> ReadAll(ReadOnlySpan<byte> data)
    {
        List<PclXlOperator> operators = [];
        Dictionary<PclXlAttribute, double[]> attributes = [];
        double[] value = [];
        data = data[(data.IndexOf((byte)'\n') + 1)..];
        while (!data.IsEmpty)
        {
            var tag = data[0];
            data = data[1..];
            switch (tag)
            {
                case >= 0xC0 and <= 0xE5:
                    value = ReadValue(ref data, tag);
                    break;
                case 0xF8 or 0xF9:
                    attributes[(PclXlAttribute)ReadNumber(ref data, type: tag - 0xF8)] = value;
                    break;
                case 0xFA or 0xFB:
                    var length = (int)ReadNumber(ref data, type: tag == 0xFA ? 2 : 0);
                    operators[^1].Data = [.. data[..length]];
                    data = data[length..];
                    break;
                case > (byte)' ':
                    operators.Add(new PclXlOperator((PclXlTag)tag, attributes));
                    attributes = [];
                    break;
            }
        }

        return operators;
    }

    /// <summary>The attribute's first number, or null without it.</summary>
    public int? Number(PclXlAttribute attribute) => (int?)Attributes.GetValueOrDefault(attribute)?[0];

    private static double[] ReadValue(ref ReadOnlySpan<byte> data, byte tag)
    {
        var count = (tag & 0xF8) switch
        {
            0xC0 => 1,
            0xD0 => 2,
            0xE0 => 4,
            _ => 0,
        };
        if (count == 0)
        {
            var lengthTag = (int)ReadNumber(ref data, type: 0);
            count = (int)ReadNumber(ref data, lengthTag & 7);
        }

        var numbers = new double[count];
        for (var index = 0; index < count; index++)
        {
            numbers[index] = ReadNumber(ref data, tag & 7);
        }

        return numbers;
    }

    private static double ReadNumber(ref ReadOnlySpan<byte> data, int type)
    {
        var (number, size) = type switch
        {
            0 => ((double)data[0], 1),
            1 => (BinaryPrimitives.ReadUInt16LittleEndian(data), 2),
            2 => (BinaryPrimitives.ReadUInt32LittleEndian(data), 4),
            3 => (BinaryPrimitives.ReadInt16LittleEndian(data), 2),
            4 => (BinaryPrimitives.ReadInt32LittleEndian(data), 4),
            _ => (BinaryPrimitives.ReadSingleLittleEndian(data), 4),
        };
        data = data[size..];
        return number;
    }
}
