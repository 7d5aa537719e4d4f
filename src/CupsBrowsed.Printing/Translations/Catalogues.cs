using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>The names of options and choices in each language that the installed CUPS has a catalogue for.</summary>
public sealed class Catalogues
{
    private const string English = "en";
    private const int MaxPhraseLength = 24;

    private static readonly Lazy<Catalogues> OfSystem = new(() => Read("/usr/share/cups/locale", "/usr/share/locale"));

    private readonly Dictionary<string, string> english;

    private Catalogues(SortedDictionary<string, string> files)
    {
        english = files.Remove(English, out var path) ? ReadFile(path, []) : [];
        Languages = [.. files.Select(file => (file.Key, ReadFile(file.Value, english)))];
    }

    /// <summary>Read once, when first asked for.</summary>
    public static Catalogues Installed => OfSystem.Value;

    /// <summary>All but English. A size stands under <c>media.</c> and its PPD name.</summary>
    internal ImmutableArray<(string Language, Dictionary<string, string> Texts)> Languages { get; }

    /// <summary>From each <c>FOLDER/LANGUAGE/cups_LANGUAGE.po</c>. A language's first file counts.</summary>
    public static Catalogues Read(params IEnumerable<string> folders)
    {
        var files = new SortedDictionary<string, string>(StringComparer.Ordinal);
        var listing = new EnumerationOptions { IgnoreInaccessible = true };
        foreach (var folder in folders.Where(Directory.Exists))
        {
            foreach (var home in Directory.EnumerateDirectories(folder, "*", listing))
            {
                var language = Path.GetFileName(home);
                var path = Path.Combine(home, $"cups_{language}.po");
                if (language is [_, _] or [_, _, '_', _, _] && File.Exists(path))
                {
                    files.TryAdd(language, path);
                }
            }
        }

        return new Catalogues(files);
    }

    internal string? InEnglish(string key) => english.GetValueOrDefault(key);

    /// <summary>Keeps what could be a label and is translated. Any such entry is one line long.</summary>
    private static Dictionary<string, string> ReadFile(string path, Dictionary<string, string> english)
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
            var name = StringsFile.WithPpdSize(key);
            if (text.Length > 0 && text != key && text != english.GetValueOrDefault(name))
            {
                texts.TryAdd(name, text);
            }
        }

        texts.TrimExcess();
        return texts;
    }

    private static ReadOnlySpan<byte> ReadBytes(string path)
    {
        try
        {
            return File.ReadAllBytes(path);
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
