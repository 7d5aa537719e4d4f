using System.Text;

namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>Quotation marks as keyboards and word processors write them.</summary>
internal static class QuotedText
{
    private const string DoubleMarks = "\"\u201C\u201D\u201E\u00AB\u00BB";
    private const string SingleMarks = "'\u2018\u2019\u201A";

    public static bool IsMark(char character) => MarksLike(character).Length > 0;

    public static bool IsDoubleMark(char character) => DoubleMarks.Contains(character, StringComparison.Ordinal);

    /// <summary>Where the quotation ends that begins at <paramref name="start"/>; -1 when none does, or it has no end.</summary>
    public static int EndOfQuotation(string text, int start) =>
        text.AsSpan(start + 1).IndexOfAny(MarksLike(text[start])) is >= 0 and var length ? start + 1 + length : -1;

    /// <summary>Without its marks, if the whole text is one quotation.</summary>
    public static string Unquote(string text) =>
        text.Length > 1 && EndOfQuotation(text, 0) == text.Length - 1 ? text[1..^1].Trim() : text;

    /// <summary>
    /// Splits at the separators outside quotation marks. Only a mark at the start of an item begins a quotation.
    /// </summary>
    public static List<string> Items(string text, string separators)
    {
        List<string> items = [];
        var item = new StringBuilder();
        for (var position = 0; position <= text.Length; position++)
        {
            if (position == text.Length || separators.Contains(text[position], StringComparison.Ordinal))
            {
                items.Add(item.ToString().Trim());
                item.Clear();
            }
            else if (item.Length == 0 && EndOfQuotation(text, position) is >= 0 and var end)
            {
                item.Append(text.AsSpan((position + 1)..end));
                position = end;
            }
            else
            {
                item.Append(text[position]);
            }
        }

        return items.FindAll(found => found.Length > 0);
    }

    private static string MarksLike(char character)
    {
        if (IsDoubleMark(character))
        {
            return DoubleMarks;
        }

        return SingleMarks.Contains(character, StringComparison.Ordinal) ? SingleMarks : "";
    }
}
