namespace CupsBrowsed.Printing;

/// <summary>Turns the names of a server's driver into those of our PPD.</summary>
internal static class DriverNames
{
    /// <summary>The other options' choices are fixed, or cupsd finds the driver's by their IPP values.</summary>
    public static bool AreOffered(string option) =>
        option
            is not (
                OptionNames.PageSize
                or OptionNames.ColorModel
                or OptionNames.Duplex
                or OptionNames.Collate
                or OptionNames.Scaling
                or OptionNames.Preset
            );

    /// <summary>Null where our option cannot have such a choice.</summary>
    public static string? ChoiceFor(string option, string name) =>
        option switch
        {
            OptionNames.InputSlot or OptionNames.MediaType or OptionNames.OutputBin => Choices.FromKeyword(name),
            OptionNames.PageSize => SizeNames.ChoiceFor(name),
            OptionNames.Duplex => Choices.FromSides(name),
            OptionNames.ColorModel => Choices.FromColorMode(name),
            OptionNames.Quality => Choices.FromQuality(name),
            OptionNames.Resolution => Resolution.Parse(name.Split("dpi")[0])?.ToString(),
            _ when OptionNames.Finishing.Contains(option) && DriverKeywords.IsOff(name) => Choices.Neutral(option),
            _ => name,
        };

    /// <summary>The driver's constraints among what is offered. One that the defaults break would block every dialog.</summary>
    public static IEnumerable<DriverConstraint> Constraints(Menu menu, ImmutableArray<PpdOption> offered)
    {
        var options = offered.ToDictionary(option => option.Keyword, StringComparer.OrdinalIgnoreCase);
        foreach (var pair in (menu.Printer.Driver?.Constraints ?? []).Distinct())
        {
            if (
                TermFor(pair.Option, pair.Choice) is { } one
                && TermFor(pair.OtherOption, pair.OtherChoice) is { } other
                && one.Option != other.Option
                && !(one.IsDefault && other.IsDefault)
            )
            {
                yield return new DriverConstraint(one.Option, one.Choice, other.Option, other.Choice);
            }
        }

        Term? TermFor(string keyword, string? name)
        {
            if (!options.TryGetValue(DriverKeywords.StandardOptionFor(keyword) ?? keyword, out var option))
            {
                return null;
            }

            if (name is null)
            {
                return new Term(option.Keyword, null, !DriverKeywords.IsOff(option.Default));
            }

            var wanted = AreOffered(option.Keyword)
                ? menu.Items(option.Keyword)
                    .FirstOrDefault(item => Choices.Same(item.Driver?.Choice.Name, name))
                    ?.Choice
                : ChoiceFor(option.Keyword, name);
            var choice = option.Choices.FirstOrDefault(choice => Choices.Same(choice, wanted));
            return choice is null ? null : new Term(option.Keyword, choice, choice == option.Default);
        }
    }

    private sealed record Term(string Option, string? Choice, bool IsDefault);
}
