using CupsBrowsed.Daemon.Cups;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>
/// The settings that the user changed on a queue, and only those, so that a server's new defaults still come through.
/// </summary>
/// <param name="Options">An empty value means that the user took a generated setting away.</param>
/// <param name="Unsorted">Taken over whole from the original, and not yet compared with what we generate.</param>
internal sealed record UserChanges(QueueOptions Options, bool Unsorted = false)
{
    public const char PpdPrefix = '*';

    public static UserChanges None { get; } = new(QueueAttributes.None);

    public static bool IsPpdOption(string name) => name.StartsWith(PpdPrefix);

    public static QueueOptions AsPpdOptions(IEnumerable<KeyValuePair<string, string>> defaults) =>
        QueueAttributes.None.SetItems(
            defaults.Select(option => KeyValuePair.Create(PpdPrefix + option.Key, option.Value))
        );

    public bool IsSameAs(UserChanges other) => Unsorted == other.Unsorted && Options.HasSameEntries(other.Options);

    /// <summary>Adds what differs between the queue as we left it and as it is now.</summary>
    /// <param name="known">How we left it.</param>
    /// <param name="intended">What a write that may not have ended was to make of it.</param>
    /// <param name="generated">The settings that it would have if the user had changed nothing.</param>
    /// <param name="now">Its settings in cupsd.</param>
    public UserChanges Capture(QueueImage known, QueueImage? intended, QueueOptions generated, QueueOptions now)
    {
        var changes = Options;
        foreach (var name in now.Keys.Union(known.Options.Keys))
        {
            var value = now.GetValueOrDefault(name);
            if (
                value == known.Options.GetValueOrDefault(name)
                || (intended is not null && value == intended.Options.GetValueOrDefault(name))
                || (value is null && IsPpdOption(name))
            )
            {
                continue;
            }

            changes =
                value == generated.GetValueOrDefault(name) ? changes.Remove(name) : changes.SetItem(name, value ?? "");
        }

        return changes == Options ? this : this with { Options = changes };
    }

    /// <summary>The original stored every setting. Those that equal ours were nobody's choice.</summary>
    public UserChanges Sort(QueueOptions generated) =>
        !Unsorted
            ? this
            : new UserChanges(
                Options.RemoveRange(
                    Options
                        .Where(option =>
                            generated.TryGetValue(option.Key, out var value)
                                ? value == option.Value
                                : IsPpdOption(option.Key) || option.Value.Length == 0
                        )
                        .Select(option => option.Key)
                )
            );

    /// <summary>The settings other than the PPD's that result from these changes.</summary>
    public QueueOptions AttributesOver(QueueOptions generated)
    {
        var all = generated.SetItems(Options);
        return all.RemoveRange(
            all.Where(option => IsPpdOption(option.Key) || QueueAttributes.IsNeutral(option.Key, option.Value))
                .Select(option => option.Key)
        );
    }
}

internal static class QueueOptionsComparison
{
    public static bool HasSameEntries(this QueueOptions one, QueueOptions other) =>
        one.Count == other.Count && one.All(entry => other.GetValueOrDefault(entry.Key) == entry.Value);
}
