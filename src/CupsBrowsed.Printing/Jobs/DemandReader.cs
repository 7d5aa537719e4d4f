namespace CupsBrowsed.Printing;

/// <summary>Tells apart what a job chose, what its dialog or cupsd merely repeated, and what the queue's PPD adds.</summary>
internal sealed class DemandReader
{
    /// <summary>
    /// So many options at their defaults come from a print dialog, which sends them all, and not from a person.
    /// </summary>
    private const int DialogEchoes = 4;

    private const int MaxValueBytes = 60;

    private readonly Route route;
    private readonly IReadOnlyList<Menu> menus;
    private readonly ImmutableSortedDictionary<string, string> current;
    private readonly ImmutableSortedDictionary<string, string> generated;
    private readonly List<Wish> ppdWishes;
    private readonly List<Wish> wishes;
    private readonly bool fromDialog;

    public DemandReader(
        string options,
        ImmutableSortedDictionary<string, string> ppdDefaults,
        Route route,
        IReadOnlyList<Menu> menus
    )
    {
        (this.route, this.menus, current) = (route, menus, ppdDefaults);
        generated = CupsOptions.None.SetItems(route.GeneratedDefaults);
        Given = WithoutRepetitions(CupsOptions.InOrder(options));
        ppdWishes = Spellings.Read(current, menus);
        wishes = [.. Spellings.Read(Given, menus).OrderBy(IsJobDefault)];
        fromDialog = wishes.Count(IsEcho) >= DialogEchoes;
    }

    /// <summary>The job's options, each once.</summary>
    public ImmutableSortedDictionary<string, string> Given { get; }

    /// <summary>For each option, the one that counts comes first, then those to fall back on.</summary>
    public ImmutableArray<Demand> Read()
    {
        List<Demand> own = [.. OfJob()];
        Demand[] password = Given.ContainsKey(OptionNames.Password)
            ? [new Demand(OptionNames.Password, "true", Origin.Job, OptionNames.Password)]
            : [];
        List<Demand> defaults = [.. ppdWishes.Select(OfPpd)];

        // A preset gives way to what the job chose besides, and beats the defaults that a dialog repeats.
        var preset = own.Concat(defaults).FirstOrDefault(demand => demand.Option == OptionNames.Preset);
        var chosen = own.FindAll(demand => demand.Origin == Origin.Job && !IsDefault(demand));
        var ofPreset = Spellings
            .OfPreset(preset?.Choice, menus)
            .Where(wish =>
                !(preset!.Origin == Origin.Job ? chosen : own.FindAll(demand => demand.Origin == Origin.Job)).Exists(
                    demand => demand.Option == wish.Option
                )
            )
            .Select(wish => new Demand(wish.Option, wish.Choice, preset!.Origin, $"{Show(wish)} of {preset.Words}"))
            .ToList();
        own.RemoveAll(demand => ofPreset.Exists(other => other.Option == demand.Option));

        List<Demand> all = [.. ofPreset, .. own, .. password, .. defaults];
        return
        [
            .. all.Select(demand =>
                GivesWayToQuality(demand, all) ? demand with { Origin = Origin.Generated } : demand
            ),
        ];
    }

    /// <summary>A value that was typed may be a PIN, and these words go into logs.</summary>
    private static string Show(Wish wish) =>
        !OptionNames.All.Contains(wish.Option) && DriverKeywords.IsTypedValue(wish.Value)
            ? wish.Key
            : $"{wish.Key}={SafeText.Line(wish.Value, MaxValueBytes)}";

    /// <summary>
    /// cupsd appends the PPD spelling of <c>print-quality</c> and <c>finishings</c> even where the job has its own.
    /// That must not let a job default of the queue overrule the dialog.
    /// </summary>
    private ImmutableSortedDictionary<string, string> WithoutRepetitions(List<KeyValuePair<string, string>> options)
    {
        var last = CupsOptions.LastOfEach(options);
        var firsts = options
            .Where(option => option.Key == OptionNames.Quality || OptionNames.Finishing.Contains(option.Key))
            .DistinctBy(option => option.Key);
        return last.SetItems(firsts.Where(IsTheJobsOwn));

        bool IsTheJobsOwn(KeyValuePair<string, string> option)
        {
            var attribute = option.Key == OptionNames.Quality ? "print-quality" : "finishings";
            return !Choices.Same(option.Value, current.GetValueOrDefault(option.Key))
                || Choices.Same(route.JobDefaults.GetValueOrDefault(attribute), last.GetValueOrDefault(attribute));
        }
    }

