using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>One language's texts, as UTF-8 in one array. As strings in a dictionary they take four times the memory.</summary>
internal sealed class TextTable
{
    private readonly string[] keys;
    private readonly int[] starts;
    private readonly byte[] texts;

    public TextTable(Dictionary<string, string> entries)
    {
        keys = [.. entries.Keys];
        Array.Sort(keys, StringComparer.Ordinal);
        starts = new int[keys.Length + 1];
        texts = new byte[entries.Values.Sum(Encoding.UTF8.GetByteCount)];
        for (var i = 0; i < keys.Length; i++)
        {
            starts[i + 1] = starts[i] + Encoding.UTF8.GetBytes(entries[keys[i]], texts.AsSpan(starts[i]));
        }
    }

    public string? Find(string key) =>
        Array.BinarySearch(keys, key, StringComparer.Ordinal) is >= 0 and var index
            ? Encoding.UTF8.GetString(texts.AsSpan(starts[index]..starts[index + 1]))
            : null;
}
