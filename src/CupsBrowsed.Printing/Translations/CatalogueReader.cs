using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>Reads CUPS's catalogues. They share one buffer and their keys, since together they are megabytes.</summary>
internal sealed class CatalogueReader
{
    private const int MaxPhraseLength = 24;
    private const int MaxFileBytes = 8 << 20;

    /// <summary>The name under which each key is kept.</summary>
    private readonly Dictionary<string, string> names = [];
    private byte[] buffer = [];

    /// <summary>Keeps what could be a label and is translated. Any such entry is one line long.</summary>
    public Dictionary<string, string> Read(string path, Dictionary<string, string> english)
    {
        var texts = new Dictionary<string, string>();
        var rest = ReadBytes(path);
        while (rest.IndexOf("\nmsgid "u8) is >= 0 and var start)
        {
            rest = rest[(start + "\nmsgid ".Length)..];
            var id = TakeLine(ref rest);
            if (!rest.StartsWith("msgstr "u8) || rest.StartsWith("msgstr \"\""u8) || !MayBeLabel(id.Trim("\"\r"u8)))
            {
                continue;
            }

            var value = rest["msgstr ".Length..];
            var (key, text) = (Unquoted(id), SafeText.Line(Unquoted(TakeLine(ref value)), PpdText.MaxLabelBytes));
            var name = names.GetValueOrDefault(key) ?? (names[key] = StringsFile.WithPpdSize(key));
            if (text.Length > 0 && text != key && text != english.GetValueOrDefault(name))
            {
                texts.TryAdd(name, text);
            }
        }

        texts.TrimExcess();
        return texts;
    }

    private ReadOnlySpan<byte> ReadBytes(string path)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
            var length = (int)Math.Min(file.Length, MaxFileBytes);

            // With room to spare, which costs nothing until it is used.
            buffer = buffer.Length < length ? GC.AllocateUninitializedArray<byte>(2 * length) : buffer;
            return buffer.AsSpan(0, file.ReadAtLeast(buffer, length, throwOnEndOfStream: false));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // That language's users see English.
            return [];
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
