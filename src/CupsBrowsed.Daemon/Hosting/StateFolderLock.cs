using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>Keeps a second daemon out, since two would undo each other's work.</summary>
internal static class StateFolderLock
{
    /// <summary>False when another daemon runs. Any other fault may still heal.</summary>
    public static bool TryTake(ILogger log, out FileStream? exclusive)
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
        catch (UnauthorizedAccessException) when (ControlSockets.IsServed())
        {
            log.LogError("Another cups-browsed is running already; to see what it does, run: cups-browsed status");
            return false;
        }
        catch (UnauthorizedAccessException)
            when (ServiceAccount.Exists && Environment.UserName is not (ServiceAccount.Name or "root"))
        {
            log.LogError("The daemon runs under its own account; start it with: systemctl start cups-browsed");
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
