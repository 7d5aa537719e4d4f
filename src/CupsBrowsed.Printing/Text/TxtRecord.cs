using System.Text;
using System.Text.Unicode;

namespace CupsBrowsed.Printing;

/// <summary>
/// The keys and values of a DNS-SD TXT record (RFC 6763, section 6). Keys ignore case; the first of two counts.
/// </summary>
public sealed class TxtRecord : IEquatable<TxtRecord>
{
    /// <summary>A whole mDNS packet holds at most 9,000 bytes, and real records stay under 1,500.</summary>
    public const int MaxCharacters = 9000;

    public const int MaxKeys = 200;

    private readonly KeyValuePair<string, string>[] entries;

    private TxtRecord(KeyValuePair<string, string>[] entries) => this.entries = entries;

    public static TxtRecord Empty { get; } = new([]);

    public IReadOnlyList<KeyValuePair<string, string>> Entries => entries;

    /// <summary>The value, which is empty for a key without one, or null for an absent key.</summary>
    public string? this[string key]
    {
        get
        {
            foreach (var entry in entries)
            {
                if (entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase))
                {
                    return entry.Value;
                }
            }

            return null;
        }
    }

    /// <summary>Reads the record's strings. One that is not UTF-8 is taken as Latin-1.</summary>
    public static TxtRecord Parse(IEnumerable<byte[]> strings) =>
        Parse(strings.Select(bytes => (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes)));

    public static TxtRecord Parse(params IEnumerable<string> strings)
    {
        var entries = new List<KeyValuePair<string, string>>();
        var keys = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var characters = 0;
        foreach (var item in strings)
        {
            characters += item.Length + 1;
            if (characters > MaxCharacters || entries.Count == MaxKeys)
            {
                break;
            }

            var pair = item.Split('=', 2);
            if (pair[0].Length > 0 && keys.Add(pair[0]))
            {
                entries.Add(new(pair[0], pair.Length == 2 ? pair[1] : ""));
            }
        }

        // Avahi reverses the order, and equal records must compare equal whichever browser saw them.
        return new TxtRecord([.. entries.OrderBy(entry => entry.Key, StringComparer.OrdinalIgnoreCase)]);
    }

    /// <summary>True for <c>T</c>, false for <c>F</c>, and null for anything else.</summary>
    public bool? Flag(string key) =>
        this[key] switch
        {
            "T" or "t" => true,
            "F" or "f" => false,
            _ => null,
        };

    /// <summary>The items of a comma-separated value, such as <c>pdl</c>.</summary>
    public string[] List(string key) =>
        (this[key] ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    public bool Equals(TxtRecord? other) =>
        other is not null
        && entries.Length == other.entries.Length
        && entries
            .Zip(other.entries)
            .All(pair => pair.First.Key == pair.Second.Key && pair.First.Value == pair.Second.Value);

    public override bool Equals(object? obj) => Equals(obj as TxtRecord);

    public override int GetHashCode() =>
        entries.Aggregate(0, (hash, entry) => HashCode.Combine(hash, entry.Key, entry.Value));
}
