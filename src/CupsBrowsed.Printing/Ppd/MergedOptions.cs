using System.Collections;

namespace CupsBrowsed.Printing;

/// <summary>All that any member of a queue can do, as the options of one PPD.</summary>
internal sealed class MergedOptions
{
    private const int MaxChoices = 1000;
    private const int MaxConstraints = 10_000;

    /// <summary>The options that the original's PPDs have even with one choice.</summary>
    private static readonly string[] OfferedAlone =
    [
        OptionNames.Resolution,
        OptionNames.OutputBin,
        OptionNames.Quality,
        OptionNames.Template,
    ];

    public MergedOptions(IEnumerable<PrinterCapabilities> members)
    {
        Menus = [.. members.Distinct().Select(member => new Menu(member))];

        // The defaults are one member's, so that it can print them all. It takes the size that most members can,
        // and colour if there is a choice: a printer without colour still takes such a job, but not the reverse.
        var fastestFirst = Menus.OrderByDescending(menu => menu.Printer.PagesPerMinute).ToList();
        IEnumerable<Menu> Listing(string size) =>
            fastestFirst.Where(menu => menu.Find(OptionNames.PageSize, size) is not null);
        var size = fastestFirst
            .Select(menu => menu.DefaultOf(OptionNames.PageSize)!)
            .Distinct()
            .MaxBy(size => Listing(size).Count())!;
        var lead = Listing(size).MaxBy(menu => menu.DefaultOf(OptionNames.ColorModel) == Choices.Rgb)!;
        Options =
        [
            .. OptionNames
                .All.Select(option => Merge(option, option == OptionNames.PageSize ? size : lead.DefaultOf(option)))
                .OfType<PpdOption>(),
            .. Menus
                .SelectMany(menu => menu.VendorOptions)
                .DistinctBy(option => option.Keyword, StringComparer.OrdinalIgnoreCase)
                .Take(DriverPpdReader.MaxOptions)
                .Select(option => Merge(option.Keyword, lead.DefaultOf(option.Keyword) ?? option.Default))
                .OfType<PpdOption>(),
        ];
    }

    /// <summary>One for each kind of member.</summary>
    public ImmutableArray<Menu> Menus { get; }

    public ImmutableArray<PpdOption> Options { get; }

    public CustomSizes? Custom =>
        Menus
            .Select(menu => menu.Printer.Media.Custom)
            .Aggregate((all, one) => all is null || one is null ? all ?? one : all.Union(one));

    /// <summary>Pages are laid out before a member is chosen, so they must fit within the margins of each.</summary>
    public MediaSize SizeOf(string choice)
    {
        var sizes = Menus.Select(menu => menu.SizeFor(choice)).OfType<MediaSize>().ToList();
        var margins = sizes.Aggregate(Margins.Zero, (widest, size) => widest.Widest(size.Margins));
        return sizes[0] with
        {
            Margins = SizeNames.IsBorderless(choice) || !margins.LeaveRoomOn(sizes[0].Sheet) ? Margins.Zero : margins,
        };
    }

    /// <summary>Null unless it is a vendor's option that takes a value which the user types.</summary>
    public DriverOption? WithParameters(string option) =>
        Menus
            .Select(menu => menu.VendorOption(option))
            .FirstOrDefault(vendor => vendor is { Parameters.IsEmpty: false });

    /// <summary>
    /// The pairs of choices that no single member has together. One that lacks a vendor's option ignores its default.
    /// </summary>
    public IEnumerable<DriverConstraint> Conflicts()
    {
        // A choice that every member has can be in no such pair.
        var rare = Options
            .Where(option => OptionNames.All.Contains(option.Keyword))
            .SelectMany(option =>
                option.Choices.Select(choice =>
                    (option.Keyword, Choice: choice, Members: MembersWith(option.Keyword, choice))
                )
            )
            .Where(entry => !entry.Members.HasAllSet())
            .ToList();
        return rare.SelectMany(
                (one, index) =>
                    rare.Skip(index + 1)
                        .Where(other =>
                            other.Keyword != one.Keyword && !new BitArray(one.Members).And(other.Members).HasAnySet()
                        )
                        .Select(other => new DriverConstraint(one.Keyword, one.Choice, other.Keyword, other.Choice))
            )
            .Take(MaxConstraints);
    }

    private BitArray MembersWith(string option, string choice) =>
        new([.. Menus.Select(menu => menu.Allows(option, choice))]);

    private PpdOption? Merge(string option, string? usual)
    {
        var choices = Menus.SelectMany(menu => menu.Items(option)).Select(item => item.Choice);
        var leftToPrinter = Choices.Neutral(option) == Choices.Auto;

        // Members differ in their trays and papers, and a default must not tie a job to one of them.
        if (leftToPrinter && Menus.Any(menu => !Choices.Same(menu.DefaultOf(option), usual)))
        {
            usual = Choices.Auto;
        }

        // A server states no default tray or paper in IPP, so "Auto" is there whether or not its PPD could be read.
        var isServersTray =
            option != OptionNames.OutputBin
            && Menus.Any(menu => menu.Items(option).Any(item => item.Driver is not null));
        if (Choices.Neutral(option) is { } neutral && (!leftToPrinter || usual == Choices.Auto || isServersTray))
        {
            choices = choices.Prepend(neutral);
        }

        var all = choices
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .Where((choice, index) => index < MaxChoices || Choices.Same(choice, usual))
            .ToImmutableArray();
        all = option switch
        {
            OptionNames.Quality => [.. new[] { Choices.Draft, Choices.Normal, Choices.High }.Where(all.Contains)],
            OptionNames.PageSize => all.Sort(StringComparer.OrdinalIgnoreCase),
            OptionNames.Resolution => [.. all.OrderBy(choice => Resolution.Parse(choice)!.X)],
            _ => all,
        };
        var worthShowing =
            all.Length > 1
            || option is OptionNames.PageSize or OptionNames.ColorModel
            || (OfferedAlone.Contains(option) && Menus.Any(menu => menu.Items(option).Count > 0))
            || WithParameters(option) is not null;
        return worthShowing
            ? new PpdOption(option, all, all.FirstOrDefault(choice => Choices.Same(choice, usual)) ?? all[0])
            : null;
    }
}
