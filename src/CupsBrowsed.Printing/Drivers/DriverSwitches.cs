namespace CupsBrowsed.Printing;

/// <summary>
/// The options by which vendors' drivers choose colour and quality. cupsd lists <c>print-color-mode</c> and
/// <c>print-quality</c> for such a queue, but finds a driver's choice only under the names of its own PPDs.
/// </summary>
internal static class DriverSwitches
{
    private const string HpGray = "True Yes On BlackInkOnly HighQuality";
    private const string HpColor = "False No Off None";

    private static readonly Switch[] All =
    [
        Color(OptionNames.ColorModel, gray: "", color: "Auto"),
        Color("ARCMode", gray: "CMBW", color: "CMColor CMAuto"),
        Color("BLW", gray: "TrueM", color: "FalseM"),
        Color("BRMonoColor", gray: "", color: "FullColor Auto"),
        Color("BRPrintQuality", gray: "", color: "Auto"),
        Color("CMAndResolution", gray: "Gray600x600dpi", color: "CMYKImageRET3600"),
        Color("CNColorMode", gray: "", color: "Auto"),
        Color("ColorMode", gray: "FalseM", color: "TrueM"),
        Color("ColorType", gray: "Black&White", color: "Auto"),
        Color("EPRendering", gray: "None", color: "CMYK8"),
        Color("HPColorAsGray", HpGray, HpColor),
        Color("HPPJLColorAsGray", HpGray, HpColor),
        Color("HPColorMode", gray: "GrayscalePrint", color: "ColorPrint"),
        Color("HPColorOptions", gray: "", color: "ColorSmart"),
        Color("OKControl", gray: "", color: "Auto ASIC PRCM"),
        Color("PageOutputColor", gray: "", color: ""),
        Color("SelectColor", gray: "", color: "Auto"),
        Color("XRXColor", gray: "BW", color: "Automatic"),
        new(OptionNames.Quality, "OutputMode", Choices.FromQuality, [(Choices.Draft, "Fast"), (Choices.High, "Best")]),
    ];

    public static ImmutableArray<string> Options { get; } = [OptionNames.ColorModel, OptionNames.Quality];

    /// <summary>Our choice for the driver's default. Null where it has none, or leaves it to the printer.</summary>
    public static string? DefaultOf(DriverOptions? driver, string option) =>
        Find(driver, option) is var (known, offered) ? known.MeaningOf(offered.Default) : null;

    /// <summary>Null where the driver's default will do, so that one such as <c>Auto</c> stays.</summary>
    public static DriverSetting? SettingFor(DriverOptions? driver, string option, string choice)
    {
        var usual = DefaultOf(driver, option) ?? (option == OptionNames.ColorModel ? Choices.Rgb : Choices.Normal);
        if (choice == usual || Find(driver, option) is not var (known, offered))
        {
            return null;
        }

        var found = offered.Choices.FirstOrDefault(theirs => known.PlainMeaningOf(theirs.Name) == choice)
            ?? offered.Choices.FirstOrDefault(theirs => known.MeaningOf(theirs.Name) == choice);
        return found is null ? null : new DriverSetting(offered.Keyword, found);
    }

    /// <summary>Vendors use one keyword for different things, so it counts only with a choice that is known.</summary>
    private static (Switch Known, DriverOption Offered)? Find(DriverOptions? driver, string option)
    {
        foreach (var known in All.Where(known => known.Option == option))
        {
            if (driver?.Find(known.Keyword) is { } offered && offered.Choices.Any(choice => known.TurnsOn(choice.Name)))
            {
                return (known, offered);
            }
        }

        return null;
    }

    private static Switch Color(string keyword, string gray, string color) =>
        new(OptionNames.ColorModel, keyword, Choices.FromColorMode, [(Choices.Gray, gray), (Choices.Rgb, color)]);

    /// <param name="Option">Ours.</param>
    /// <param name="Keyword">The driver's.</param>
    /// <param name="PlainMeaningOf">Our choice for a name that means the same in every PPD.</param>
    /// <param name="OwnNames">The further names of this vendor for each of our choices, parted by spaces.</param>
    private sealed record Switch(
        string Option,
        string Keyword,
        Func<string, string?> PlainMeaningOf,
        (string Choice, string Names)[] OwnNames
    )
    {
        public string? MeaningOf(string name) =>
            PlainMeaningOf(name)
            ?? Array
                .Find(OwnNames, own =>
                    own.Names.Split(' ', StringSplitOptions.RemoveEmptyEntries).Any(one => Choices.Same(one, name))
                )
                .Choice;

        public bool TurnsOn(string name) => MeaningOf(name) is Choices.Gray or Choices.Draft or Choices.High;
    }
}
