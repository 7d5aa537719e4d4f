using System.Text.Json.Serialization;

namespace CupsBrowsed.Printing;

/// <summary>All that is taken from the PPD of a CUPS server's queue: names, labels and numbers, and never code.</summary>
/// <param name="Options">The options that its dialogs offer.</param>
/// <param name="Constraints">The pairs of choices that do not go together.</param>
public sealed record DriverOptions(ImmutableArray<DriverOption> Options, ImmutableArray<DriverConstraint> Constraints)
{
    public bool Equals(DriverOptions? other) =>
        other is not null && Options.SequenceEqual(other.Options) && Constraints.SequenceEqual(other.Constraints);

    public override int GetHashCode() => HashCode.Combine(Options.Length, Constraints.Length);

    internal DriverOption? Find(string keyword) =>
        Options.FirstOrDefault(option => Choices.Same(option.Keyword, keyword));
}

/// <param name="Keyword">The name under which the driver takes it.</param>
/// <param name="Label">For people.</param>
/// <param name="Choices">Never empty.</param>
/// <param name="Default">One of the choices, or empty for a standard option that is left to the printer.</param>
/// <param name="Parameters">The parts of a value that the user types, such as a PIN. Empty if it takes none.</param>
public sealed record DriverOption(
    string Keyword,
    string Label,
    ImmutableArray<DriverChoice> Choices,
    string Default,
    ImmutableArray<DriverParameter> Parameters
)
{
    public bool Equals(DriverOption? other) =>
        other is not null
        && (Keyword, Label, Default) == (other.Keyword, other.Label, other.Default)
        && Choices.SequenceEqual(other.Choices)
        && Parameters.SequenceEqual(other.Parameters);

    public override int GetHashCode() => HashCode.Combine(Keyword, Default, Choices.Length);

    internal DriverChoice? Find(string name) =>
        Choices.FirstOrDefault(choice => Printing.Choices.Same(choice.Name, name));

    internal bool Takes(string value) =>
        Find(value) is not null || (!Parameters.IsEmpty && DriverKeywords.IsTypedValue(value));
}

/// <param name="Name">As the driver spells it.</param>
/// <param name="Label">For people.</param>
/// <param name="Keyword">What the server calls a tray, paper type or bin in IPP. Several choices may share one.</param>
public sealed record DriverChoice(string Name, string Label, string? Keyword = null);

/// <param name="Name">Unique in its option.</param>
/// <param name="Label">For people.</param>
/// <param name="Type">One of CUPS's, such as <c>int</c>, <c>passcode</c> or <c>string</c>.</param>
/// <param name="Least">The smallest value, or the shortest length of a text.</param>
/// <param name="Most">The largest, or the longest.</param>
public sealed record DriverParameter(string Name, string Label, string Type, decimal Least, decimal Most);

/// <summary>A null choice stands for any that turns its option on.</summary>
/// <remarks>Stored files leave out nulls, but must hold each parameter of a constructor.</remarks>
public sealed record DriverConstraint(
    string Option,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Choice,
    string OtherOption,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? OtherChoice
);
