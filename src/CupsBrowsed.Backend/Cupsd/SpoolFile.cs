namespace CupsBrowsed.Backend.Cupsd;

/// <summary>Job data on disk, so that it can be sent again without being held in memory.</summary>
internal sealed class SpoolFile : IDisposable
{
    private readonly FileStream file;

    private SpoolFile(FileStream file) => this.file = file;

    public string Path => file.Name;

    public long Length => file.Length;

    /// <summary>A file that cupsd keeps.</summary>
    public static SpoolFile Open(string path) => new(File.OpenRead(path));

    /// <summary>A private file that goes when it is disposed.</summary>
    public static SpoolFile Create(string directory) =>
        CreateAt(
            System.IO.Path.Combine(directory, $"implicitclass-{System.IO.Path.GetRandomFileName()}"),
            FileOptions.DeleteOnClose
        );

    /// <summary>A private file, which must not exist yet.</summary>
    public static SpoolFile CreateAt(string path, FileOptions options = FileOptions.None) =>
        new(
            new FileStream(
                path,
                new FileStreamOptions
                {
                    Mode = FileMode.CreateNew,
                    Access = FileAccess.ReadWrite,
                    Share = FileShare.ReadWrite,
                    BufferSize = 0,
                    Options = options,
                    UnixCreateMode = Printing.StoredFile.Private,
                }
            )
        );

    /// <summary>Copies until the source ends or the file has reached <paramref name="limit"/>.</summary>
    /// <returns>Whether the source ended.</returns>
    public Task<bool> AppendAsync(Stream source, long limit, CancellationToken cancel) =>
        // A read from a pipe cannot be interrupted, so a cancellation leaves its thread behind.
        Task
            .Factory.StartNew(
                () => Append(source, limit),
                cancel,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .WaitAsync(cancel);

    /// <summary>Each reader has a position of its own, so one that was abandoned disturbs no other.</summary>
    public Stream OpenRead() =>
        new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    public void Dispose() => file.Dispose();

    private bool Append(Stream source, long limit)
    {
        var buffer = new byte[64 * 1024];
        while (file.Position < limit)
        {
            var count = source.Read(buffer);
            if (count == 0)
            {
                return true;
            }

            file.Write(buffer, 0, count);
        }

        return false;
    }
}
