using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>The PPD options that stand for job attributes, under the names that CUPS gives them.</summary>
internal static class OptionNames
{
    public const string PageSize = "PageSize";
    public const string InputSlot = "InputSlot";
    public const string MediaType = "MediaType";
    public const string ColorModel = "ColorModel";
    public const string Duplex = "Duplex";
    public const string Quality = "cupsPrintQuality";
    public const string Resolution = "Resolution";
    public const string OutputBin = "OutputBin";
    public const string Collate = "Collate";
    public const string Staple = "StapleLocation";
    public const string Fold = "FoldType";
    public const string Punch = "PunchMedia";
    public const string Cut = "CutMedia";
    public const string Booklet = "Booklet";
    public const string Template = "cupsFinishingTemplate";
    public const string Preset = "APPrinterPreset";
    public const string Scaling = "print-scaling";
    public const string Content = "print-content-optimize";
    public const string Intent = "print-rendering-intent";

    /// <summary>Not in any PPD: holds the finishings that have no option of their own, by number.</summary>
    public const string OtherFinishings = "finishings";

    /// <summary>Not in any PPD: says that the job carries a PIN.</summary>
    public const string Password = "job-password";

    public static ImmutableArray<string> Finishing { get; } = [Staple, Fold, Punch, Cut, Booklet];

    /// <summary>Advice to the printer. A job prints as well without it.</summary>
    public static ImmutableArray<string> Hints { get; } = [Content, Intent];

    public static ImmutableArray<string> All { get; } =
    [
        PageSize,
        InputSlot,
        MediaType,
        ColorModel,
        Duplex,
        Quality,
        Resolution,
        OutputBin,
        Collate,
        .. Finishing,
        Template,
        Scaling,
        .. Hints,
        Preset,
    ];
}

/// <summary>PPD choices, and how they follow from IPP keywords.</summary>
internal static class Choices
{
    public const string Auto = "Auto";
    public const string None = "None";
    public const string True = "True";
    public const string False = "False";
    public const string Gray = "Gray";
    public const string Rgb = "RGB";
    public const string LongEdge = "DuplexNoTumble";
    public const string ShortEdge = "DuplexTumble";
    public const string Draft = "Draft";
    public const string Normal = "Normal";
    public const string High = "High";
    public const string NoTemplate = "none";
    public const string AutoScaling = "auto";

    private const int MaxLength = 40;

    public static bool Same(string? one, string? other) =>
        string.Equals(one, other, StringComparison.OrdinalIgnoreCase);

    /// <summary>The choice that asks nothing of a printer, if the option has one.</summary>
    public static string? Neutral(string option) =>
        option switch
        {
            OptionNames.InputSlot or OptionNames.MediaType or OptionNames.OutputBin => Auto,
            OptionNames.Duplex or OptionNames.Staple or OptionNames.Fold or OptionNames.Punch or OptionNames.Cut =>
                None,
            OptionNames.Booklet => False,
            OptionNames.Template => NoTemplate,
            OptionNames.Preset => None,
            OptionNames.Scaling => AutoScaling,
            OptionNames.ColorModel => Gray,
            OptionNames.Quality => Normal,
            _ => null,
        };

    /// <summary>
    /// <c>by-pass-tray</c> gives <c>ByPassTray</c>. The result holds only ASCII letters, digits, dots and
    /// underscores, starts with a letter or digit, and may be empty.
    /// </summary>
    public static string FromKeyword(string keyword)
    {
        var choice = new StringBuilder();
        var startsWord = true;
        foreach (var letter in keyword)
        {
            var kept = char.IsAsciiLetterOrDigit(letter) || (letter is '.' or '_' && choice.Length > 0);
            if (kept && choice.Length < MaxLength)
            {
                choice.Append(startsWord ? char.ToUpperInvariant(letter) : letter);
            }

            startsWord = !kept;
        }

        // CUPS reserves these two forms for values that the user types.
        var name = choice.ToString();
        return Same(name, "Custom") ? "CustomMedia"
            : SizeNames.IsCustom(name) ? name.Replace('.', '_')
            : name;
    }

    /// <summary>For the options whose choices CUPS's PPDs spell as IPP does.</summary>
    public static string Verbatim(string keyword) =>
        DriverKeywords.IsChoice(keyword) && !keyword.AsSpan().ContainsAny("&()") ? keyword : FromKeyword(keyword);

    public static string? FromSides(string sides) =>
        sides.ToLowerInvariant() switch
        {
            "one-sided" or "none" or "false" or "off" => None,
            "two-sided-long-edge" or "duplexnotumble" or "true" or "on" => LongEdge,
            "two-sided-short-edge" or "duplextumble" => ShortEdge,
            _ => null,
        };

    /// <summary>Also takes the colour models of CUPS's and vendors' PPDs, which saved settings and scripts name.</summary>
    public static string? FromColorMode(string mode) =>
        mode.ToLowerInvariant() switch
        {
            "monochrome" or "auto-monochrome" or "process-monochrome" or "bi-level" or "process-bi-level" => Gray,
            "gray" or "grayscale" or "fastgray" or "gray16" or "devicegray" or "kgray" => Gray,
            "grey" or "greyscale" or "mono" or "black" => Gray,
            "color" or "rgb" or "adobergb" or "devicergb" or "cmyk" or "cmy" or "kcmy" => Rgb,
            _ => null,
        };

    public static string? FromQuality(string quality) =>
        quality.ToLowerInvariant() switch
        {
            "3" or "draft" => Draft,
            "4" or "normal" => Normal,
            "5" or "high" => High,
            _ => null,
        };
}
