using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Logging;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>The daemon as a process: its configuration, its log, its signals and its exit code.</summary>
internal sealed class DaemonProcess(ConfigurationSource configuration, DaemonLog log)
{
    private readonly SystemdReports systemd = new();
    private readonly Lock reloading = new();
    private bool hadFile;

    public async Task<int> RunAsync()
    {
        using var stop = new CancellationTokenSource();

        // First, since the runtime decides about SIGINT when it is asked for any signal.
        using var interrupt = Signals.Handle(Signals.Interrupt, () => _ = stop.CancelAsync());
        using var terminate = Signals.Handle(Signals.Terminate, () => _ = stop.CancelAsync());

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
            read = (configuration with { Overrides = configuration.Overrides.Add("BrowseDeny All") }).Read();
            read = read with { Settings = read.Settings with { UnreadableFile = configuration.Path } };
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

        if (!TryLockStateFolder(out var exclusive))
        {
            return 1;
        }

        using (exclusive)
        {
            using var service = new BrowsingService(read.Settings, systemd, TimeProvider.System, log);
            using var hangUp = Signals.Handle(Signals.HangUp, () => Reload(service));
            using var stayUp = Signals.Handle(Signals.User1, () => service.AutoShutdown.Switch(on: false));
            using var mayStop = Signals.Handle(Signals.User2, () => service.AutoShutdown.Switch(on: true));
            return await service.RunAsync(stop.Token) ? 0 : 1;
        }
    }

    private void Reload(BrowsingService service)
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

            systemd.Ready();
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

    /// <summary>False when another daemon runs, since two would undo each other's work. Any other fault may still heal.</summary>
    private bool TryLockStateFolder(out FileStream? exclusive)
    {
        const int WouldBlock = 11;
        exclusive = null;
        try
        {
            StateFolder.Create(StateDirectory.Default, StateFolder.PublicFolder);
            var path = Path.Combine(StateDirectory.Default, "lock");
            if (new FileInfo(path).LinkTarget is not null)
            {
                File.Delete(path);
            }

            exclusive = new FileStream(
                path,
                new FileStreamOptions
                {
                    Mode = FileMode.OpenOrCreate,
                    Access = FileAccess.Write,
                    Share = FileShare.None,
                    UnixCreateMode = StoredFile.Private,
                }
            );
        }
        catch (IOException error) when (error.HResult == WouldBlock)
        {
            log.LogError("Another cups-browsed is running already");
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.LogError(
                "Cannot write to {Folder}, so no queue can be made ({Cause}); it must exist and belong to {Account}",
                StateDirectory.Default,
                error.Message,
                Environment.UserName
            );
        }

        return true;
    }
}
