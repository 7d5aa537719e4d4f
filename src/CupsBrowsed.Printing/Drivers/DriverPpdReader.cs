using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>Reads a server's PPD as untrusted data. Whatever is malformed, reserved or past a limit is left out.</summary>
internal sealed class DriverPpdReader
{
    public const int MaxBytes = 4 << 20;
    public const int MaxOptions = 200;
    public const int MaxChoicesEach = 300;
    public const int MaxChoicesInAll = 4000;
    public const int MaxConstraints = 2000;

    private const int MaxParameters = 8;
    private const int MaxTerms = 8;
    private const int MaxDefaults = 2000;
    private const int MaxConstraintsRead = 50_000;

    private static readonly string[] ParameterTypes =
    [
        "curve",
        "int",
        "invcurve",
        "passcode",
        "password",
        "points",
        "real",
        "string",
    ];

    private readonly OrderedDictionary<string, Draft> options = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> defaults = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<List<Term>> constraints = [];
    private Draft? open;
    private bool inInstallables;
    private bool isShiftJis;
    private int choiceCount;

    /// <param name="ppd">The file.</param>
    /// <param name="queue">The queue's IPP attributes, which list trays, paper types and bins in the PPD's order.</param>
    /// <returns>Null for what is no PPD.</returns>
    public static DriverOptions? Read(ReadOnlyMemory<byte> ppd, IppAttributes queue)
    {
        if (ppd.Length > MaxBytes || !ppd.Span.StartsWith("*PPD-Adobe"u8))
        {
            return null;
        }

        var reader = new DriverPpdReader();
        foreach (var statement in PpdStatement.ReadAll(ppd))
        {
            reader.Take(statement);
        }

        return reader.Finish(queue);
    }

    private static decimal? Number(string text) =>
        decimal.TryParse(
            text,
            NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out var number
        )
        && Math.Abs(number) <= int.MaxValue
            ? Math.Round(number, 4)
            : null;

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Null unless it is two or more options, each with at most one choice.</summary>
    private static List<Term>? TermsOf(string constraint)
    {
        List<Term> terms = [];
        foreach (var word in Words(constraint))
        {
            if (word is ['*', .. var option])
            {
                terms.Add(new Term(option, null));
            }
            else if (terms is [.., { Choice: null } last])
            {
                terms[^1] = last with { Choice = word };
            }
            else
            {
                return null;
            }
        }

        return terms.Count is >= 2 and <= MaxTerms ? terms : null;
    }

    private static List<string> IppKeywordsOf(string option, IppAttributes queue) =>
        DriverKeywords.StandardOptionFor(option) switch
        {
            OptionNames.InputSlot => [.. queue.GetStrings("media-source-supported")],
            OptionNames.MediaType => [.. queue.GetStrings("media-type-supported")],
            OptionNames.OutputBin => [.. queue.GetStrings("output-bin-supported")],
            _ => [],
        };

    private static bool Covers(string? term, string choice) =>
        term is null ? !DriverKeywords.IsOff(choice) : Choices.Same(term, choice);

    private void Take(PpdStatement statement)
    {
        switch (statement.Keyword)
        {
            case "LanguageEncoding":
                isShiftJis = statement.Value == "JIS83-RKSJ";
                break;
            case "OpenGroup":
                inInstallables = statement.Value.StartsWith("InstallableOptions", StringComparison.Ordinal);
                break;
            case "CloseGroup":
                inInstallables = false;
                break;
            case "OpenUI" or "JCLOpenUI":
                Open(statement.Name.TrimStart('*'), statement);
                break;
            case "CloseUI" or "JCLCloseUI":
                open = null;
                break;
            case "UIConstraints" or "NonUIConstraints" or "cupsUIConstraints":
                if (constraints.Count < MaxConstraintsRead && TermsOf(statement.Value) is { } constraint)
                {
                    constraints.Add(constraint);
                }

                break;
            case var keyword when keyword == open?.Keyword:
                AddChoice(open, statement);
                break;
            case var keyword
                when keyword.StartsWith("Default", StringComparison.Ordinal) && defaults.Count < MaxDefaults:
                defaults[keyword["Default".Length..]] = statement.Value.Split('/')[0].Trim();
                break;
            case var keyword when keyword.StartsWith("ParamCustom", StringComparison.Ordinal):
                AddParameter(keyword["ParamCustom".Length..], statement);
                break;
        }
    }

    private void Open(string keyword, PpdStatement statement)
    {
        var isWanted =
            inInstallables
            || DriverKeywords.IsVendorOption(keyword)
            || DriverKeywords.StandardOptionFor(keyword) is not null;
        open = null;
        if (isWanted && options.Count < MaxOptions && !options.ContainsKey(keyword))
        {
            open = options[keyword] = new Draft(keyword, statement.ReadLabel(isShiftJis), inInstallables);
        }
    }

