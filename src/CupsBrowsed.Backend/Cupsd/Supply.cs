using System.Globalization;
using System.Text.Json;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>One cartridge or container, in the printer's own words. Levels are percentages; negative ones are unknown.</summary>
internal sealed record Supply(string Name, string Type, string Color, int Level, int Low = 0, int High = 100)
{
    private const int MaxSupplies = 64;

    public static ImmutableArray<Supply> ListIn(IppAttributes printer) =>
        [.. (printer.Contains("marker-levels") ? FromMarkers(printer) : FromPrinterSupply(printer)).Take(MaxSupplies)];

    private static IEnumerable<Supply> FromMarkers(IppAttributes printer) =>
        printer
            .GetIntegers("marker-levels")
            .Select(
                (level, i) =>
                    new Supply(
                        printer.GetStrings("marker-names").ElementAtOrDefault(i) ?? "",
                        printer.GetStrings("marker-types").ElementAtOrDefault(i) ?? "",
                        printer.GetStrings("marker-colors").ElementAtOrDefault(i) ?? "",
                        level,
                        printer.GetIntegers("marker-low-levels").ElementAtOrDefault(i),
                        printer.GetIntegers("marker-high-levels").Skip(i).FirstOrDefault(100)
                    )
            );

    // PWG 5100.13 has one "key=value;" list for each supply.
    private static IEnumerable<Supply> FromPrinterSupply(IppAttributes printer) =>
        printer
            .GetStrings("printer-supply")
            .Select(
                (text, i) =>
                {
                    var fields = text.Split(';', StringSplitOptions.TrimEntries);
                    string Field(string key) =>
                        Array
                            .Find(fields, field => field.StartsWith(key + "=", StringComparison.OrdinalIgnoreCase))
                            ?[(key.Length + 1)..]
                        ?? "";
                    int Number(string key) =>
                        int.TryParse(Field(key), CultureInfo.InvariantCulture, out var number) ? number : -2;

                    var (level, capacity) = (Number("level"), Number("maxcapacity"));
                    return new Supply(
                        printer.GetStrings("printer-supply-description").ElementAtOrDefault(i) ?? Field("colorantname"),
                        JsonNamingPolicy.KebabCaseLower.ConvertName(Field("type")),
                        ColorOf(Field("colorantname")),
                        level < 0 ? level
                            : capacity > 0 ? (int)Math.Min(100, level * 100L / capacity)
                            : -2
                    );
                }
            );

    private static string ColorOf(string colorant) =>
        colorant.ToLowerInvariant() switch
        {
            "black" or "photo-black" or "matte-black" => "#000000",
            "cyan" => "#00FFFF",
            "magenta" => "#FF00FF",
            "yellow" => "#FFFF00",
            "gray" => "#808080",
            "multi-color" => "#00FFFF#FF00FF#FFFF00",
            _ => "none",
        };
}
