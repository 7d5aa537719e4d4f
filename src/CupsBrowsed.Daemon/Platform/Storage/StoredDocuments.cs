using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Platform.Storage;

/// <summary>A folder of versioned JSON files of one kind, each under a name that ignores case.</summary>
internal sealed class StoredDocuments<T>(
    IStateFiles files,
    string folder,
    JsonTypeInfo<T> shape,
    int latestVersion,
    ILogger log
)
    where T : class
{
    public int Count => files.List(folder).Count();

    /// <summary>Null when there is none. A damaged one is set aside with a warning.</summary>
    public T? Load(string name) => Load(name, out _);

    /// <inheritdoc cref="Load(string)"/>
    public T? Load(string name, out bool wasDamaged) => Load(FileFor(name), out wasDamaged);

    public List<T> LoadAll() => [.. files.List(folder).Select(file => Load(file, out _)).OfType<T>()];

    /// <summary>For documents that can be made again, where one that may not be read must not cost the others.</summary>
    public List<T> LoadReadable() => [.. files.List(folder).Select(LoadIfReadable).OfType<T>()];

    /// <summary>Also null, with a warning, for one that may not be read.</summary>
    public T? LoadIfReadable(string name) => LoadIfReadable(FileFor(name));

    public void Save(string name, T document, bool durable) =>
        files.Write(FileFor(name), JsonSerializer.SerializeToUtf8Bytes(document, shape), durable);

    public void Delete(string name) => files.Delete(FileFor(name));

    private StateFile FileFor(string name) => new(folder, StateDirectory.FileNameFor(name));

    private T? LoadIfReadable(StateFile file)
    {
        try
        {
            return Load(file, out _);
        }
        catch (IOException error)
        {
            log.LogWarning("Cannot read the state file {File}, so it is made again: {Cause}", file, error.Message);
            return null;
        }
    }

    private T? Load(StateFile file, out bool wasDamaged)
    {
        wasDamaged = false;
        try
        {
            return files.Read(file) is { } bytes ? StoredFile.Decode(bytes, shape, latestVersion) : null;
        }
        catch (InvalidDataException error)
        {
            log.LogWarning(
                "Cannot use the state file {File}, as {Cause}; it is set aside as {Aside}",
                file,
                error.Message,
                files.SetAside(file)
            );
            wasDamaged = true;
            return null;
        }
    }
}
