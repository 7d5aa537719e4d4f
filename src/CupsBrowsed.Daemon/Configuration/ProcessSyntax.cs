namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The values of the directives about the daemon itself.</summary>
internal static class ProcessSyntax
{
    /// <summary>A line that names a mode replaces the earlier mode, so that the command line can override <c>avahi</c>.</summary>
    public static Settings? SetAutoShutdown(Settings settings, DirectiveLine line)
    {
        bool? on = null;
        var (avahi, none) = (false, false);
        foreach (var word in line.Words)
        {
            switch (word.ToUpperInvariant())
            {
                case "AVAHI":
                    avahi = true;
                    break;
                case "NONE":
                    none = true;
                    break;
                case var other when DirectiveLine.ParseFlag(other) is { } flag:
                    on = flag;
                    break;
                default:
                    line.WarnOfWord(word, "On", "Off", "avahi", "none");
                    break;
            }
        }

        return on is not null || avahi ? settings with { AutoShutdown = on ?? false, AutoShutdownWithoutAvahi = avahi }
            : none ? settings
            : null;
    }

    public static string ShowAutoShutdown(Settings settings) =>
        (settings.AutoShutdown, settings.AutoShutdownWithoutAvahi) switch
        {
            (true, true) => "On avahi",
            (false, true) => "avahi",
            (true, false) => "On",
            (false, false) => "Off",
        };

    public static Settings AddDebugLogging(Settings settings, DirectiveLine line)
    {
        var targets = settings.DebugLogging;
        foreach (var word in line.Words)
        {
            switch (word.ToUpperInvariant())
            {
                case "FILE":
                    targets |= DebugLogging.File;
                    break;
                case "STDERR":
                    targets |= DebugLogging.Stderr;
                    break;
                case "NONE":
                    targets = DebugLogging.None;
                    break;
                default:
                    line.WarnOfWord(word, "file", "stderr", "none");
                    break;
            }
        }

        return settings with
        {
            DebugLogging = targets,
        };
    }

    public static string Show(DebugLogging targets) =>
        targets switch
        {
            DebugLogging.None => "none",
            DebugLogging.File => "file",
            DebugLogging.Stderr => "stderr",
            _ => "file stderr",
        };
}
