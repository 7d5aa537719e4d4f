namespace CupsBrowsed.Printing;

/// <summary>What cupsd's filters made of a job, going by its options and the queue's PPD.</summary>
/// <param name="Size">The size that the pages were laid out for, or null if that cannot be told.</param>
/// <param name="IsReversed">Whether the PPD had the last page put first.</param>
/// <param name="TurnsClockwise">Which way landscape pages were turned onto the sheet.</param>
internal sealed record FirstPass(string? Size, bool IsReversed, bool TurnsClockwise)
{
    public static FirstPass Of(
        ImmutableSortedDictionary<string, string> options,
        ImmutableSortedDictionary<string, string> ppdDefaults,
        IReadOnlyList<Menu> menus
    )
    {
        var preset = Spellings.OfPreset(options.GetValueOrDefault(OptionNames.Preset), menus);
        var usual = ppdDefaults.GetValueOrDefault(OptionNames.PageSize);
        var asked = SizeAskedFor(options, menus);

        // The filters pass over a name that the PPD lacks, and take its default.
        var isKnown =
            asked is not null
            && menus.Any(menu =>
                SizeNames.IsCustom(asked)
                    ? menu.Printer.Media.Custom is not null
                    : menu.Find(OptionNames.PageSize, asked) is not null
            );
        var size = isKnown ? asked : usual;
        return new FirstPass(
            preset.Exists(wish => wish.Option == OptionNames.PageSize) ? null : size,
            Choices.Same(ppdDefaults.GetValueOrDefault("OutputOrder"), "Reverse"),
            menus.Any(menu => menu.Printer.TurnsClockwise)
        );
    }

    /// <summary>A PPD name counts to the letter. Only a PWG name or a collection finds its size by measure.</summary>
    private static string? SizeAskedFor(ImmutableSortedDictionary<string, string> options, IReadOnlyList<Menu> menus) =>
        Spellings.Read(options, menus).Find(wish => wish.Option == OptionNames.PageSize) switch
        {
            null => null,
            { Key: "media" } wish when wish.Value.Split('_').Length == 3 => wish.Choice,
            var wish => wish.Value,
        };
}
