using System.Text.Json;
using System.Text.Json.Serialization;
using CupsBrowsed.Daemon.Cups;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>The stock converter would let null values in, and compare names by culture.</summary>
internal sealed class QueueOptionsConverter : JsonConverter<QueueOptions>
{
    public override QueueOptions Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw new JsonException("settings must be an object");
        }

        var settings = QueueAttributes.None.ToBuilder();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.GetString()!;
            reader.Read();
            settings[name] = reader.GetString() ?? throw new JsonException("a setting has no value");
        }

        return settings.ToImmutable();
    }

    public override void Write(Utf8JsonWriter writer, QueueOptions value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        foreach (var (name, setting) in value)
        {
            writer.WriteString(name, setting);
        }

        writer.WriteEndObject();
    }
}
