namespace CupsBrowsed.Printing;

/// <summary>The names of options and choices in each language that the installed CUPS has a catalogue for.</summary>
public sealed class Catalogues
{
    private const string English = "en";

    private static readonly Lazy<Catalogues> OfSystem = new(() => Read("/usr/share/cups/locale", "/usr/share/locale"));

    private readonly TextTable? english;

    private Catalogues(SortedDictionary<string, string> files)
    {
        var reader = new CatalogueReader();
        english = files.Remove(English, out var path) ? reader.Read(path, null) : null;
        Languages = [.. files.Select(file => (file.Key, reader.Read(file.Value, english)))];
    }

    /// <summary>Read once, when first asked for.</summary>
    public static Catalogues Installed => OfSystem.Value;

    /// <summary>All but English. A size stands under <c>media.</c> and its PPD name.</summary>
    internal ImmutableArray<(string Language, TextTable Texts)> Languages { get; }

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

    internal string? InEnglish(string key) => english?.Find(key);
}
