using System.Globalization;
using System.Text;
using System.Text.Unicode;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>One datagram of the CUPS browse protocol: <c>type state uri "location" "info" "model" name=value ...</c></summary>
internal sealed record BrowsePacket(
    int Type,
    int State,
    QueueUri Uri,
    string Location,
    string Info,
    string MakeAndModel
)
{
    public const int Port = 631;

    /// <summary>The protocol allows 1,450, but the original sends up to this many.</summary>
    public const int MaxReceivedBytes = 2048;

    public const int MaxSentBytes = 1450;

    public ImmutableArray<KeyValuePair<string, string>> Options { get; init; } = [];

    public bool IsDeletion => (Type & PrinterTypeBits.Delete) != 0;

    /// <summary>The value of the first option of that name.</summary>
    public string? this[string option] => Options.FirstOrDefault(pair => pair.Key == option).Value;

    /// <summary>Like CUPS, this needs only the first three fields.</summary>
    public static BrowsePacket? Parse(ReadOnlySpan<byte> datagram, out string problem)
    {
        if (datagram.Length > MaxReceivedBytes)
        {
            problem = $"it is longer than {MaxReceivedBytes} bytes, the limit";
            return null;
        }

        var line = datagram.IndexOfAny("\r\n\0"u8) is >= 0 and var end ? datagram[..end] : datagram;
        var fields = new PacketFields((Utf8.IsValid(line) ? Encoding.UTF8 : Encoding.Latin1).GetString(line));
        if (Hex(fields.Word()) is not { } type || Hex(fields.Word()) is not { } state)
        {
            problem = "it does not begin with a printer type and a state";
            return null;
        }

        if (QueueUri.Parse(fields.Word()) is not { } uri)
        {
            problem = "its URI is not of the form ipp://host/printers/name";
            return null;
        }

        problem = "";
        return new BrowsePacket(type, state, uri, Text(fields.Quoted()), Text(fields.Quoted()), Text(fields.Quoted()))
        {
            Options = [.. fields.Options()],
        };
    }

    /// <summary>Options that do not fit are left out, so the ones that matter most should come first.</summary>
    public byte[] ToBytes()
    {
        var line = new StringBuilder().Append(CultureInfo.InvariantCulture, $"{Type:x} {State:x} {Uri}");
        var room = MaxSentBytes - line.Length - 1;
        foreach (var text in (string[])[Location, Info, MakeAndModel])
        {
            // Each has a third of the room.
            line.Append(" \"")
                .Append(ForOldClients(text, Math.Min(ListedQueues.MaxTextBytes, (room / 3) - 3)))
                .Append('"');
        }

        room = MaxSentBytes - Encoding.UTF8.GetByteCount(line.ToString()) - 1;
        foreach (var (name, value) in Options.Where(option => PacketFields.IsOptionName(option.Key)))
        {
            var clean = SafeText.Line(value);
            var option = $" {name}={(clean.Length == 0 || clean.Any(" \"'\\".Contains) ? Quote(clean) : clean)}";
            if (Encoding.UTF8.GetByteCount(option) is var size && size <= room)
            {
                line.Append(option);
                room -= size;
            }
        }

        return Encoding.UTF8.GetBytes(line.Append('\n').ToString());
    }

    private static int? Hex(string word) =>
        int.TryParse(
            word.AsSpan(word.StartsWith("0x", StringComparison.Ordinal) ? 2 : 0),
            NumberStyles.AllowHexSpecifier,
            CultureInfo.InvariantCulture,
            out var value
        )
            ? value
            : null;

    private static string Text(string text) => SafeText.Line(text, ListedQueues.MaxTextBytes);

    /// <summary>
    /// CUPS 1.5 and the original end a text at its first quotation mark, escaped or not, and then lose the rest.
    /// </summary>
    private static string ForOldClients(string text, int maxBytes)
    {
        var line = SafeText.Line(text.Replace('"', '\u201D'), maxBytes);

        // A reader that does unescape would take a last backslash together with the closing mark.
        return line.TrimEnd('\\', ' ');
    }

    private static string Quote(string text) =>
        $"\"{text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";
}
