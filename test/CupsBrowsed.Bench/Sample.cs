namespace CupsBrowsed.Bench;

/// <summary>Repeated measurements of one quantity.</summary>
internal sealed class Sample(string unit, params IEnumerable<double> measurements)
{
    private readonly double[] values = [.. measurements.Order()];

    public double Median => (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;

    public double Highest => values[^1];

    /// <summary>Set where the work was cut off, to say how far it had got.</summary>
    public string? Unfinished { get; init; }

    private string Unit => unit;

    public static Sample Of(params IEnumerable<TimeSpan> times) => new("s", times.Select(time => time.TotalSeconds));

    public static Sample OfBytes(params IEnumerable<long> bytes) =>
        new("MiB", bytes.Select(count => count / 1048576.0));

    /// <summary>Several runs as one, which is unfinished if any of them is.</summary>
    public static Sample Join(Sample[] runs) =>
        runs.FirstOrDefault(run => run.Unfinished is not null) ?? new(runs[0].Unit, runs.SelectMany(run => run.values));

    public static string Round(double value) =>
        value switch
        {
            _ when double.IsInteger(value) => $"{value:0}",
            _ => value.ToString($"F{Math.Clamp(2 - (int)Math.Floor(Math.Log10(Math.Abs(value))), 0, 6)}", null),
        };

    public override string ToString() =>
        Unfinished is not null ? $"over {Round(Median)} {unit} ({Unfinished})"
        : values[0] == values[^1] ? $"{Round(Median)} {unit}".TrimEnd()
        : $"{$"{Round(Median)} {unit}".TrimEnd()} ({Round(values[0])}–{Round(values[^1])})";
}
