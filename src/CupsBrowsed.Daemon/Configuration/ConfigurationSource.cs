using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The file and the command line's lines, which together give the settings.</summary>
/// <param name="Path">The file.</param>
/// <param name="Overrides">From <c>-o</c> and the flags that stand for a directive.</param>
/// <param name="Debugging">From <c>-d</c> and <c>-l</c>, which add to the file's.</param>
internal sealed record ConfigurationSource(string Path, ImmutableArray<string> Overrides, DebugLogging Debugging)
{
    public const string Unreadable = "the daemon cannot read";

    public static void LogWarnings(ReadConfiguration read, ILogger log)
    {
        foreach (var warning in read.Warnings)
        {
            log.Log(warning.IsNote ? LogLevel.Information : LogLevel.Warning, "{Warning}", warning);
        }
    }

    public ReadConfiguration Read()
    {
        var read = ConfigurationReader.Read(Path, Overrides);
        return read with { Settings = read.Settings with { DebugLogging = read.Settings.DebugLogging | Debugging } };
    }
}
