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

    public void Save(string name, T document, bool durable) =>
        files.Write(FileFor(name), JsonSerializer.SerializeToUtf8Bytes(document, shape), durable);

    public void Delete(string name) => files.Delete(FileFor(name));

    private StateFile FileFor(string name) => new(folder, StateDirectory.FileNameFor(name));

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
