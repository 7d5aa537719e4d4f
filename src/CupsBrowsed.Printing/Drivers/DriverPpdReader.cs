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
    private readonly List<DriverConstraint> constraints = [];
    private Draft? open;
    private bool inInstallables;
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

    private static DriverConstraint? ConstraintOf(string text) =>
        Words(text) switch
        {
            [['*', .. var one], ['*', .. var other]] => new(one, null, other, null),
            [['*', .. var one], ['*', .. var other], var choice] => new(one, null, other, choice),
            [['*', .. var one], var choice, ['*', .. var other]] => new(one, choice, other, null),
            [['*', .. var one], var choice, ['*', .. var other], var last] => new(one, choice, other, last),
            _ => null,
        };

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
                if (constraints.Count < MaxConstraintsRead && ConstraintOf(statement.Value) is { } constraint)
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
            open = options[keyword] = new Draft(keyword, statement.ReadLabel(), inInstallables);
        }
    }

    private void AddChoice(Draft option, PpdStatement statement)
    {
        var position = option.Listed++;
        if (
            DriverKeywords.IsName(statement.Name)
            && option.Choices.Count < MaxChoicesEach
            && choiceCount < MaxChoicesInAll
            && option.Choices.TryAdd(statement.Name, (position, statement.ReadLabel()))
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
            option.Parameters.TryAdd(statement.Name, new(statement.Name, statement.ReadLabel(), type, least, most));
        }
    }

    private DriverOptions Finish(IppAttributes queue)
    {
        foreach (var constraint in constraints)
        {
            RemoveUninstalled(constraint.Option, constraint.Choice, constraint.OtherOption, constraint.OtherChoice);
            RemoveUninstalled(constraint.OtherOption, constraint.OtherChoice, constraint.Option, constraint.Choice);
        }

        var offered = options
            .Values.Where(option => !option.IsInstallable && option.Choices.Count > 0)
            .Select(option => Finish(option, queue));
        var kept = constraints
            .Where(pair => IsOffered(pair.Option, pair.Choice) && IsOffered(pair.OtherOption, pair.OtherChoice))
            .Select(pair => string.CompareOrdinal(pair.Option, pair.OtherOption) < 0 ? pair : Swapped(pair))
            .Distinct()
            .Take(MaxConstraints);
        return new DriverOptions([.. offered], [.. kept]);

        static DriverConstraint Swapped(DriverConstraint pair) =>
            new(pair.OtherOption, pair.OtherChoice, pair.Option, pair.Choice);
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
        var usual = choices.FirstOrDefault(choice => IsDefault(option.Keyword, choice.Name)) ?? choices[0];
        return new DriverOption(option.Keyword, option.Label, choices, usual.Name, [.. option.Parameters.Values]);
    }

    /// <summary>The server's administrator has said what is fitted, so a choice that needs anything else is none.</summary>
    private void RemoveUninstalled(string part, string? state, string keyword, string? term)
    {
        if (
            options.GetValueOrDefault(part) is { IsInstallable: true }
            && defaults.TryGetValue(part, out var fitted)
            && Covers(state, fitted)
            && options.GetValueOrDefault(keyword) is { IsInstallable: false } option
            && DriverKeywords.IsVendorOption(keyword)
        )
        {
            List<string> barred = term is null
                ? [.. option.Choices.Keys.Where(choice => Covers(null, choice))]
                : [term];
            foreach (var choice in barred.Where(choice => !IsDefault(keyword, choice)))
            {
                option.Choices.Remove(choice);
            }
        }
    }

    private bool IsDefault(string keyword, string choice) => Choices.Same(defaults.GetValueOrDefault(keyword), choice);

    private bool IsOffered(string keyword, string? choice) =>
        options.GetValueOrDefault(keyword) is { IsInstallable: false } option
        && (choice is null || option.Choices.ContainsKey(choice));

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
