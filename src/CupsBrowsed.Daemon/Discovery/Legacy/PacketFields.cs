using System.Text;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>Takes the fields of a browse packet from left to right. A field that is absent reads as empty.</summary>
internal sealed class PacketFields(string line)
{
    private int position;

    private bool AtEnd => position >= line.Length;

    private bool InWord => !AtEnd && line[position] is not (' ' or '\t');

    public static bool IsOptionName(string name) =>
        name.Length > 0 && name.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '.');

    public string Word()
    {
        SkipSpace();
        var start = position;
        while (InWord)
        {
            position++;
        }

        return line[start..position];
    }

    public string Quoted()
    {
        SkipSpace();
        return !AtEnd && line[position] == '"' ? UpToQuote() : "";
    }

    /// <summary>The protocol quotes a value with spaces; CUPS itself put a backslash before each. Both are read.</summary>
    public IEnumerable<KeyValuePair<string, string>> Options()
    {
        for (SkipSpace(); !AtEnd; SkipSpace())
        {
            var option = new StringBuilder();
            while (InWord)
            {
                if (line[position] is '"' or '\'')
                {
                    option.Append(UpToQuote());
                    continue;
                }

                position += line[position] == '\\' && position + 1 < line.Length ? 1 : 0;
                option.Append(line[position++]);
            }

            if (option.ToString().Split('=', 2) is [var name, var value] && IsOptionName(name))
            {
                yield return new(name, SafeText.Line(value));
            }
        }
    }

    /// <summary>Old servers escaped nothing, so a backslash before any other character is itself.</summary>
    private string UpToQuote()
    {
        var quote = line[position++];
        var text = new StringBuilder();
        for (; !AtEnd && line[position] != quote; position++)
        {
            position +=
                line[position] == '\\'
                && position + 1 < line.Length
                && (line[position + 1] == '\\' || line[position + 1] == quote)
                    ? 1
                    : 0;
            text.Append(line[position]);
        }

        position = Math.Min(position + 1, line.Length);
        return text.ToString();
    }

    private void SkipSpace()
    {
        while (!AtEnd && !InWord)
        {
            position++;
        }
    }
}