    private IEnumerable<Demand> OfJob()
    {
        foreach (var group in wishes.GroupBy(wish => wish.Option))
        {
            foreach (var wish in group.First().Key == "finishings" ? group : group.Take(1))
            {
                var words = group.Where(other => Choices.Same(other.Choice, wish.Choice)).Take(2).Select(Show).ToList();
                var spelled = words.Count == 1 ? words[0] : $"{words[1]} ({words[0]})";

                // cupsd finds the size for "media=4x6.Fullbleed" by its measure, and so loses the suffix.
                var borderless = wish.Choice + SizeNames.BorderlessSuffix;
                var isBorderless = group.Any(other =>
                    other.Key == "media" && other.Choice == borderless && !IsJobDefault(other)
                );
                yield return new Demand(wish.Option, isBorderless ? borderless : wish.Choice, OriginOf(wish), spelled);
            }
        }
    }

    /// <summary>What a dialog showed is what its user expects, save where that was only the device's own default.</summary>
    private Origin OriginOf(Wish wish)
    {
        if (IsFromCupsd(wish))
        {
            return Origin.Queue;
        }

        if (!(fromDialog && IsEcho(wish)))
        {
            return Origin.Job;
        }

        var isLeftToDevice = wish.Option == OptionNames.Resolution || !OptionNames.All.Contains(wish.Option);
        return isLeftToDevice && IsGenerated(wish) ? Origin.Generated : Origin.Queue;
    }

    /// <summary>
    /// A job's <c>finishings</c> are all that it wants, so they turn off a printer's own default, even when "none".
    /// </summary>
    private Demand OfPpd(Wish wish)
    {
        var isTurnedOff =
            IsGenerated(wish) && OptionNames.Finishing.Contains(wish.Option) && Given.ContainsKey("finishings");
        return new Demand(
            wish.Option,
            isTurnedOff ? Choices.Neutral(wish.Option)! : wish.Choice,
            IsGenerated(wish) ? Origin.Generated : Origin.Queue,
            $"the queue's default {Show(wish)}"
        );
    }

    /// <summary>Some dialogs send the default resolution with every job, which must not hold high quality back.</summary>
    private bool GivesWayToQuality(Demand demand, List<Demand> all) =>
        demand.Option == OptionNames.Resolution
        && IsDefault(demand)
        && all.Find(other => other.Option == OptionNames.Quality) is { Choice: Choices.High } quality
        && (quality.Origin == Origin.Job || Choices.Same(generated.GetValueOrDefault(demand.Option), demand.Choice));

    private bool IsDefault(Demand demand) =>
        ppdWishes.Exists(wish => wish.Option == demand.Option && Choices.Same(wish.Choice, demand.Choice));

    /// <summary>For a name that has a job default, lp sends the PPD's default and other clients leave it to cupsd.</summary>
    private bool IsJobDefault(Wish wish) =>
        route.JobDefaults.TryGetValue(wish.Key, out var stored)
        && (
            Choices.Same(stored, Given.GetValueOrDefault(wish.Key))
            || ppdWishes.Exists(other => other.Option == wish.Option && Choices.Same(other.Choice, wish.Choice))
        );

    /// <summary>cupsd adds the PPD spelling of each job default, and the photo tray to any job for a small sheet.</summary>
    private bool IsFromCupsd(Wish wish) =>
        (wish is { Key: OptionNames.InputSlot, Choice: "Photo" } && wishes.Exists(IsSmallSheet))
        || wishes.Exists(other =>
            other.Option == wish.Option && Choices.Same(other.Choice, wish.Choice) && IsJobDefault(other)
        );

    private static bool IsSmallSheet(Wish wish) =>
        wish.Option == OptionNames.PageSize && SizeNames.SheetOf(wish.Choice) is { Width: <= 12700, Length: <= 17780 };

    private bool IsGenerated(Wish wish) => Choices.Same(generated.GetValueOrDefault(wish.Option), wish.Choice);

    private bool IsEcho(Wish wish) =>
        wish.Key == wish.Option && Choices.Same(current.GetValueOrDefault(wish.Option), wish.Value);
}
