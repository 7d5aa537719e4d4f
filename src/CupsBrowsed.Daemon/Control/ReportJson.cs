using System.Text.Json;
using System.Text.Json.Serialization;
using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Control;

/// <summary>
/// What the daemon tells the commands, which print it under <c>--json</c>. Every field is always there, null if need
/// be.
/// </summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    Converters = [
        typeof(KebabCase<QueueState>),
        typeof(KebabCase<PrinterState>),
        typeof(KebabCase<SourceKind>),
        typeof(KebabCase<SourceState>),
        typeof(KebabCase<KeyOutcome>),
        typeof(KebabCase<ProblemKind>),
        typeof(KebabCase<Severity>),
    ]
)]
[JsonSerializable(typeof(StatusReport))]
[JsonSerializable(typeof(TrustReport))]
[JsonSerializable(typeof(HideReport))]
internal sealed partial class ReportJson : JsonSerializerContext;

internal sealed class KebabCase<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower)
    where T : struct, Enum;
