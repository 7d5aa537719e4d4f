using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Platform.Storage;

/// <summary>Notices what others do to the state folder.</summary>
internal static class StateFolderWatch
{
    /// <summary>Null where the system has no watch to spare. Damage is then found when a file is next needed.</summary>
    /// <param name="root">The folder.</param>
    /// <param name="changed">Told of a file, or of null when it could be any. Called on any thread.</param>
    /// <param name="log">Told why there is no watch.</param>
    public static IDisposable? Start(string root, Action<StateFile?> changed, ILogger log)
    {
        var watcher = new FileSystemWatcher
        {
            IncludeSubdirectories = true,
            NotifyFilter =
                NotifyFilters.FileName
                | NotifyFilters.DirectoryName
                | NotifyFilters.LastWrite
                | NotifyFilters.Attributes,
        };
        watcher.Changed += (_, change) => Report(change.Name, changed, countFolders: false);
        watcher.Deleted += (_, change) => Report(change.Name, changed, countFolders: true);
        watcher.Created += (_, change) => Report(change.Name, changed, countFolders: false);
        watcher.Renamed += (_, change) => ReportRenaming(change, changed);
        watcher.Error += (_, _) => changed(null);
        try
        {
            watcher.Path = root;
            watcher.EnableRaisingEvents = true;
            return watcher;
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            log.LogDebug("Cannot watch {Folder}: {Cause}", root, error.Message);
            watcher.Dispose();
            return null;
        }
    }

    /// <summary>Our own writes arrive as the renaming of a finished file.</summary>
    private static void ReportRenaming(RenamedEventArgs change, Action<StateFile?> changed)
    {
        if (change.OldName != $"{change.Name}.new")
        {
            Report(change.OldName, changed, countFolders: true);
            Report(change.Name, changed, countFolders: false);
        }
    }

    private static void Report(string? path, Action<StateFile?> changed, bool countFolders)
    {
        switch (path?.Split('/'))
        {
            case [var folder, var name] when name.EndsWith(".json", StringComparison.Ordinal):
                changed(new StateFile(folder, name));
                break;
            case [_] when countFolders:
                changed(null);
                break;
        }
    }
}
