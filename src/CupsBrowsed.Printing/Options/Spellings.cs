namespace CupsBrowsed.Printing;

/// <summary>A PPD choice that somebody asked for.</summary>
/// <param name="Option">The PPD option.</param>
/// <param name="Choice">The choice, which may be one that no printer has.</param>
/// <param name="Key">The name under which it was asked for.</param>
/// <param name="Value">The value, as it was written.</param>
internal sealed record Wish(string Option, string Choice, string Key, string Value);

/// <summary>Reads options in their PPD and IPP spellings.</summary>
internal static class Spellings
{
    private const int MaxItems = 16;

    /// <summary>
    /// PPD spellings come first and count for more. Print dialogs send those, while <c>lp</c> and cupsd add the
    /// queue's defaults to a job in IPP spelling without noticing that the job has already chosen.
    /// </summary>
    private static readonly Spelling[] Simple =
    [
        new("PageSize", OptionNames.PageSize, SizeNames.ChoiceFor),
        new("PageRegion", OptionNames.PageSize, SizeNames.ChoiceFor),
        new("InputSlot", OptionNames.InputSlot, Choices.FromKeyword),
        new("MediaType", OptionNames.MediaType, Choices.FromKeyword),
        new("ColorModel", OptionNames.ColorModel, Choices.FromColorMode),
        new("Duplex", OptionNames.Duplex, Choices.FromSides),
        new("cupsPrintQuality", OptionNames.Quality, Choices.FromQuality),
        new("Resolution", OptionNames.Resolution, value => Resolution.Parse(value)?.ToString()),
        new("OutputBin", OptionNames.OutputBin, Choices.FromKeyword),
        new("Collate", OptionNames.Collate, value => CupsOptions.IsTrue(value) ? Choices.True : Choices.False),
        .. OptionNames.Finishing.Select(option => new Spelling(option, option, value =>
            FinishingChoice(option, value)
        )),
        new(OptionNames.Template, OptionNames.Template, Choices.Verbatim),
        new(OptionNames.Preset, OptionNames.Preset, Choices.Verbatim),
        new("finishing-template", OptionNames.Template, Choices.Verbatim),
        new(OptionNames.Scaling, OptionNames.Scaling, Choices.Verbatim),
        .. OptionNames.Hints.Select(option => new Spelling(option, option, Choices.Verbatim)),
        new("media-source", OptionNames.InputSlot, Choices.FromKeyword),
        new("media-type", OptionNames.MediaType, Choices.FromKeyword),
        new("print-color-mode", OptionNames.ColorModel, Choices.FromColorMode),
        new("output-mode", OptionNames.ColorModel, Choices.FromColorMode),
        new("sides", OptionNames.Duplex, Choices.FromSides),
        new("print-quality", OptionNames.Quality, Choices.FromQuality),
        new("printer-resolution", OptionNames.Resolution, value => Resolution.Parse(value)?.ToString()),
        new("output-bin", OptionNames.OutputBin, Choices.FromKeyword),
        new("multiple-document-handling", OptionNames.Collate, value =>
            value == "separate-documents-uncollated-copies" ? Choices.False : Choices.True
        ),
        new("sheet-collate", OptionNames.Collate, value => value == "uncollated" ? Choices.False : Choices.True),
    ];

    /// <summary>The filters' own <c>booklet</c> arranges pages. Only the PPD's exact spelling asks for a finisher.</summary>
    public static bool Knows(string key) =>
        Choices.Same(key, OptionNames.Booklet)
            ? key == OptionNames.Booklet
            : key.ToLowerInvariant() is "media" or "media-col" or "finishings"
                || Array.Exists(Simple, spelling => Choices.Same(spelling.Key, key));

