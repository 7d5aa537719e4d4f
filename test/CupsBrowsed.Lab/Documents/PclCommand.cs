namespace CupsBrowsed.Lab;

/// <summary>One command of PCL 5.</summary>
/// <param name="Name">What follows the escape, without the value: <c>*bW</c>, <c>E</c>. A form feed is itself.</param>
/// <param name="Value">Its whole part.</param>
/// <param name="Data">The bytes that the command announces.</param>
internal sealed record PclCommand(string Name, int Value = 0, byte[]? Data = null)
{
    private const byte Escape = 0x1B;

    /// <summary>The commands of each side that has been printed on, with those that lead up to it.</summary>
    public static List<List<PclCommand>> ReadPages(ReadOnlySpan<byte> data)
    {
        List<List<PclCommand>> pages = [];
        List<PclCommand> page = [];
        var isMarked = false;
        foreach (var command in ReadAll(data))
        {
            page.Add(command);
            isMarked |= command.Name is "*bW" or "*rA";
            var ejectsIfMarked = command is { Name: "E" or "&aG" } or { Name: "&lH", Value: 0 };
            if (command.Name == "\f" || (isMarked && ejectsIfMarked))
            {
                pages.Add(page);
                (page, isMarked) = ([], false);
            }
        }

        return pages;
    }

    private static List<PclCommand> ReadAll(ReadOnlySpan<byte> data)
    {
        List<PclCommand> commands = [];
        while (!data.IsEmpty)
        {
            if (data is [Escape, >= 0x21 and <= 0x2F, ..])
            {
                data = ReadSequence(data[1..], commands);
            }
            else if (data[0] is Escape or (byte)'\f')
            {
                data = data[0] == Escape ? data[1..] : data;
                commands.Add(new PclCommand($"{(char)data[0]}"));
                data = data[1..];
            }
            else
            {
                data = data[1..];
            }
        }

        return commands;
    }

    /// <summary>A letter in lower case says that another command of the same group follows.</summary>
    private static ReadOnlySpan<byte> ReadSequence(ReadOnlySpan<byte> data, List<PclCommand> commands)
    {
        var group = data[1] >= 0x60 ? $"{(char)data[0]}{(char)data[1]}" : $"{(char)data[0]}";
        data = data[group.Length..];
        var hasMore = true;
        while (hasMore)
        {
            var length = data.IndexOfAnyExceptInRange((byte)'+', (byte)'9');
            var value = double.TryParse(data[..length], out var number) ? (int)number : 0;
            var name = group + char.ToUpperInvariant((char)data[length]);
            var size = name is [.., 'W'] or "*bV" ? value : 0;
            commands.Add(new PclCommand(name, value, [.. data.Slice(length + 1, size)]));
            hasMore = data[length] >= 0x60;
            data = data[(length + 1 + size)..];
        }

        return data;
    }
}
