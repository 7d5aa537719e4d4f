namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>One state of a pattern's automaton.</summary>
/// <param name="Kind">What it asks of the text.</param>
/// <param name="Value">The character in upper case, the number of the set, or the distance to another step.</param>
internal readonly record struct PatternStep(StepKind Kind, int Value = 0);

internal enum StepKind
{
    Character,
    AnyCharacter,
    Set,

    /// <summary>Both the next step and another one follow.</summary>
    Fork,
    Jump,
    TextStart,
    TextEnd,
    WordBoundary,
    NoWordBoundary,
}
