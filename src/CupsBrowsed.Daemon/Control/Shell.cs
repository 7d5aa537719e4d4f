using System.Text.RegularExpressions;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Control;

/// <summary>For the commands that a report gives the user to paste.</summary>
internal static partial class Shell
{
    public static string Quote(string name) =>
        PlainWord().IsMatch(name) ? name : $"'{SafeText.Line(name).Replace("'", "'\\''", StringComparison.Ordinal)}'";

    [GeneratedRegex(@"^[A-Za-z0-9_][A-Za-z0-9_.,@-]*\z")]
    private static partial Regex PlainWord();
}
