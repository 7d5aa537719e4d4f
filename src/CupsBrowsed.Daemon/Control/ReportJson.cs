using System.Text.Json;
using System.Text.Json.Serialization;
using CupsBrowsed.Daemon.Commands;
using CupsBrowsed.Daemon.Discovery;
using CupsBrowsed.Daemon.Printers;

namespace CupsBrowsed.Daemon.Control;

/// <summary>What the commands print under <c>--json</c>. Every field is always there, null if need be.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    Converters = [
        typeof(KebabCase<QueueState>),
        typeof(KebabCase<PrinterState>),
        typeof(KebabCase<SourceKind>),
        typeof(KebabCase<SourceState>),
        typeof(KebabCase<KeyOutcome>),
        typeof(KebabCase<CheckResult>),
    ]
)]
[JsonSerializable(typeof(StatusReport))]
[JsonSerializable(typeof(TrustReport))]
[JsonSerializable(typeof(Explanation))]
[JsonSerializable(typeof(Diagnosis))]
[JsonSerializable(typeof(ConfigurationReport))]
[JsonSerializable(typeof(CommandError))]
internal sealed partial class ReportJson : JsonSerializerContext;

internal sealed class KebabCase<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower)
    where T : struct, Enum;
