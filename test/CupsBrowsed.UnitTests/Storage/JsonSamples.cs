using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace CupsBrowsed.UnitTests.Storage;

/// <summary>Makes JSON in which every property of a type has a random value.</summary>
internal static class JsonSamples
{
    public static readonly JsonSerializerOptions Serializer = new()
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        Converters = { new JsonStringEnumConverter() },
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static JsonNode Of(Type declared, Random random)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        var shape = Serializer.GetTypeInfo(type);
        return shape.Kind switch
        {
            JsonTypeInfoKind.Object => new JsonObject(
                shape
                    .Properties.Where(property => property.Get is not null)
                    .Select(property => Field(property.Name, property.PropertyType))
            ),
            JsonTypeInfoKind.Enumerable => new JsonArray(Of(shape.ElementType!, random)),
            JsonTypeInfoKind.Dictionary => new JsonObject([Field("key", shape.ElementType!)]),
            _ when type.IsEnum => random.GetItems(Enum.GetNames(type), 1)[0],
            _ when type == typeof(string) => $"text {random.Next()}",
            _ when type == typeof(DateTime) => DateTime.UnixEpoch.AddSeconds(random.Next()),
            _ when type == typeof(DateTimeOffset) => DateTimeOffset.UnixEpoch.AddSeconds(random.Next()),
            _ when type == typeof(bool) => random.Next(2) == 0,
            _ => random.Next(),
        };

        KeyValuePair<string, JsonNode?> Field(string name, Type of) => new(name, Of(of, random));
    }
}
