namespace CupsBrowsed.Printing;

/// <summary>Decides which of a server's names may stand in our PPD.</summary>
internal static class DriverKeywords
{
    private const int MaxNameLength = 40;

    /// <summary>With <c>Default</c> before it, a keyword must still be a name.</summary>
    private const int MaxKeywordLength = MaxNameLength - 7;

    /// <summary>An option's keyword starts a line of the PPD, where these would be instructions to CUPS or its filters.</summary>
    private static readonly string[] ReservedPrefixes =
    [
        "cups",
        "Foomatic",
        "Default",
        "Custom",
        "ParamCustom",
        "Open",
        "Close",
        "Language",
        "NonUI",
        "JCLOpen",
        "JCLClose",
        "JCLToP",
        "pdftopdf",
        "pdftops",
    ];

    private static readonly HashSet<string> Reserved = new(
        (
            "PPD-Adobe FormatVersion FileVersion PSVersion PCFileName Manufacturer ModelName Product NickName ShortNickName "
            + "ColorDevice ColorSpace ContoneOnly AccurateScreensSupport FileSystem Font FreeVM TTRasterizer "
            + "Throughput Protocols OrderDependency UIConstraints "
            + "Emulators StartEmulator StopEmulator Include End JCLBegin JCLEnd JobPatchFile Patches "
            + "LandscapeOrientation ImageableArea PaperDimension HWMargins MaxMediaWidth MaxMediaHeight VariablePaperSize "
            + "RequiresPageRegion PageStackOrder PWGRaster RIPType Translation Transfer ExitServer Reset "
            // What cupsd and the local filters would act on.
            + "MirrorPrint Copies JCLCopies PageRegion raw nofilter gamma brightness saturation hue emit-jcl psdoublepass "
            // The server picks these by a job's "sides".
            + "JCLDuplex EFDuplex EFDuplexing ARDuplex KD03Duplex"
        ).Split(' '),
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>Our option for one of the driver's, where the two mean the same.</summary>
    public static string? StandardOptionFor(string keyword) =>
        keyword switch
        {
            "HPPaperSource" => OptionNames.InputSlot,
            "JCLResolution" or "SetResolution" or "CNRes_PGP" => OptionNames.Resolution,
            _ => OptionNames.All.Contains(keyword) ? keyword : null,
        };

    /// <summary>Whether an option may be offered under its own keyword. In lower case, a hyphen marks an IPP attribute.</summary>
    public static bool IsVendorOption(string keyword) =>
        keyword.Length is > 0 and <= MaxKeywordLength
        && char.IsAsciiLetter(keyword[0])
        && keyword.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-')
        && !(char.IsAsciiLetterLower(keyword[0]) && keyword.Contains('-', StringComparison.Ordinal))
        && !keyword.StartsWith("AP", StringComparison.Ordinal)
        && !Reserved.Contains(keyword)
        && !HasReservedPrefix(keyword)
        && StandardOptionFor(keyword) is null
        && !OptionNames.All.Contains(keyword, StringComparer.OrdinalIgnoreCase)
        && !Spellings.Knows(keyword)
        && !LayoutOptions.Contains(keyword);

    /// <summary>CUPS keeps <c>Custom</c> for values that the user types.</summary>
    public static bool IsChoice(string name) =>
        IsName(name) && !Choices.Same(name, "Custom") && !SizeNames.IsCustom(name);

    public static bool IsName(string name) =>
        name.Length is > 0 and <= MaxNameLength
        && name.All(letter =>
            char.IsAsciiLetterOrDigit(letter) || PpdText.NameMarks.Contains(letter, StringComparison.Ordinal)
        );

    public static bool MayHaveParameters(string keyword) => ("ParamCustom" + keyword).Length <= MaxNameLength;

    /// <summary><c>Custom.1234</c>, or <c>{Name=Pat Code=1234}</c> for several parameters.</summary>
    public static bool IsTypedValue(string value) => SizeNames.IsCustom(value) || value.StartsWith('{');

    /// <summary>A choice that a constraint without one does not cover.</summary>
    public static bool IsOff(string choice) => choice.ToLowerInvariant() is "none" or "off" or "false";

    /// <summary>CUPS's own driver for label printers has an option that means nothing to CUPS itself.</summary>
    private static bool HasReservedPrefix(string keyword) =>
        keyword != "cupsDarkness"
        && Array.Exists(ReservedPrefixes, prefix => keyword.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));
}
