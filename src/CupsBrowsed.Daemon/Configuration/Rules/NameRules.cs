using System.Text;

namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>The original's three ways to clean a name. Users' scripts and saved options depend on the exact results.</summary>
internal static class NameRules
{
    /// <summary>For service names and cluster members: <c>Büro 2 @ srv-1</c> gives <c>B_ro_2_srv_1</c>.</summary>
    public static string Plain(string text) => Clean(text, "", '_');

    /// <summary>For models, remote queue names and clusters: <c>Acme Jet (v2.1)</c> gives <c>Acme-Jet-v2.1</c>.</summary>
    public static string Dotted(string text) => Clean(text, "_.", '-');

    /// <summary>For hosts. The original also keeps a slash, which CUPS refuses in a name.</summary>
    public static string Host(string text) => Clean(text, "_.,", '-');

    private static string Clean(string text, string alsoKept, char separator)
    {
        var name = new StringBuilder(text.Length);
        var gap = false;
        foreach (var character in text)
        {
            if (char.IsAsciiLetterOrDigit(character) || alsoKept.Contains(character, StringComparison.Ordinal))
            {
                name.Append(separator, gap ? 1 : 0).Append(character);
                gap = false;
            }
            else
            {
                gap = name.Length > 0;
            }
        }

        return name.ToString();
    }
}
