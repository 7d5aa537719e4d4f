namespace CupsBrowsed.Printing;

/// <summary>The labels of one PPD: the printer's or driver's own where it has them, else ours, and their translations.</summary>
internal sealed class PpdLabels(ImmutableArray<Menu> menus, Catalogues? catalogues)
{
    private const string Borderless = " (Borderless)";

    private readonly ImmutableArray<(string Language, TextTable Texts)> languages = catalogues?.Languages ?? [];

    /// <summary>The label of a choice, or else of the option, in the PPD's own encoding.</summary>
    public string Of(string option, string? choice = null) =>
        OwnLabel(option, choice) is { } own && PpdText.IsLatin1(own) ? own : OurLabel(option, choice);

    public void WriteTranslations(PpdWriter ppd, PpdOption option)
    {
        foreach (var choice in option.Choices.Cast<string?>().Prepend(null))
        {
            foreach (var (language, label) in Translations(option.Keyword, choice))
            {
                ppd.Translation(language, option.Keyword, choice, label);
            }
        }
    }

    private static string OurLabel(string option, string? choice) =>
        choice is null ? Labels.OfOption(option)
        : option == "PageRegion" || OptionNames.All.Contains(option) ? Labels.OfChoice(option, choice)
        : choice;

    /// <summary>The IPP attribute, under which catalogues and printers name an option and its values.</summary>
    private static string AttributeOf(string option) =>
        option switch
        {
            OptionNames.PageSize => "media",
            OptionNames.InputSlot => "media-source",
            OptionNames.MediaType => "media-type",
            OptionNames.OutputBin => "output-bin",
            OptionNames.ColorModel => "print-color-mode",
            OptionNames.Duplex => "sides",
            OptionNames.Quality => "print-quality",
            OptionNames.Template => "finishing-template",
            OptionNames.Preset => "preset-name",
            _ => OptionNames.Finishing.Contains(option) ? "finishings" : option,
        };

    /// <summary>Most catalogues have only the phrases of CUPS's own PPDs. These differ from ours.</summary>
    private static string? CupsPhraseFor(string option, string? choice) =>
        (option, choice) switch
        {
            (OptionNames.Duplex, null) => "2-Sided Printing",
            (OptionNames.Duplex, Choices.None) => "Off (1-Sided)",
            (OptionNames.Duplex, Choices.LongEdge) => "Long-Edge (Portrait)",
            (OptionNames.Duplex, Choices.ShortEdge) => "Short-Edge (Landscape)",
            (OptionNames.MediaType, "PhotographicGlossy") => "Glossy Paper",
            (OptionNames.MediaType, "Photographic") => "Photo",
            (OptionNames.InputSlot, "Envelope") => "Envelope Feed",
            (OptionNames.Staple, null) => "finishings.4",
            (OptionNames.Punch, null) => "finishings.5",
            (OptionNames.Fold, null) => "finishings.10",
            (OptionNames.Booklet, null) => "finishings.13",
            (_, Choices.Auto) => "media-source.auto",
            _ => null,
        };

    private IEnumerable<(string Language, string Label)> Translations(string option, string? choice)
    {
        var own = OwnLabel(option, choice);
        if (own is not null && !PpdText.IsLatin1(own))
        {
            return languages.Select(entry => (entry.Language, own)).Prepend(("en", own));
        }

        var isBorderless = option == OptionNames.PageSize && choice is not null && SizeNames.IsBorderless(choice);
        var plainChoice = isBorderless ? choice![..^SizeNames.BorderlessSuffix.Length] : choice;
        var (key, ours) = (KeyOf(option, plainChoice), OurLabel(option, plainChoice));

        // A site's name for a tray, such as "Letterhead", is a name in any language.
        var isUsual = own is null || Choices.Same(own, ours) || Choices.Same(own, catalogues?.InEnglish(key ?? ""));
        if (!OptionNames.All.Contains(option) || !(isUsual || option is OptionNames.MediaType or OptionNames.PageSize))
        {
            return [];
        }

        string?[] keys = [choice is null ? null : key, CupsPhraseFor(option, plainChoice), ours, key];
        var known = keys.OfType<string>().Where(name => name is not ("finishings" or "media")).ToList();
        var translations =
            from entry in languages
            let text = known.Select(entry.Texts.Find).FirstOrDefault(text => text is not null)
            where text is not null && text != ours
            select (entry.Language, isBorderless ? text + Borderless : text);
        return translations;
    }

    private string? KeyOf(string option, string? choice)
    {
        if (choice is null)
        {
            return AttributeOf(option);
        }

        var keywords = menus.Select(menu => menu.Find(option, choice)?.Keyword);
        var keyword = option == OptionNames.PageSize ? choice : keywords.FirstOrDefault(found => found is not null);
        return keyword is null ? null : $"{AttributeOf(option)}.{keyword}";
    }

    /// <summary>Null where members differ, since one's name for a tray would mislead about the other's.</summary>
    private string? OwnLabel(string option, string? choice)
    {
        if (option is OptionNames.PageSize or "PageRegion")
        {
            return choice is null ? null : OwnSizeLabel(choice);
        }

        var labels = choice is null
            ? menus.Select(menu => menu.VendorOption(option)?.Label).Where(label => label is not null)
            : menus.Where(menu => menu.Find(option, choice) is not null).Select(menu => LabelIn(menu));
        return labels.Distinct().ToList() is [{ Length: > 0 } label] ? label : null;

        string? LabelIn(Menu menu)
        {
            var item = menu.Find(option, choice)!;
            return item.Driver?.Choice.Label
                ?? menu.Printer.OwnLabels.GetValueOrDefault($"{AttributeOf(option)}.{item.Keyword}");
        }
    }

    private string? OwnSizeLabel(string choice)
    {
        if (menus.All(menu => menu.Printer.OwnLabels.IsEmpty) || SizeNames.SheetOf(choice) is not { } sheet)
        {
            return null;
        }

        var key = $"{AttributeOf(OptionNames.PageSize)}.{SizeNames.NameOf(sheet)}";
        var labels = menus
            .Where(menu => menu.Printer.Media.Listed(sheet) is not null)
            .Select(menu => menu.Printer.OwnLabels.GetValueOrDefault(key));
        return labels.Distinct().ToList() is [{ } label]
            ? label + (SizeNames.IsBorderless(choice) ? Borderless : "")
            : null;
    }
}