    /// <summary>For each option, the wish that counts comes first.</summary>
    /// <param name="options">Their names must ignore case.</param>
    /// <param name="menus">
    /// Tell a tray from a paper type in the list that <c>media</c> may hold, and name vendors' options.
    /// </param>
    public static List<Wish> Read(ImmutableSortedDictionary<string, string> options, IReadOnlyList<Menu> menus)
    {
        var wishes = new List<Wish>();
        foreach (var (key, option, choiceOf) in Simple)
        {
            if (
                options.TryGetKey(key, out var spelled)
                && Knows(spelled)
                && options[key] is { Length: > 0 } value
                && (choiceOf(value) ?? (Choices.Same(value, "auto") ? null : value)) is { } choice
            )
            {
                wishes.Add(new Wish(option, choice, key, value));
            }
        }

        wishes.AddRange(
            menus
                .SelectMany(menu => menu.VendorOptions)
                .Select(option => option.Keyword)
                .Distinct(StringComparer.OrdinalIgnoreCase)
                .Where(keyword => options.GetValueOrDefault(keyword) is { Length: > 0 })
                .Select(keyword => new Wish(keyword, options[keyword], keyword, options[keyword]))
        );
        wishes.AddRange(Items("media").SelectMany(item => FromMedia(item, menus)));
        wishes.AddRange(options.TryGetValue("media-col", out var collection) ? FromMediaCollection(collection) : []);

        // "None" is what lp adds to every job, so it cannot overrule a default that somebody set on the queue.
        wishes.AddRange(
            Items("finishings")
                .Where(item => item is not ("3" or "none"))
                .Select(Finishing.Of)
                .Select(finishing => new Wish(finishing.Option, finishing.Choice, "finishings", finishing.Keyword))
        );
        return wishes;

        IEnumerable<string> Items(string key) =>
            options.GetValueOrDefault(key, "").Split(',', StringSplitOptions.RemoveEmptyEntries).Take(MaxItems);
    }

    /// <summary>The choices of the first member's preset of that name.</summary>
    public static List<Wish> OfPreset(string? name, IReadOnlyList<Menu> menus)
    {
        var preset = menus
            .SelectMany(menu => menu.Printer.Presets)
            .FirstOrDefault(preset => Choices.Same(Choices.Verbatim(preset.Name), name));
        return preset is null ? [] : Read(CupsOptions.Parse(preset.Options), menus);
    }

    /// <summary>Older PPDs of CUPS name a finishing as IPP does.</summary>
    private static string FinishingChoice(string option, string value) =>
        Finishing.All.FirstOrDefault(finishing => finishing.Option == option && finishing.Keyword == value)?.Choice
        ?? value;

    private static IEnumerable<Wish> FromMedia(string item, IReadOnlyList<Menu> menus)
    {
        if (SizeNames.ChoiceFor(item) is { } size)
        {
            return [new Wish(OptionNames.PageSize, size, "media", item)];
        }

        var choice = Choices.FromKeyword(item);
        string[] options = [OptionNames.InputSlot, OptionNames.MediaType];
        return options
            .Where(option => menus.Any(menu => menu.Find(option, choice) is not null))
            .Take(1)
            .Select(option => new Wish(option, choice, "media", item));
    }

    private static IEnumerable<Wish> FromMediaCollection(string text)
    {
        var members = CupsOptions.Parse(text);
        var size = CupsOptions.Parse(members.GetValueOrDefault("media-size", ""));
        var sheet =
            int.TryParse(size.GetValueOrDefault("x-dimension"), out var width)
            && int.TryParse(size.GetValueOrDefault("y-dimension"), out var length)
                ? Dimensions.Of(width, length)
                : SizeNames.SheetOf(members.GetValueOrDefault("media-size-name", ""));
        if (sheet is not null)
        {
            var name =
                SizeNames.NameOf(sheet)
                + (members.GetValueOrDefault("media-top-margin") == "0" ? SizeNames.BorderlessSuffix : "");
            yield return new Wish(OptionNames.PageSize, name, "media-col", name);
        }

        if (members.TryGetValue("media-source", out var source))
        {
            yield return new Wish(OptionNames.InputSlot, Choices.FromKeyword(source), "media-col", source);
        }

        if (members.TryGetValue("media-type", out var type))
        {
            yield return new Wish(OptionNames.MediaType, Choices.FromKeyword(type), "media-col", type);
        }
    }

    private sealed record Spelling(string Key, string Option, Func<string, string?> ChoiceOf);
}
