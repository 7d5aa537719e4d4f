namespace CupsBrowsed.Bench;

/// <summary>Prints the results as a Markdown table, line by line.</summary>
internal static class Table
{
    public static void Begin()
    {
        var processor = File.ReadLines("/proc/cpuinfo")
            .FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))
            ?.Split(": ")[1];
        var load = File.ReadAllText("/proc/loadavg").Split(' ')[0];
        Console.WriteLine(
            $"{Environment.ProcessorCount} cores of {processor ?? "an unknown processor"}; "
                + $"load {load} at the start. Medians, with the range in brackets.\n"
        );
        Console.WriteLine(
            "| Work | Ours | Original | Limit | Original ÷ ours | Ours ÷ limit | Target | Met |\n"
                + "|---|---|---|---|---|---|---|---|"
        );
    }

    /// <param name="work">What was measured.</param>
    /// <param name="ours">Our result.</param>
    /// <param name="original">The original's.</param>
    /// <param name="limit">The result with no cups-browsed in the way.</param>
    /// <param name="target">The goal in words.</param>
    /// <param name="met">Null when this run cannot tell.</param>
    public static void Add(
        string work,
        Sample ours,
        Sample? original = null,
        Sample? limit = null,
        string target = "",
        bool? met = null
    ) =>
        Console.WriteLine(
            $"| {work} | {ours} | {original} | {limit} | {Ratio(original, ours)} | "
                + $"{Ratio(ours, limit)} | {target} | {Verdict(met)} |"
        );

    public static void AddWithin(double factor, string work, Sample ours, Sample? original, Sample limit) =>
        Add(
            work,
            ours,
            original,
            limit,
            $"within {factor} × the limit",
            ours.Unfinished is null && ours.Median <= factor * limit.Median
        );

    private static string Verdict(bool? met) =>
        met switch
        {
            true => "yes",
            false => "**no**",
            _ => "",
        };

    private static string Ratio(Sample? above, Sample? below) =>
        above is null || below is not { Median: > 0, Unfinished: null }
            ? ""
            : $"{(above.Unfinished is null ? "" : "over ")}{Sample.Round(above.Median / below.Median)}";
}
