using System.Text.Json;
using System.Text.Json.Serialization;

namespace CupsBrowsed.Printing;

/// <summary>The stored form of a <see cref="Route"/>.</summary>
public static class RouteFile
{
    public const int Version = 1;

    private const int MaxBytes = 64 << 20;

    /// <summary>CUPS ignores case in queue names, and a name must never become more than one path segment.</summary>
    public static string PathFor(string stateDirectory, string queue) =>
        Path.Combine(stateDirectory, "routes", StateDirectory.FileNameFor(queue));

    public static byte[] Encode(Route route) => JsonSerializer.SerializeToUtf8Bytes(route, RouteJson.Default.Route);

    /// <exception cref="InvalidDataException">It is damaged, or of a later version.</exception>
    public static Route Decode(byte[] content) => StoredFile.Decode(content, RouteReader.Read, Version);

    /// <summary>Null when the file does not exist.</summary>
    /// <exception cref="InvalidDataException">It is damaged, or of a later version.</exception>
    public static Route? Read(string path) =>
        StoredFile.ReadBytes(path, MaxBytes) is { } content ? Decode(content) : null;
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Serialization,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(Route))]
internal sealed partial class RouteJson : JsonSerializerContext;
