using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Storage;

/// <summary>The samples are made from the types, so a property that the reader lacks fails here.</summary>
public class RouteReaderTests
{
    [Test]
    public void Every_field_of_a_route_is_read_and_written_again([Range(0, 7)] int seed)
    {
        var sample = SampleRoute(seed);

        var again = JsonNode.Parse(RouteFile.Encode(RouteFile.Decode(BytesOf(sample))));

        Assert.That(JsonNode.DeepEquals(again, sample), Is.True, $"{again}\ndiffers from\n{sample}");
    }

    [Test]
    public void A_missing_field_means_what_it_means_to_the_serializer()
    {
        var sample = SampleRoute(seed: 1);
        foreach (var (owner, name, value) in FieldsOf(sample).ToList())
        {
            owner.Remove(name);
            Assert.That(ByReader(sample), Is.EqualTo(BySerializer(sample)), $"{owner.GetPath()}.{name}");
            owner[name] = value;
        }
    }

    [Test]
    public void A_field_of_another_type_makes_the_file_damaged()
    {
        var sample = SampleRoute(seed: 1);
        foreach (var (owner, name, value) in FieldsOf(sample).ToList())
        {
            owner[name] = value is JsonValue ? new JsonArray(1) : "text";
            Assert.That(ByReader(sample), Is.Null, $"{owner.GetPath()}.{name}");
            owner[name] = value;
        }
    }

    private static string? ByReader(JsonNode route)
    {
        try
        {
            return Encoding.UTF8.GetString(RouteFile.Encode(RouteFile.Decode(BytesOf(route))));
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static string? BySerializer(JsonNode route)
    {
        try
        {
            return Encoding.UTF8.GetString(RouteFile.Encode(route.Deserialize<Route>(JsonSamples.Serializer)!));
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static byte[] BytesOf(JsonNode json) => Encoding.UTF8.GetBytes(json.ToJsonString());

    private static IEnumerable<(JsonObject Owner, string Name, JsonNode? Value)> FieldsOf(JsonNode? node) =>
        node switch
        {
            JsonArray list => list.SelectMany(FieldsOf),
            JsonObject owner => owner.SelectMany(field =>
                FieldsOf(field.Value).Prepend((owner, field.Key, field.Value))
            ),
            _ => [],
        };

    private static JsonNode SampleRoute(int seed)
    {
        var route = JsonSamples.Of(typeof(Route), new Random(seed));
        route["version"] = RouteFile.Version;

        // It is written only when set.
        route["members"]![0]!["isStandby"] = true;
        return route;
    }
}
