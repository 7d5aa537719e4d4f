using System.Text.Json.Serialization;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// The stored formats of pins and names. Renaming a member of these types changes a format, and needs a new version.
/// </summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    IgnoreReadOnlyProperties = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(StoredPin))]
[JsonSerializable(typeof(StoredKeys))]
[JsonSerializable(typeof(StoredNames))]
[JsonSerializable(typeof(StoredLabels))]
internal sealed partial class PrinterFilesJson : JsonSerializerContext;
