using System.Text.Json.Serialization.Metadata;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>The backend's folder in cupsd's cache. Printing goes on without it, so faults are only reported.</summary>
internal sealed class CacheFolder(Func<string, string?> environment, Action<string> complain)
{
    private const int MaxBytes = 1 << 20;

    private readonly string folder = Path.Combine(
        environment("CUPS_CACHEDIR") is { Length: > 0 } cache ? cache : "/var/cache/cups",
        "implicitclass"
    );

    /// <summary>Null when the file is missing or unusable.</summary>
    public T? Read<T>(string name, JsonTypeInfo<T> shape, int version)
        where T : class => Try(() => StoredFile.Read(Path.Combine(folder, name), shape, version, MaxBytes));

    public bool Write(string name, byte[] content) =>
        Try(() =>
        {
            Directory.CreateDirectory(folder, StoredFile.Private | UnixFileMode.UserExecute);
            StoredFile.Replace(Path.Combine(folder, name), content, StoredFile.Private, durable: false);
            return true;
        });

    /// <summary>Opens a file for appending and locking, and makes it if need be. Null when that fails.</summary>
    public FileStream? Open(string name, bool create) =>
        Try(() =>
        {
            Directory.CreateDirectory(folder, StoredFile.Private | UnixFileMode.UserExecute);
            var file = new FileInfo(Path.Combine(folder, name));
            if (file.LinkTarget is not null)
            {
                throw new IOException($"{name} is a symbolic link");
            }

            var options = new FileStreamOptions
            {
                Mode = FileMode.OpenOrCreate,
                Access = FileAccess.ReadWrite,
                Share = FileShare.ReadWrite | FileShare.Delete,
                BufferSize = 0,
                UnixCreateMode = StoredFile.Private,
            };
            return create || file.Exists ? file.Open(options) : null;
        });

    public bool Exists(string name) => File.Exists(Path.Combine(folder, name));

    public DateTime WrittenAt(string name) => File.GetLastWriteTimeUtc(Path.Combine(folder, name));

    public void Rename(string name, string newName) =>
        Try(() =>
        {
            File.Move(Path.Combine(folder, name), Path.Combine(folder, newName), overwrite: true);
            return true;
        });

    public void Delete(string name) =>
        Try(() =>
        {
            File.Delete(Path.Combine(folder, name));
            return true;
        });

    public string[] List(string pattern) =>
        Try(() =>
            Directory.Exists(folder)
                ? Array.ConvertAll(Directory.GetFiles(folder, pattern), path => Path.GetFileName(path))
                : null
        ) ?? [];

    public void Complain(Exception error) => complain($"Cannot use {folder}: {error.Message}");

    private T? Try<T>(Func<T> action)
    {
        try
        {
            // Every filter may write to the cache, and the backend may have been installed to run as root.
            return new DirectoryInfo(folder).LinkTarget is null
                ? action()
                : throw new IOException("it is a symbolic link");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            Complain(error);
            return default;
        }
    }
}
