using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>
/// Reads <c>job-presets-supported</c> (PWG 5100.13). Of each preset it keeps the choices that a dialog has too.
/// </summary>
internal static class PresetReader
{
    private const int MaxPresets = 32;
    private const int MaxFinishings = 8;

    private static readonly string[] KeywordMembers =
    [
        "media",
        "sides",
        "print-color-mode",
        "output-bin",
        OptionNames.Scaling,
        .. OptionNames.Hints,
    ];

    public static ImmutableArray<JobPreset> Read(IppAttributes printer) =>
        [
            .. printer
                .GetCollections("job-presets-supported")
                .Take(MaxPresets)
                .Select(preset => new JobPreset(
                    preset.GetString("preset-name") ?? "",
                    CupsOptions.Write(OptionsOf(preset))
                ))
                .Where(preset => Keywords.IsSafe(preset.Name) && preset.Options.Length > 0),
        ];

    private static IEnumerable<KeyValuePair<string, string>> OptionsOf(IppAttributes preset)
    {
        var media = preset.GetCollection("media-col");
        (string Name, string? Value)[] options =
        [
            .. KeywordMembers.Select(name => (name, preset.GetString(name))),
            ("PageSize", SizeOf(media)),
            ("media-source", media?.GetString("media-source")),
            ("media-type", media?.GetString("media-type")),
            ("print-quality", preset.GetInteger("print-quality")?.ToString(CultureInfo.InvariantCulture)),
            ("printer-resolution", Resolution.Read(preset, "printer-resolution").FirstOrDefault()?.ToString()),
            ("finishings", string.Join(',', preset.GetIntegers("finishings").Take(MaxFinishings))),
            ("finishing-template", preset.GetCollection("finishings-col")?.GetString("finishing-template")),
        ];
        return options
            .Where(option => option.Value is not null && Keywords.IsSafe(option.Value))
            .Select(option => KeyValuePair.Create(option.Name, option.Value!));
    }

    private static string? SizeOf(IppAttributes? media)
    {
        var size = media?.GetCollection("media-size");
        var sheet = Dimensions.Of(size?.GetInteger("x-dimension") ?? 0, size?.GetInteger("y-dimension") ?? 0)
            ?? SizeNames.SheetOf(media?.GetString("media-size-name") ?? "");
        var suffix = media?.GetInteger("media-top-margin") == 0 ? SizeNames.BorderlessSuffix : "";
        return sheet is null ? null : SizeNames.NameOf(sheet) + suffix;
    }
}
