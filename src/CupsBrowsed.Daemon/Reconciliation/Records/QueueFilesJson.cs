using System.Text.Json.Serialization;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>
/// The stored formats about queues. Renaming a member of these types changes a format, and needs a new version.
/// </summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    Converters = [typeof(QueueOptionsConverter)],
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    IgnoreReadOnlyProperties = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull
)]
[JsonSerializable(typeof(StoredSettings))]
[JsonSerializable(typeof(StoredQueue))]
[JsonSerializable(typeof(StoredFormerName))]
[JsonSerializable(typeof(StoredClasses))]
[JsonSerializable(typeof(StoredChoices))]
[JsonSerializable(typeof(DefaultPrinterState))]
internal sealed partial class QueueFilesJson : JsonSerializerContext;