    private void AddChoice(Draft option, PpdStatement statement)
    {
        var position = option.Listed++;
        if (
            DriverKeywords.IsChoice(statement.Name)
            && option.Choices.Count < MaxChoicesEach
            && choiceCount < MaxChoicesInAll
            && option.Choices.TryAdd(statement.Name, (position, statement.ReadLabel(isShiftJis)))
        )
        {
            choiceCount++;
        }
    }

    private void AddParameter(string keyword, PpdStatement statement)
    {
        if (
            options.TryGetValue(keyword, out var option)
            && option.Parameters.Count < MaxParameters
            && DriverKeywords.IsVendorOption(keyword)
            && DriverKeywords.MayHaveParameters(keyword)
            && DriverKeywords.IsName(statement.Name)
            && Words(statement.Value) is [_, var type, var first, var last]
            && ParameterTypes.Contains(type)
            && (Number(first), Number(last)) is ({ } least, { } most)
            && least <= most
        )
        {
            option.Parameters.TryAdd(
                statement.Name,
                new(statement.Name, statement.ReadLabel(isShiftJis), type, least, most)
            );
        }
    }

    private DriverOptions Finish(IppAttributes queue)
    {
        var inForce = constraints.Select(GivenWhatIsFitted).ToList();
        foreach (var terms in inForce.Where(terms => terms.Count == 1))
        {
            Remove(terms[0]);
        }

        var offered = options
            .Values.Where(option => !option.IsInstallable && option.Choices.Count > 0)
            .Select(option => Finish(option, queue));
        var kept = inForce
            .Where(terms => terms.Count == 2 && terms.TrueForAll(IsOffered))
            .Select(terms => terms.OrderBy(term => term.Option, StringComparer.Ordinal).ToList())
            .Select(pair => new DriverConstraint(pair[0].Option, pair[0].Choice, pair[1].Option, pair[1].Choice))
            .Distinct()
            .Take(MaxConstraints);
        return new DriverOptions([.. offered], [.. kept]);
    }

    private DriverOption Finish(Draft option, IppAttributes queue)
    {
        var keywords = IppKeywordsOf(option.Keyword, queue);
        string? KeywordAt(int position) =>
            keywords.Count == option.Listed && Keywords.IsSafe(keywords[position]) ? keywords[position] : null;
        ImmutableArray<DriverChoice> choices =
        [
            .. option.Choices.Select(choice => new DriverChoice(
                choice.Key,
                choice.Value.Label,
                KeywordAt(choice.Value.Position)
            )),
        ];

        // A default such as "Unknown" leaves the tray to the printer. Dialogs must not ask for the first in its place.
        var usual = choices.FirstOrDefault(choice => IsDefault(option.Keyword, choice.Name))?.Name
            ?? (DriverKeywords.IsVendorOption(option.Keyword) ? choices[0].Name : "");
        return new DriverOption(option.Keyword, option.Label, choices, usual, [.. option.Parameters.Values]);
    }

    /// <summary>
    /// The server's administrator has said what is fitted. That leaves a constraint's other terms, or none of it.
    /// </summary>
    private List<Term> GivenWhatIsFitted(List<Term> terms)
    {
        var parts = terms.FindAll(term => options.GetValueOrDefault(term.Option) is { IsInstallable: true });
        var holds = parts.TrueForAll(part =>
            defaults.TryGetValue(part.Option, out var fitted) && Covers(part.Choice, fitted)
        );
        return holds ? [.. terms.Except(parts)] : [];
    }

    /// <summary>Takes out the choices that need a part which is not fitted.</summary>
    private void Remove(Term term)
    {
        if (options.TryGetValue(term.Option, out var option) && DriverKeywords.IsVendorOption(term.Option))
        {
            List<string> barred = term.Choice is null
                ? [.. option.Choices.Keys.Where(choice => Covers(null, choice))]
                : [term.Choice];
            foreach (var choice in barred.Where(choice => !IsDefault(term.Option, choice)))
            {
                option.Choices.Remove(choice);
            }
        }
    }

    private bool IsDefault(string keyword, string choice) => Choices.Same(defaults.GetValueOrDefault(keyword), choice);

    private bool IsOffered(Term term) =>
        options.TryGetValue(term.Option, out var option)
        && (term.Choice is null || option.Choices.ContainsKey(term.Choice));

    /// <summary>A part of a constraint. Without a choice, it stands for any that turns its option on.</summary>
    private sealed record Term(string Option, string? Choice);

    /// <summary>An option while it is being read.</summary>
    private sealed record Draft(string Keyword, string Label, bool IsInstallable)
    {
        /// <summary>The choices in the file, valid or not.</summary>
        public int Listed { get; set; }

        public OrderedDictionary<string, (int Position, string Label)> Choices { get; } =
            new(StringComparer.OrdinalIgnoreCase);

        public OrderedDictionary<string, DriverParameter> Parameters { get; } = new(StringComparer.OrdinalIgnoreCase);
    }
}
