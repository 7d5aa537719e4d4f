namespace CupsBrowsed.Printing;

/// <summary>A PPD choice that a printer has.</summary>
/// <param name="Choice">Its name in a PPD.</param>
/// <param name="Keyword">What to send for it, or null when the printer takes nothing for it.</param>
internal sealed record MenuItem(string Choice, string? Keyword);

/// <summary>One printer's capabilities as PPD options. The PPD, the matching of jobs and the attributes sent all rest on it, so they agree.</summary>
internal sealed class Menu
{
    private readonly Dictionary<string, List<MenuItem>> items = [];
    private readonly Dictionary<string, string> defaults = [];

    public Menu(PrinterCapabilities printer)
    {
        Printer = printer;
        AddSizes(printer.Media);
        Add(OptionNames.InputSlot, printer.Media.Sources, Choices.FromKeyword);
        Add(OptionNames.MediaType, printer.Media.Types, Choices.FromKeyword);
        Add(OptionNames.OutputBin, printer.Supported("output-bin"), Choices.FromKeyword);
        Add(OptionNames.Duplex, printer.Supported("sides"), Choices.FromSides);
        Add(OptionNames.Quality, printer.Supported("print-quality"), Choices.FromQuality);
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

        Add(OptionNames.Password, printer.Supported("job-password"), keyword => keyword);
    }

    public PrinterCapabilities Printer { get; }

    /// <summary>Older printers know only <c>output-mode</c>.</summary>
    public string ColorAttribute => Printer.Takes("print-color-mode") ? "print-color-mode" : "output-mode";

    public IReadOnlyList<MenuItem> Items(string option) => items.GetValueOrDefault(option) ?? [];

    public string? DefaultOf(string option) => defaults.GetValueOrDefault(option) ?? Choices.Neutral(option);

    public MenuItem? Find(string option, string? choice) =>
        items.GetValueOrDefault(option)?.Find(item => Choices.Same(item.Choice, choice));

    public bool Allows(string option, string choice) =>
        option switch
        {
            OptionNames.PageSize => SizeFor(choice) is { } size
                && (size.Borderless || size.Margins == Margins.Zero || !SizeNames.IsBorderless(choice)),

            // A printer that names no paper type prints on plain paper.
            OptionNames.MediaType when Items(option).Count == 0 && Choices.Same(choice, "Stationery") => true,
            _ => Choices.Same(choice, Choices.Neutral(option)) || Find(option, choice) is not null,
        };

    public MediaSize? SizeFor(string choice) =>
        SizeNames.SheetOf(choice) is { } sheet ? Printer.Media.Find(sheet) : null;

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
            var name = SizeNames.NameOf(size.Sheet);
            sizes.Add(new MenuItem(name, size.Keyword));
            if (size.Borderless && size.Margins != Margins.Zero)
            {
                sizes.Add(new MenuItem(name + SizeNames.BorderlessSuffix, size.Keyword));
            }
        }

        defaults[OptionNames.PageSize] = SizeNames.NameOf(media.DefaultSize);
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
            );
        }
    }

    private void AddResolutions()
    {
        var stated = Printer.Supported("printer-resolution");
        var best = Printer.Formats[0];
        var usual = (best.Format == DocumentFormat.Pdf ? stated.Default : null)
            ?? best.ResolutionFor(Choices.Normal)?.ToString();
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
        if (Find(option, item.Choice) is null)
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
