namespace CupsBrowsed.Printing;

/// <summary>A PPD choice that a printer has.</summary>
/// <param name="Choice">Its name in a PPD.</param>
/// <param name="Keyword">What to send for it, or null when the printer takes nothing for it.</param>
internal sealed record MenuItem(string Choice, string? Keyword)
{
    /// <summary>The same as the driver of a CUPS server spells it.</summary>
    public DriverSetting? Driver { get; init; }
}

internal sealed record DriverSetting(string Option, DriverChoice Choice);

/// <summary>
/// One printer's capabilities as PPD options. The PPD, the matching of jobs and the attributes sent all rest on it, so
/// they agree.
/// </summary>
internal sealed class Menu
{
    private static readonly Keywords Scalings = new([Choices.AutoScaling, "auto-fit", "fill", "fit", "none"]);

    private readonly Dictionary<string, List<MenuItem>> items = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> defaults = new(StringComparer.OrdinalIgnoreCase);

    public Menu(PrinterCapabilities printer)
    {
        Printer = printer;
        AddSizes(printer.Media);
        Add(OptionNames.InputSlot, printer.Media.Sources, Choices.FromKeyword);
        Add(OptionNames.MediaType, printer.Media.Types, Choices.FromKeyword);
        Add(OptionNames.OutputBin, printer.Supported("output-bin"), Choices.FromKeyword);
        Add(OptionNames.Duplex, printer.Supported("sides"), Choices.FromSides);
        AddQualities();
        AddColors();
        AddResolutions();

        // Copies that a printer cannot collate are made here.
        Add(OptionNames.Collate, new MenuItem(Choices.True, "separate-documents-collated-copies"), isDefault: true);
        Add(OptionNames.Collate, new MenuItem(Choices.False, "separate-documents-uncollated-copies"), isDefault: false);
        var finishings = printer.Supported("finishings");
        foreach (var finishing in finishings.Values.Select(Finishing.Of))
        {
            Add(
                finishing.Option,
                new MenuItem(finishing.Choice, finishing.Number),
                finishing.Number == finishings.Default
            );
        }

        Add(OptionNames.Template, printer.Supported("finishing-template"), Choices.Verbatim);
        Add(OptionNames.Preset, Keywords.Of(printer.Presets.Select(preset => preset.Name)), Choices.Verbatim);
        Add(OptionNames.Password, printer.Supported("job-password"), keyword => keyword);

        // Pages are scaled here, whatever the printer can do.
        Add(OptionNames.Scaling, Scalings, keyword => keyword);
        foreach (var hint in OptionNames.Hints)
        {
            var listed = printer.Supported(hint);
            Add(hint, listed with { Default = listed.Default ?? listed.FirstOf("auto") }, Choices.Verbatim);
        }

        var driverOptions = printer.Driver?.Options ?? [];
        VendorOptions = [.. driverOptions.Where(option => DriverKeywords.IsVendorOption(option.Keyword))];
        foreach (var option in driverOptions)
        {
            AddDriverChoices(option);
        }
    }

    public PrinterCapabilities Printer { get; }

    /// <summary>The options of a server's driver that none of ours stands for.</summary>
    public ImmutableArray<DriverOption> VendorOptions { get; }

    /// <summary>Older printers know only <c>output-mode</c>.</summary>
    public string ColorAttribute => Printer.Takes("print-color-mode") ? "print-color-mode" : "output-mode";

    public IReadOnlyList<MenuItem> Items(string option) => items.GetValueOrDefault(option) ?? [];

    public string? DefaultOf(string option) => defaults.GetValueOrDefault(option) ?? Choices.Neutral(option);

    /// <summary>By our name for the choice, or else by the driver's or by CUPS's.</summary>
    public MenuItem? Find(string option, string? choice) =>
        Exactly(option, choice)
        ?? Items(option)
            .FirstOrDefault(item =>
                (item.Driver is not null || option == OptionNames.Template)
                && OptionNames.All.Contains(option)
                && Choices.Same(
                    Choices.FromKeyword(item.Driver?.Choice.Name ?? item.Choice),
                    Choices.FromKeyword(choice ?? "")
                )
            );

    public DriverOption? VendorOption(string keyword) =>
        VendorOptions.FirstOrDefault(option => Choices.Same(option.Keyword, keyword));

    public bool Allows(string option, string choice) =>
        option switch
        {
            OptionNames.PageSize => SizeFor(choice) is { } size
                && (size.Borderless || size.Margins == Margins.Zero || !SizeNames.IsBorderless(choice)),

            // A printer that names no paper type prints on plain paper.
            OptionNames.MediaType when Items(option).Count == 0 && Choices.Same(choice, "Stationery") => true,
            OptionNames.Content or OptionNames.Intent or OptionNames.Scaling => true,
            _ when VendorOption(option) is { } vendor => vendor.Takes(choice),
            _ => Choices.Same(choice, Choices.Neutral(option)) || Find(option, choice) is not null,
        };

    /// <summary>Envelopes and labels are often measured as they are read, and fed the other way round.</summary>
    public MediaSize? SizeFor(string choice) =>
        SizeNames.SheetOf(choice) is { } sheet
            ? Printer.Media.Find(sheet) ?? Printer.Media.Find(new Dimensions(sheet.Length, sheet.Width))
            : null;

