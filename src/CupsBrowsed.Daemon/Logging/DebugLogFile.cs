using System.Text;

namespace CupsBrowsed.Daemon.Logging;

/// <summary>The debug log, under the original's two file names.</summary>
internal sealed class DebugLogFile : IDisposable
{
    private readonly string path;
    private readonly long maxBytes;
    private FileStream stream;

    /// <exception cref="IOException">It cannot be opened.</exception>
    /// <exception cref="UnauthorizedAccessException">It cannot be opened.</exception>
    public DebugLogFile(string directory, int maxKibibytes)
    {
        path = Path.Combine(directory, "cups-browsed_log");
        maxBytes = maxKibibytes > 0 ? maxKibibytes * 1024L : long.MaxValue;
        stream = Open();
    }

    public void Append(string line)
    {
        var bytes = Encoding.UTF8.GetBytes(line + "\n");
        if (stream.Length > 0 && stream.Length + bytes.Length > maxBytes)
        {
            File.Move(path, Path.Combine(Path.GetDirectoryName(path)!, "cups-browsed_previous_logs"), overwrite: true);
            var fresh = Open();
            stream.Dispose();
            stream = fresh;
        }

        // logrotate may have truncated the file under us.
        stream.Seek(0, SeekOrigin.End);
        stream.Write(bytes);
    }

    public void Dispose() => stream.Dispose();

    private FileStream Open() =>
        new FileInfo(path).LinkTarget is not null
            ? throw new IOException($"{path} is a symbolic link")
            : new FileStream(
                path,
                new FileStreamOptions
                {
                    Mode = FileMode.OpenOrCreate,
                    Access = FileAccess.Write,
                    Share = FileShare.ReadWrite,
                    BufferSize = 0,
                    UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupRead,
                }
            );
}
