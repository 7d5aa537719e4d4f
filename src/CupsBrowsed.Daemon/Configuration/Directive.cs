using System.Globalization;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>One directive of cups-browsed.conf.</summary>
/// <param name="Name">Its documented spelling.</param>
/// <param name="Apply">The settings after a line, or null when the line is ignored, which it has then said.</param>
/// <param name="Show">The effective values, each as a line would give it.</param>
internal sealed record Directive(
    string Name,
    Func<Settings, DirectiveLine, Settings?> Apply,
    Func<Settings, IEnumerable<string>> Show
)
{
    public bool IsSecret { get; init; }

    /// <summary>A line without a value still counts, because ignoring it would let everybody in.</summary>
    public bool FailsClosed { get; init; }

    /// <summary>The directives whose values a line of this one sets, when they are others.</summary>
    public ImmutableArray<string> StandsFor { get; init; } = [];

    public static Directive Single<T>(
        string name,
        Func<DirectiveLine, T?> read,
        Func<Settings, T, Settings> set,
        Func<Settings, string?> show
    )
        where T : struct =>
        new(
            name,
            (settings, line) => read(line) is { } value ? set(settings, value) : null,
            settings => show(settings) is { } value ? [value] : []
        );

    public static Directive Flag(string name, Func<Settings, bool> get, Func<Settings, bool, Settings> set) =>
        Single(name, line => line.Flag(), set, settings => get(settings) ? "Yes" : "No");

    public static Directive Number(string name, int min, Func<Settings, int?> get, Func<Settings, int, Settings> set) =>
        Single(name, line => line.Number(min), set, settings => get(settings)?.ToString(CultureInfo.InvariantCulture));

    public static Directive Seconds(
        string name,
        int min,
        Func<Settings, TimeSpan?> get,
        Func<Settings, TimeSpan, Settings> set
    ) => Single(name, line => line.Seconds(min), set, settings => get(settings) is { } time ? ShowSeconds(time) : null);

    /// <summary>Seconds, where 0 is no limit.</summary>
    public static Directive TimeLimit(
        string name,
        Func<Settings, TimeSpan> get,
        Func<Settings, TimeSpan, Settings> set
    ) =>
        Seconds(
            name,
            0,
            settings => get(settings),
            (settings, time) => set(settings, time == TimeSpan.Zero ? Timeout.InfiniteTimeSpan : time)
        );

    public static Directive Text(
        string name,
        Func<DirectiveLine, string?> read,
        Func<Settings, string?> get,
        Func<Settings, string, Settings> set
    ) =>
        new(
            name,
            (settings, line) => read(line) is { } value ? set(settings, value) : null,
            settings => get(settings) is { Length: > 0 } value ? [value] : []
        );

    public static Directive Path(string name, Func<Settings, string?> get, Func<Settings, string, Settings> set) =>
        Text(name, line => line.Path(), get, set);

    public static Directive Choice<T>(
        string name,
        KeywordSet<T> keywords,
        Func<Settings, T> get,
        Func<Settings, T, Settings> set
    )
        where T : struct, Enum => Single(name, keywords.Read, set, settings => keywords.Spell(get(settings)));

    public static string ShowSeconds(TimeSpan time) =>
        Math.Max(0, (long)time.TotalSeconds).ToString(CultureInfo.InvariantCulture);
}

/// <param name="Name">The directive.</param>
/// <param name="Values">One for each line that it would take; none when it is not set.</param>
/// <param name="Origin">Where it was last set, or null for a default.</param>
internal sealed record EffectiveSetting(string Name, ImmutableArray<string> Values, string? Origin);
