namespace CupsBrowsed.Printing;

/// <summary>Who decided on a choice, the weightiest first.</summary>
internal enum Origin
{
    /// <summary>Only a printer that has it will do.</summary>
    Job,

    /// <summary>
    /// A default that somebody set on the queue, or accepted in a print dialog. It binds unless it would leave the job
    /// without a printer.
    /// </summary>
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

    private JobTicket(
        ImmutableSortedDictionary<string, string> options,
        int copies,
        ImmutableArray<Demand> demands,
        FirstPass firstPass,
        string? user
    )
    {
        (Options, Copies, Demands, FirstPass, User) = (options, copies, demands, firstPass, user);
    }

    public int Copies { get; }

    /// <summary>As the job gave them.</summary>
    internal ImmutableSortedDictionary<string, string> Options { get; }

    /// <summary>For each option, the one that counts comes first, then those to fall back on.</summary>
    internal ImmutableArray<Demand> Demands { get; }

    internal FirstPass FirstPass { get; }

    /// <summary>Who printed it, where that is known.</summary>
    internal string? User { get; }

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
        var printers = route.Members.Select(member => member.Capabilities).OfType<PrinterCapabilities>().Distinct();
        List<Menu> menus = [.. printers.Select(printer => new Menu(printer))];
        var current = CupsOptions.None.SetItems(ppdDefaults);
        var reader = new DemandReader(options, current, route, menus);
        var firstPass = FirstPass.Of(reader.Given, current, menus);
        return new JobTicket(reader.Given, Math.Clamp(copies, 1, MaxCopies), reader.Read(), firstPass, user: null);
    }

    /// <summary>The same job as that user's, who is then billed by a printer that keeps accounts.</summary>
    public JobTicket Of(string user) => new(Options, Copies, Demands, FirstPass, user);
}
