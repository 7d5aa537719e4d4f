using System.Text.Json.Serialization;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Queues;

namespace CupsBrowsed.Daemon.Storage;

/// <summary>The daemon's stored formats. Renaming a member of these types changes a format, and needs a new version.</summary>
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
[JsonSerializable(typeof(StoredPin))]
[JsonSerializable(typeof(StoredSettings))]
[JsonSerializable(typeof(StoredQueue))]
[JsonSerializable(typeof(StoredNames))]
[JsonSerializable(typeof(StoredClasses))]
[JsonSerializable(typeof(DefaultPrinterState))]
internal sealed partial class StateJson : JsonSerializerContext;
