using System.Text.Json;

namespace CupsBrowsed.Printing;

/// <summary>Typed access to the fields of a JSON object. One of another type throws, and so does one that is missing.</summary>
internal static class JsonFields
{
    public static string Text(this JsonElement owner, string name) => AsText(owner.Field(name));

    public static int Number(this JsonElement owner, string name) => owner.Field(name).GetInt32();

    public static bool Flag(this JsonElement owner, string name) => owner.Field(name).GetBoolean();

    public static T Choice<T>(this JsonElement owner, string name)
        where T : struct, Enum => Enum.Parse<T>(owner.Text(name), ignoreCase: true);

    public static ImmutableArray<string> Texts(this JsonElement owner, string name) => owner.List(name, AsText);

    public static ImmutableArray<T> List<T>(this JsonElement owner, string name, Func<JsonElement, T> read)
    {
        var list = owner.Field(name);
        var items = ImmutableArray.CreateBuilder<T>(list.GetArrayLength());
        foreach (var item in list.EnumerateArray())
        {
            items.Add(read(item));
        }

        return items.MoveToImmutable();
    }

    public static ImmutableSortedDictionary<string, string> Map(this JsonElement owner, string name)
    {
        var map = ImmutableSortedDictionary.CreateBuilder<string, string>();
        foreach (var entry in owner.Field(name).EnumerateObject())
        {
            map[entry.Name] = AsText(entry.Value);
        }

        return map.ToImmutable();
    }

    /// <summary>Whether the field is there, and not null.</summary>
    public static bool Has(this JsonElement owner, string name) =>
        owner.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null;

    public static string? TextOrNull(this JsonElement owner, string name) => owner.Has(name) ? owner.Text(name) : null;

    public static JsonElement Field(this JsonElement owner, string name) =>
        owner.TryGetProperty(name, out var value) ? value : throw new JsonException($"the field {name} is missing");

    private static string AsText(JsonElement value) => value.GetString() ?? throw new JsonException("a text is null");
}
