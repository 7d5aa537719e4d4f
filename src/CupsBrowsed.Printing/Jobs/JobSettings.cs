namespace CupsBrowsed.Printing;

/// <summary>A job's choices as one printer will carry them out.</summary>
internal sealed class JobSettings
{
    private readonly JobTicket ticket;

    public JobSettings(JobTicket ticket, Menu menu)
    {
        (this.ticket, Menu) = (ticket, menu);

        // A printer that cannot print to the edge still has the paper.
        var wanted = ticket.Demands.Where(demand => demand.Option == OptionNames.PageSize).ToList();
        var met = wanted.Find(demand => menu.SizeFor(demand.Choice) is not null);
        var choice = met?.Choice ?? menu.DefaultOf(OptionNames.PageSize)!;
        var size = menu.SizeFor(choice)!;
        Size = size.Borderless && SizeNames.IsBorderless(choice) ? size with { Margins = Margins.Zero } : size;
        HasChosenSize = met is not null && met == wanted[0];
    }

    public Menu Menu { get; }

    public MediaSize Size { get; }

    /// <summary>False when this printer lacks the size that counts, and prints on another.</summary>
    public bool HasChosenSize { get; }

    public IEnumerable<Demand> Unmet =>
        ticket.Foremost.Where(demand => demand.Origin == Origin.Job && !Menu.Allows(demand.Option, demand.Choice));

    public Resolution? ChosenResolution => Resolution.Parse(Chosen(OptionNames.Resolution)?.Choice ?? "");

    /// <summary>As a value of <c>multiple-document-handling</c>.</summary>
    public string CopyOrder => Item(OptionNames.Collate)!.Keyword!;

    /// <summary>The numbers of the finishings to ask for.</summary>
    public IEnumerable<string> Finishings =>
        ticket
            .Foremost.Where(demand =>
                OptionNames.Finishing.Contains(demand.Option) || demand.Option == OptionNames.OtherFinishings
            )
            .Select(demand => Menu.Find(demand.Option, demand.Choice))
            .Concat(OptionNames.Finishing.Select(Item))
            .Select(item => item?.Keyword)
            .OfType<string>()
            .Distinct();

    /// <summary>The finishing template to ask for, or null.</summary>
    public string? Template => Item(OptionNames.Template)?.Keyword is { } name and not Choices.NoTemplate ? name : null;

    public bool HasFinishing => Template is not null || Finishings.Any();

    /// <summary>The choice in force, in the PPD's letter case.</summary>
    public string? ChoiceOf(string option) => Item(option)?.Choice ?? Choices.Neutral(option);

    /// <summary>Null when the choice in force is a neutral one that the printer does not list.</summary>
    public MenuItem? Item(string option) => Menu.Find(option, Met(option)?.Choice ?? Menu.DefaultOf(option));

    /// <summary>Null unless a person decided on it.</summary>
    public MenuItem? Chosen(string option) => IsChosen(option) ? Item(option) : null;

    /// <summary>The same for a vendor's option, whose value may have been typed.</summary>
    public string? ChosenValue(string option) => IsChosen(option) ? Met(option)!.Choice : null;

    public bool IsChosen(string option) => Met(option) is { Origin: not Origin.Generated };

    private Demand? Met(string option) =>
        ticket.Demands.FirstOrDefault(demand =>
            Choices.Same(demand.Option, option) && Menu.Allows(option, demand.Choice)
        );
}
