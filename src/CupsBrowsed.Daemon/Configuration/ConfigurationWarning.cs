using System.Globalization;

namespace CupsBrowsed.Daemon.Configuration;

/// <param name="File">The path, or <c>-o</c> for the command line.</param>
/// <param name="Line">From 1; for the command line, which option.</param>
/// <param name="Cause">What is wrong, and what was done about it. It never holds a secret.</param>
/// <param name="Suggestion">The nearest right spelling.</param>
/// <param name="IsNote">Advice about a line that is valid.</param>
internal sealed record ConfigurationWarning(
    string File,
    int Line,
    string Cause,
    string? Suggestion = null,
    bool IsNote = false
)
{
    /// <param name="origin">A file and a line, as in <see cref="Settings.Origins"/>.</param>
    /// <param name="cause">What is wrong there.</param>
    public static ConfigurationWarning At(string origin, string cause)
    {
        var colon = origin.LastIndexOf(':');
        return new(origin[..colon], int.Parse(origin.AsSpan(colon + 1), CultureInfo.InvariantCulture), cause);
    }

    public override string ToString() =>
        $"{File}:{Line}: {Cause}{(Suggestion is null ? "" : $"; did you mean \"{Suggestion}\"?")}";
}
