using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>The backend's own folder in cupsd's cache. Printing goes on without it, so its faults are only reported.</summary>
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
            complain($"Cannot use {folder}: {error.Message}");
            return default;
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(QueueMemory.Notes))]
[JsonSerializable(typeof(HandOff))]
internal sealed partial class BackendJson : JsonSerializerContext;