    /// <summary>Whether the bin needs the last page first.</summary>
    public bool IsFaceUp(string? bin) =>
        (Find(OptionNames.OutputBin, bin) ?? Find(OptionNames.OutputBin, DefaultOf(OptionNames.OutputBin)))?.Keyword
            is { } keyword
            ? Printer.FaceUpBins.Contains(keyword)
            : Printer.FaceUpBins.Values.Length > 0
                && Printer.FaceUpBins.Values.Length == Items(OptionNames.OutputBin).Count;

    private void AddSizes(MediaSupport media)
    {
        var sizes = items[OptionNames.PageSize] = [];
        foreach (var size in media.Sizes)
        {
            // Scripts and saved settings name sizes as CUPS's PPDs do, where one without margins is always "Borderless".
            foreach (var name in new[] { SizeNames.NameOf(size.Sheet), SizeNames.CupsNameOf(size.Sheet) }.Distinct())
            {
                sizes.Add(new MenuItem(name, size.Keyword));
                if (size.Borderless || size.Margins == Margins.Zero)
                {
                    sizes.Add(new MenuItem(name + SizeNames.BorderlessSuffix, size.Keyword));
                }
            }
        }

        defaults[OptionNames.PageSize] = SizeNames.NameOf(media.DefaultSize);
    }

    private void AddQualities()
    {
        Add(OptionNames.Quality, Printer.Supported("print-quality"), Choices.FromQuality);
        if (Exactly(OptionNames.Quality, DriverSwitches.DefaultOf(Printer.Driver, OptionNames.Quality)) is { } usual)
        {
            defaults[OptionNames.Quality] = usual.Choice;
        }
    }

    private void AddColors()
    {
        var modes = Printer.Supported(ColorAttribute);
        Add(
            OptionNames.ColorModel,
            new MenuItem(
                Choices.Gray,
                modes.FirstOf("monochrome", "auto-monochrome", "process-monochrome", "bi-level")
            ),
            isDefault: true
        );
        if (Printer.Color)
        {
            Add(
                OptionNames.ColorModel,
                new MenuItem(Choices.Rgb, modes.FirstOf("color", "auto")),
                Choices.FromColorMode(modes.Default ?? "") != Choices.Gray
                    && DriverSwitches.DefaultOf(Printer.Driver, OptionNames.ColorModel) != Choices.Gray
            );
        }
    }

    private void AddResolutions()
    {
        var stated = Printer.Supported("printer-resolution");
        var best = Printer.Formats[0];
        var usual = (best.Format == DocumentFormat.Pdf ? stated.Default : null)
            ?? best.ResolutionFor(Choices.Normal, Printer.DefaultResolution)?.ToString();
        foreach (
            var resolution in Resolution
                .Sorted(Printer.Formats.SelectMany(format => format.Resolutions))
                .Select(value => value.ToString())
        )
        {
            Add(
                OptionNames.Resolution,
                new MenuItem(resolution, stated.FirstOf(resolution)),
                resolution == usual || !defaults.ContainsKey(OptionNames.Resolution)
            );
        }
    }

    /// <summary>
    /// cupsd turns IPP values into a driver's choices with losses: two trays can share a keyword, and a resolution is
    /// never found. So each of our choices learns the driver's name, and the driver's others join them.
    /// </summary>
    private void AddDriverChoices(DriverOption driver)
    {
        var option = VendorOption(driver.Keyword)?.Keyword ?? DriverKeywords.StandardOptionFor(driver.Keyword);
        if (option is null || !DriverNames.AreOffered(option) || Items(option).Any(item => item.Driver is not null))
        {
            return;
        }

        var unused = driver.Choices.ToList();
        items.TryAdd(option, []);
        Pair((item, choice) => Choices.Same(item.Choice, choice.Name));
        Pair((item, choice) => Choices.Same(item.Choice, DriverNames.ChoiceFor(option, choice.Name)));
        Pair((item, choice) => choice.Keyword is not null && choice.Keyword == item.Keyword);
        foreach (var choice in unused)
        {
            if (DriverNames.ChoiceFor(option, choice.Name) is { Length: > 0 } name)
            {
                Add(option, new MenuItem(name, null) { Driver = new(driver.Keyword, choice) }, isDefault: false);
            }
        }

        if (items[option].Find(item => item.Driver?.Choice.Name == driver.Default) is { } usual)
        {
            defaults[option] = usual.Choice;
        }

        void Pair(Func<MenuItem, DriverChoice, bool> belongTogether)
        {
            foreach (var (index, item) in items[option].Index().ToList())
            {
                if (item.Driver is null && unused.Find(choice => belongTogether(item, choice)) is { } choice)
                {
                    unused.Remove(choice);
                    items[option][index] = item with { Driver = new(driver.Keyword, choice) };
                }
            }
        }
    }

    private MenuItem? Exactly(string option, string? choice) =>
        items.GetValueOrDefault(option)?.Find(item => Choices.Same(item.Choice, choice));

    private void Add(string option, Keywords keywords, Func<string, string?> choiceOf)
    {
        foreach (var keyword in keywords.Values)
        {
            if (choiceOf(keyword) is { Length: > 0 } choice)
            {
                Add(option, new MenuItem(choice, keyword), keyword == keywords.Default);
            }
        }
    }

    private void Add(string option, MenuItem item, bool isDefault)
    {
        if (Exactly(option, item.Choice) is null)
        {
            items.TryAdd(option, []);
            items[option].Add(item);
            if (isDefault)
            {
                defaults[option] = item.Choice;
            }
        }
    }
}
