namespace CupsBrowsed.Daemon.Configuration;

internal static class Spelling
{
    private const int MaxLength = 64;

    /// <summary>The candidate that is fewest edits away, unless even that one has little in common with the word.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates) =>
        word.Length > MaxLength
            ? null
            : candidates
                .Select(candidate =>
                    (Text: candidate, Edits: Edits(word.ToUpperInvariant(), candidate.ToUpperInvariant()))
                )
                .Where(candidate => candidate.Edits <= Math.Max(word.Length, candidate.Text.Length) / 2)
                .OrderBy(candidate => candidate.Edits)
                .Select(candidate => candidate.Text)
                .FirstOrDefault();

    public static bool IsSlipFor(string word, string meant, int mostEdits = 1) =>
        word.Length <= MaxLength && Edits(word.ToUpperInvariant(), meant.ToUpperInvariant()) <= mostEdits;

    /// <summary>Insertions, deletions, replacements, and swaps of neighbours.</summary>
    private static int Edits(string from, string to)
    {
        var edits = new int[from.Length + 1, to.Length + 1];
        for (var i = 0; i <= from.Length; i++)
        {
            for (var j = 0; j <= to.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                            edits[i - 1, j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[from.Length, to.Length];
    }
}
