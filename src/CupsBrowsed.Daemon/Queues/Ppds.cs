using System.Globalization;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Queues;

/// <summary>Between PPDs and a queue's settings.</summary>
internal static class Ppds
{
    /// <summary>Generates the PPD with <paramref name="overrides"/> laid over the defaults of <paramref name="below"/>, whichever spelling each uses.</summary>
    public static QueuePpd Generate(PpdRequest request, QueuePpd? below, IReadOnlyDictionary<string, string> overrides)
    {
        var ppd = QueuePpd.Generate(request, overrides);
        var inherited = (below?.Options ?? [])
            .Where(option => option.Default != below!.GeneratedDefaults.GetValueOrDefault(option.Keyword) && !Sets(request, below, overrides, option.Keyword))
            .ToList();
        return inherited.Count == 0
            ? ppd
            : QueuePpd.Generate(request, overrides.Concat(inherited.Select(option => KeyValuePair.Create(option.Keyword, option.Default))).ToDictionary());
    }

    public static QueueOptions DefaultsOf(QueuePpd? ppd) =>
        QueueAttributes.None.SetItems((ppd?.Options ?? []).Select(option => KeyValuePair.Create(option.Keyword, option.Default)));

    /// <summary>Its defaults, and the queue's attributes that must agree with them.</summary>
    public static QueueOptions SettingsOf(QueuePpd? ppd) => Prefixed(DefaultsOf(ppd))
        .SetItems((ppd?.QueueOptions ?? QueueAttributes.None).Select(option => KeyValuePair.Create(option.Key + QueueAttributes.DefaultSuffix, option.Value)));

    /// <summary>The name and the options' defaults of a PPD that cupsd holds.</summary>
    public static (string Name, QueueOptions Defaults) ReadInstalled(string? text)
    {
        var name = text is null ? "" : "?";
        var options = new HashSet<string>();
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            if (line.StartsWith("*NickName:") && line.IndexOf('"') is var open && line.LastIndexOf('"') is var close && open < close)
            {
                name = line[(open + 1)..close].ToString();
            }
            else if (line.StartsWith("*OpenUI *") && line["*OpenUI *".Length..] is var rest && rest.IndexOfAny('/', ':') is > 0 and var end)
            {
                options.Add(rest[..end].ToString());
            }
        }

        options.Remove("PageRegion");
        return (name, Prefixed(PpdDefaults.Parse(text ?? "").Where(option => options.Contains(option.Key))));
    }

    /// <summary>Tells PPDs apart by all but their defaults, which lpadmin rewrites. It is no defence, so FNV-1a will do.</summary>
    public static string DigestOf(string text)
    {
        var hash = 0xCBF29CE484222325;
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            foreach (var character in line.StartsWith("*Default") ? [] : line)
            {
                hash = (hash ^ character) * 0x100000001B3;
            }
        }

        return hash.ToString("x16", CultureInfo.InvariantCulture);
    }

    /// <summary>Whether the overrides name that option. One in IPP spelling shows only in its effect.</summary>
    private static bool Sets(PpdRequest request, QueuePpd below, IReadOnlyDictionary<string, string> overrides, string keyword) =>
        overrides.Keys.Contains(keyword, StringComparer.OrdinalIgnoreCase)
        || DefaultsOf(QueuePpd.Generate(request, overrides))[keyword] != below.GeneratedDefaults.GetValueOrDefault(keyword);

    private static QueueOptions Prefixed(IEnumerable<KeyValuePair<string, string>> defaults) =>
        QueueAttributes.None.SetItems(defaults.Select(option => KeyValuePair.Create(UserChanges.PpdPrefix + option.Key, option.Value)));
}
