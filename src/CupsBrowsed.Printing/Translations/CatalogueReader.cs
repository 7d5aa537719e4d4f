using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>Reads CUPS's catalogues. They share one buffer and their keys, since together they are megabytes.</summary>
internal sealed class CatalogueReader
{
    private const int MaxPhraseLength = 24;
    private const int MaxFileBytes = 8 << 20;

    /// <summary>The name under which each key is kept.</summary>
    private readonly Dictionary<string, string> names = [];
    private readonly Dictionary<string, string> texts = [];
    private readonly byte[] buffer = new byte[32 * 1024];

    private static ReadOnlySpan<byte> EntryStart => "\nmsgid "u8;

    /// <summary>Keeps what could be a label and is translated. Any such entry is one line long.</summary>
    public TextTable Read(string path, TextTable? english)
    {
        texts.Clear();
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
            var carried = 0;
            var hasMore = true;
            while (hasMore && file.Position < MaxFileBytes)
            {
                var room = buffer.AsSpan(carried);
                var part = buffer.AsSpan(0, carried + file.ReadAtLeast(room, room.Length, throwOnEndOfStream: false));
                hasMore = part.Length == buffer.Length;

                // The last entry may go on in the next part.
                var end = hasMore && part.LastIndexOf(EntryStart) is > 0 and var last ? last : part.Length;
                AddLabels(part[..end], english);
                part[end..].CopyTo(buffer);
                carried = part.Length - end;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // That language's users see English.
        }

        return new TextTable(texts);
    }

    private void AddLabels(ReadOnlySpan<byte> rest, TextTable? english)
    {
        while (rest.IndexOf(EntryStart) is >= 0 and var start)
        {
            rest = rest[(start + EntryStart.Length)..];
            var id = TakeLine(ref rest);
            if (!rest.StartsWith("msgstr "u8) || rest.StartsWith("msgstr \"\""u8) || !MayBeLabel(id.Trim("\"\r"u8)))
            {
                continue;
            }

            var value = rest["msgstr ".Length..];
            var (key, text) = (Unquoted(id), SafeText.Line(Unquoted(TakeLine(ref value)), PpdText.MaxLabelBytes));
            var name = names.GetValueOrDefault(key) ?? (names[key] = StringsFile.WithPpdSize(key));
            if (text.Length > 0 && text != key && text != english?.Find(name))
            {
                texts.TryAdd(name, text);
            }
        }
    }

    /// <summary>An IPP attribute or value that we offer, or one of the short phrases of CUPS's own PPDs.</summary>
    private static bool MayBeLabel(ReadOnlySpan<byte> id) =>
        id.StartsWith("media."u8)
        || id.StartsWith("media-source"u8)
        || id.StartsWith("media-type"u8)
        || id.StartsWith("output-bin"u8)
        || id.StartsWith("finishing"u8)
        || id.StartsWith("sides"u8)
        || id.StartsWith("print-"u8)
        || (id.Length is > 0 and <= MaxPhraseLength && id[0] < 'a' && !id.ContainsAny("%:.\\"u8));

    private static ReadOnlySpan<byte> TakeLine(ref ReadOnlySpan<byte> rest)
    {
        var line = rest.IndexOf((byte)'\n') is >= 0 and var end ? rest[..end] : rest;
        rest = rest[Math.Min(line.Length + 1, rest.Length)..];
        return line;
    }

    private static string Unquoted(ReadOnlySpan<byte> quoted)
    {
        var text = Encoding.UTF8.GetString(quoted).AsSpan();
        return StringsFile.TakeQuoted(ref text) ?? "";
    }
}
