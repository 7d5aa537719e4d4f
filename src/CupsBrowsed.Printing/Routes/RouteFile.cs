using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace CupsBrowsed.Printing;

/// <summary>The stored form of a <see cref="Route"/>.</summary>
public static class RouteFile
{
    public const int Version = 1;

    private const int MaxBytes = 64 << 20;

    /// <summary>For a file that holds a member in the same form.</summary>
    public static JsonTypeInfo<Member> MemberShape => RouteJson.Default.Member;

    /// <summary>CUPS ignores case in queue names, and a name must never become more than one path segment.</summary>
    public static string PathFor(string stateDirectory, string queue) =>
        Path.Combine(stateDirectory, "routes", StateDirectory.FileNameFor(queue));

    public static byte[] Encode(Route route) => JsonSerializer.SerializeToUtf8Bytes(route, RouteJson.Default.Route);

    /// <exception cref="InvalidDataException">It is damaged, or of a later version.</exception>
    public static Route Decode(byte[] content) => StoredFile.Decode(content, RouteJson.Default.Route, Version);

    /// <summary>Null when the file does not exist.</summary>
    /// <exception cref="InvalidDataException">It is damaged, or of a later version.</exception>
    public static Route? Read(string path) => StoredFile.Read(path, RouteJson.Default.Route, Version, MaxBytes);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(Route))]
internal sealed partial class RouteJson : JsonSerializerContext;
