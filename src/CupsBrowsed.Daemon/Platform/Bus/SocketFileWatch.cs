namespace CupsBrowsed.Daemon.Platform.Bus;

/// <summary>Tells when a bus's socket, or a folder on the way to it, is created or removed.</summary>
internal sealed class SocketFileWatch : IDisposable
{
    private readonly CancellationTokenSource changed;
    private readonly FileSystemWatcher? watcher;
    private readonly string? watchedPath;

    public SocketFileWatch(string busAddress, CancellationToken stop)
    {
        changed = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Changed = changed.Token;
        watchedPath = PathOf(busAddress);
        if (watchedPath is null)
        {
            return;
        }

        while (Path.GetDirectoryName(watchedPath) is { } folder && !Directory.Exists(folder))
        {
            watchedPath = folder;
        }

        try
        {
            watcher = new FileSystemWatcher(Path.GetDirectoryName(watchedPath)!, Path.GetFileName(watchedPath))
            {
                NotifyFilter = NotifyFilters.FileName | NotifyFilters.DirectoryName,
            };
            watcher.Created += Signal;
            watcher.Deleted += Signal;
            watcher.Renamed += Signal;
            watcher.Error += Signal;
            watcher.EnableRaisingEvents = true;
            IsWatching = true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // Out of inotify instances, or the folder went: the caller falls back on its timer.
        }
    }

    public CancellationToken Changed { get; }

    public bool IsWatching { get; }

    /// <summary>Nothing can be connected to until <see cref="Changed"/> fires.</summary>
    public bool AwaitsCreation => IsWatching && !Path.Exists(watchedPath);

    /// <summary>
    /// The file in an address such as <c>unix:path=/run/dbus/system_bus_socket,guid=…</c>; null for any other kind.
    /// </summary>
    public static string? PathOf(string busAddress) =>
        busAddress.StartsWith("unix:", StringComparison.Ordinal) && !busAddress.Contains(';')
            ? busAddress["unix:".Length..]
                .Split(',')
                .Where(part => part.StartsWith("path=/", StringComparison.Ordinal))
                .Select(part => Uri.UnescapeDataString(part["path=".Length..]))
                .FirstOrDefault()
            : null;

    public void Dispose()
    {
        watcher?.Dispose();
        changed.Dispose();
    }

    private void Signal(object sender, EventArgs change)
    {
        try
        {
            _ = changed.CancelAsync();
        }
        catch (ObjectDisposedException)
        {
            // The watcher's thread can deliver one more event after it is disposed.
        }
    }
}
