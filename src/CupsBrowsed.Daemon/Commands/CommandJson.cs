using System.Text.Json.Serialization;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>
/// What the commands that need no daemon print under <c>--json</c>. Every field is always there, null if need be.
/// </summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    Converters = [
        typeof(KebabCase<CheckResult>),
        typeof(KebabCase<ProblemKind>),
        typeof(KebabCase<Severity>),
        typeof(KebabCase<JobStepKind>),
    ]
)]
[JsonSerializable(typeof(Explanation))]
[JsonSerializable(typeof(JobExplanation))]
[JsonSerializable(typeof(Diagnosis))]
[JsonSerializable(typeof(MonitoringResult))]
[JsonSerializable(typeof(ConfigurationReport))]
[JsonSerializable(typeof(CommandError))]
internal sealed partial class CommandJson : JsonSerializerContext;
