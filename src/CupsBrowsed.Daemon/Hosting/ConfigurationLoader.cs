using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Logging;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>Reads the configuration at the start and at each reload, and decides what applies when it cannot.</summary>
internal sealed class ConfigurationLoader(ConfigurationSource configuration, DaemonLog log)
{
    private readonly Lock reloading = new();
    private bool hadFile;

    public Settings Load()
    {
        var read = configuration.Read();
        hadFile = read.File != FileState.Missing;
        ConfigureLog(read.Settings);
        ConfigurationSource.LogWarnings(read, log);
        if (read.File == FileState.Unreadable && File.Exists(configuration.Path))
        {
            // The file may hold access rules, and those fail closed.
            log.LogError(
                "Cannot read {Path}, so no printer is admitted until it is readable and reloaded: {Cause}",
                configuration.Path,
                read.FileError
            );
            var cause = read.FileError;
            read = (configuration with { Overrides = configuration.Overrides.Add("BrowseDeny All") }).Read();
            read = read with
            {
                Settings = read.Settings with { UnreadableFile = configuration.Path, UnreadableCause = cause },
            };
        }
        else if (
            read.File == FileState.Unreadable
            || (read.File == FileState.Missing && configuration.Path != ConfigurationReader.DefaultPath)
        )
        {
            log.LogWarning(
                "Cannot read {Path}, so the defaults apply: {Cause}",
                configuration.Path,
                read.FileError ?? "there is no such file"
            );
        }

        return read.Settings;
    }

    public void Reload(BrowsingService service, SystemdReports systemd)
    {
        lock (reloading)
        {
            systemd.Reloading();
            var read = configuration.Read();

            // A file that has gone would take its access rules with it.
            if (read.File == FileState.Unreadable || (read.File == FileState.Missing && hadFile))
            {
                log.LogError(
                    "Cannot read {Path}, so the old settings stay in force: {Cause}",
                    configuration.Path,
                    read.FileError ?? "it is gone"
                );
            }
            else
            {
                hadFile = read.File == FileState.Read;
                ConfigureLog(read.Settings);
                ConfigurationSource.LogWarnings(read, log);
                var changed = string.Join(", ", Directives.Changed(service.Settings, read.Settings));
                service.Reload(read.Settings);
                log.LogInformation(
                    "Reloaded {Path}: {Changes}",
                    configuration.Path,
                    changed.Length == 0 ? "nothing changed" : $"{changed} changed"
                );
            }

            systemd.Reloaded();
        }
    }

    private void ConfigureLog(Settings settings)
    {
        try
        {
            log.Configure(settings);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.Configure(settings with { DebugLogging = settings.DebugLogging & ~DebugLogging.File });
            log.LogError(
                "Cannot open the debug log ({Origin}), so there is none: {Cause}",
                settings.Cite("LogDir"),
                error.Message
            );
        }
    }
}
