using System.Collections;
using System.Text.Json;
using System.Text.Json.Serialization;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>One line of a delivery record.</summary>
/// <param name="Version">Of the format.</param>
/// <param name="Job">As it is now.</param>
/// <param name="Count">The job's number of documents.</param>
/// <param name="Documents">Those that have changed.</param>
internal sealed record RecordLine(int Version, JobHeader Job, int Count, Delivery[] Documents)
{
    public const int LatestVersion = 1;

    /// <summary>Null for a line that was torn.</summary>
    public static RecordLine? Decode(byte[] line)
    {
        try
        {
            return StoredFile.Decode(line, RecordJson.Default.RecordLine, LatestVersion);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    /// <summary>
    /// Most jobs only write their record. The serializer would first inspect each of its types, which costs a one-page
    /// job a twentieth of its time. <c>RecordLineTests</c> holds the two to the same result.
    /// </summary>
    public void WriteTo(Stream output)
    {
        using var json = new Utf8JsonWriter(output);
        Write(json, this);
    }

    private static void Write(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case null:
                json.WriteNullValue();
                break;
            case string or Enum:
                json.WriteStringValue(value.ToString());
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case int or long:
                json.WriteNumberValue(Convert.ToInt64(value, null));
                break;
            case DateTime time:
                json.WriteStringValue(time);
                break;
            case DateTimeOffset time:
                json.WriteStringValue(time);
                break;
            case IEnumerable items:
                json.WriteStartArray();
                foreach (var item in items)
                {
                    Write(json, item);
                }

                json.WriteEndArray();
                break;
            default:
                json.WriteStartObject();
                foreach (var (name, field) in FieldsOf(value))
                {
                    json.WritePropertyName(name);
                    Write(json, field);
                }

                json.WriteEndObject();
                break;
        }
    }

    private static (string Name, object? Value)[] FieldsOf(object value) =>
        value switch
        {
            RecordLine line =>
            [
                ("version", line.Version),
                ("job", line.Job),
                ("count", line.Count),
                ("documents", line.Documents),
            ],
            JobHeader job =>
            [
                ("job", job.Job),
                ("queue", job.Queue),
                ("startedAt", job.StartedAt),
                ("scheduler", job.Scheduler),
                ("hasEnded", job.HasEnded),
                ("kills", job.Kills),
                ("heldAt", job.HeldAt),
            ],
            JobKey key =>
            [
                ("id", key.Id),
                ("uuid", key.Uuid),
                ("user", key.User),
                ("destination", key.Destination),
                ("completedAt", key.CompletedAt),
            ],
            Delivery one =>
            [
                ("ordinal", one.Ordinal),
                ("length", one.Length),
                ("phase", one.Phase),
                ("outcome", one.Outcome),
                ("target", one.Target),
                ("reason", one.Reason),
                ("ground", one.Ground),
                ("job", one.Job),
                ("earlierJobs", one.EarlierJobs),
                ("keepsHistory", one.KeepsHistory),
                ("isWhole", one.IsWhole),
                ("isConfirmed", one.IsConfirmed),
                ("break", one.Break),
                ("brokeAt", one.BrokeAt),
                ("isHeldThere", one.IsHeldThere),
                ("hasFormatError", one.HasFormatError),
                ("wasTroubled", one.WasTroubled),
                ("hadGap", one.HadGap),
                ("lostContact", one.LostContact),
                ("purpose", one.Purpose),
                ("cancel", one.Cancel),
                ("isReleased", one.IsReleased),
                ("earlier", one.Earlier),
            ],
            DeliveryTarget target =>
            [
                ("member", target.Member),
                ("user", target.User),
                ("title", target.Title),
                ("canBeAsked", target.CanBeAsked),
                ("hasAlternative", target.HasAlternative),
                ("formatIndex", target.FormatIndex),
                ("upTime", target.UpTime),
                ("chosenAt", target.ChosenAt),
            ],
            RemoteJob job =>
            [
                ("id", job.Id),
                ("uuid", job.Uuid),
                ("name", job.Name),
                ("user", job.User),
                ("createdAt", job.CreatedAt),
            ],
            EarlierTries tries =>
            [
                ("dropped", tries.Dropped),
                ("formatErrors", tries.FormatErrors),
                ("memberDied", tries.MemberDied),
                ("emptyJob", tries.EmptyJob),
            ],
            Member member =>
            [
                ("id", member.Id),
                ("name", member.Name),
                ("isCupsQueue", member.IsCupsQueue),
                ("announced", member.Announced),
                ("endpoints", member.Endpoints),
                ("pinnedKey", member.PinnedKey),
                ("otherKeys", member.OtherKeys),
                ("identity", member.Identity),
                ("isStandby", member.IsStandby),
            ],
            Endpoint way =>
            [
                ("protocol", way.Protocol),
                ("host", way.Host),
                ("port", way.Port),
                ("resource", way.Resource),
                ("addresses", way.Addresses),
                ("ippVersion", way.IppVersion),
            ],
            DeviceIdentity device =>
            [
                ("uuid", device.Uuid),
                ("host", device.Host),
                ("hostOrigin", device.HostOrigin),
                ("model", device.Model),
                ("resource", device.Resource),
                ("key", device.Key),
            ],
            _ => throw new ArgumentException($"a record has no place for {value.GetType().Name}", nameof(value)),
        };
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(RecordLine))]
[JsonSerializable(typeof(ParkedJob))]
internal sealed partial class RecordJson : JsonSerializerContext;
