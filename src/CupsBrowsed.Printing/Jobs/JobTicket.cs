namespace CupsBrowsed.Printing;

/// <summary>Who decided on a choice, the weightiest first.</summary>
internal enum Origin
{
    /// <summary>Only a printer that has it will do.</summary>
    Job,

    /// <summary>A default that somebody set on the queue, or accepted in a print dialog. It binds unless it would leave the job without a printer.</summary>
    Queue,

    /// <summary>A default that nobody chose. A printer that lacks it uses its own.</summary>
    Generated,
}

/// <param name="Option">The PPD option.</param>
/// <param name="Choice">The PPD choice.</param>
/// <param name="Origin">Who decided.</param>
/// <param name="Words">The same for people, in the spellings that the job used.</param>
internal sealed record Demand(string Option, string Choice, Origin Origin, string Words);

/// <summary>What a job asks of a printer, whichever way it spelled it.</summary>
public sealed class JobTicket
{
    public const int MaxCopies = 9999;

    /// <summary>So many options at their defaults come from a print dialog, which sends them all, and not from a person.</summary>
    private const int DialogEchoes = 4;

    private JobTicket(
        ImmutableSortedDictionary<string, string> options,
        int copies,
        ImmutableArray<Demand> demands,
        bool reversedByPpd
    )
    {
        (Options, Copies, Demands, ReversedByPpd) = (options, copies, demands, reversedByPpd);
    }

    public int Copies { get; }

    /// <summary>As the job gave them.</summary>
    internal ImmutableSortedDictionary<string, string> Options { get; }

    /// <summary>For each option, the one that counts comes first, then those to fall back on.</summary>
    internal ImmutableArray<Demand> Demands { get; }

    /// <summary>Whether the queue's PPD has cupsd put the last page first.</summary>
    internal bool ReversedByPpd { get; }

    /// <summary>The demand that counts for each option. A job can ask for several finishings of one kind.</summary>
    internal IEnumerable<Demand> Foremost =>
        Demands
            .GroupBy(demand => demand.Option)
            .SelectMany(group =>
                group.First().Origin == Origin.Job ? group.Where(demand => demand.Origin == Origin.Job) : group.Take(1)
            );

    /// <param name="options">The option string that cupsd gives a backend.</param>
    /// <param name="copies">The copies that it gives.</param>
    /// <param name="ppdDefaults">The present defaults of the queue's PPD.</param>
    /// <param name="route">Tells which of those were generated, and the members' names for trays and papers.</param>
    public static JobTicket Read(
        string options,
        int copies,
        IReadOnlyDictionary<string, string> ppdDefaults,
        Route route
    )
    {
        var given = CupsOptions.Parse(options);
        var current = CupsOptions.None.SetItems(ppdDefaults);
        var generated = CupsOptions.None.SetItems(route.GeneratedDefaults);
        List<Menu> menus = given.ContainsKey("media")
            ?
            [
                .. route
                    .Members.Select(member => member.Capabilities)
                    .OfType<PrinterCapabilities>()
                    .Distinct()
                    .Select(printer => new Menu(printer)),
            ]
            : [];
        var ppdWishes = Spellings.Read(current, []);

        // For a name that has a job default, lp sends the PPD's default and other clients leave it to cupsd.
        bool IsJobDefault(Wish wish) =>
            route.JobDefaults.TryGetValue(wish.Key, out var stored)
            && (
                Choices.Same(stored, given.GetValueOrDefault(wish.Key))
                || ppdWishes.Exists(other => other.Option == wish.Option && Choices.Same(other.Choice, wish.Choice))
            );
        List<Wish> wishes = [.. Spellings.Read(given, menus).OrderBy(IsJobDefault)];

        // cupsd adds the PPD spelling of each job default, and the photo tray to any job for a small sheet.
        var isSmall = wishes.Exists(wish =>
            wish.Option == OptionNames.PageSize
            && SizeNames.SheetOf(wish.Choice) is { Width: <= 12700, Length: <= 17780 }
        );
        bool IsFromCupsd(Wish wish) =>
            (isSmall && wish is { Key: OptionNames.InputSlot, Choice: "Photo" })
            || wishes.Exists(other =>
                other.Option == wish.Option && Choices.Same(other.Choice, wish.Choice) && IsJobDefault(other)
            );

        bool IsGenerated(Wish wish) => Choices.Same(generated.GetValueOrDefault(wish.Option), wish.Choice);
        bool IsEcho(Wish wish) =>
            wish.Key == wish.Option && Choices.Same(current.GetValueOrDefault(wish.Option), wish.Choice);
        var fromDialog = wishes.Count(IsEcho) >= DialogEchoes;
        var demands = new List<Demand>();
        foreach (var group in wishes.GroupBy(wish => wish.Option))
        {
            foreach (var wish in group.First().Key == "finishings" ? group : group.Take(1))
            {
                var words = group
                    .Where(other => Choices.Same(other.Choice, wish.Choice))
                    .Take(2)
                    .Select(other => $"{other.Key}={SafeText.Line(other.Value, 60)}")
                    .ToList();

                // What a dialog showed is what its user expects, but an untouched resolution must give way to a chosen quality.
                var origin =
                    IsFromCupsd(wish) ? Origin.Queue
                    : !(fromDialog && IsEcho(wish)) ? Origin.Job
                    : wish.Option == OptionNames.Resolution && IsGenerated(wish) ? Origin.Generated
                    : Origin.Queue;
                demands.Add(
                    new Demand(
                        wish.Option,
                        wish.Choice,
                        origin,
                        words.Count == 1 ? words[0] : $"{words[1]} ({words[0]})"
                    )
                );
            }
        }

        if (given.ContainsKey(OptionNames.Password))
        {
            demands.Add(new Demand(OptionNames.Password, "true", Origin.Job, OptionNames.Password));
        }

        demands.AddRange(
            ppdWishes.Select(wish => new Demand(
                wish.Option,
                wish.Choice,
                IsGenerated(wish) ? Origin.Generated : Origin.Queue,
                $"the queue's default {wish.Key}={SafeText.Line(wish.Value, 60)}"
            ))
        );
        return new JobTicket(
            given,
            Math.Clamp(copies, 1, MaxCopies),
            [.. demands],
            Choices.Same(current.GetValueOrDefault("OutputOrder"), "Reverse")
        );
    }
}
