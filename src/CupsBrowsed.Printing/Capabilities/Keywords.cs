namespace CupsBrowsed.Printing;

/// <summary>The values that a printer lists for one job attribute, in its own spelling, and its default among them.</summary>
public sealed record Keywords(ImmutableArray<string> Values, string? Default = null)
{
    internal const int MaxValues = 128;

    private const int MaxLength = 127;

    private static readonly Keywords Empty = new([]);

    public bool Equals(Keywords? other) =>
        other is not null && Default == other.Default && Values.SequenceEqual(other.Values);

    public override int GetHashCode() => HashCode.Combine(Values.Length, Default);

    internal static Keywords Of(IEnumerable<string> values, string? usual = null)
    {
        var kept = values.Where(IsSafe).Distinct().Take(MaxValues).ToImmutableArray();
        return kept.IsEmpty ? Empty : new Keywords(kept, usual is not null && kept.Contains(usual) ? usual : null);
    }

    /// <summary>A value may be a site's own name for a tray or a paper, so it need not follow IPP's keyword syntax.</summary>
    internal static bool IsSafe(string value) =>
        value.Length is > 0 and <= MaxLength
        && (!value.AsSpan().ContainsAnyExceptInRange('!', '~') || SafeText.Line(value) == value);

    internal bool Contains(string value) => Values.Contains(value);

    internal string? FirstOf(params string[] wanted) => Array.Find(wanted, Contains);
}
