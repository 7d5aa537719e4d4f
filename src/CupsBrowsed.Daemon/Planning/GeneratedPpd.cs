using System.Collections.Concurrent;
using System.Globalization;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>One of our PPDs, with what the reconciler needs to know of it.</summary>
internal sealed class GeneratedPpd
{
    /// <summary>A site has many printers and few models.</summary>
    private const int MaxKept = 64;

    private static readonly ConcurrentDictionary<PpdRequest, GeneratedPpd> Kept = new();

    private readonly PpdRequest request;
    private readonly QueuePpd ppd;

    private GeneratedPpd(PpdRequest request, IReadOnlyDictionary<string, string>? overrides)
    {
        (this.request, ppd) = (request, QueuePpd.Generate(request, overrides));
        Digest = DigestOf(ppd.Text);
        Defaults = PpdDefaults.Parse(ppd.Text);
        Settings = UserChanges
            .AsPpdOptions(ppd.Options.Select(option => KeyValuePair.Create(option.Keyword, option.Default)))
            .SetItems(
                ppd.QueueOptions.Select(option =>
                    KeyValuePair.Create(option.Key + QueueAttributes.DefaultSuffix, option.Value)
                )
            );
    }

    public string Text => ppd.Text;

    public string Name => ppd.NickName;

    /// <summary>Tells PPDs apart by all but their defaults, which lpadmin rewrites.</summary>
    public string Digest { get; }

    /// <summary>As the backend reads them.</summary>
    public QueueOptions Defaults { get; }

    /// <summary>The defaults as settings of a queue, and the attributes that must agree with them.</summary>
    public QueueOptions Settings { get; }

    public static GeneratedPpd For(PpdRequest request)
    {
        if (Kept.TryGetValue(request, out var known))
        {
            return known;
        }

        if (Kept.Count >= MaxKept)
        {
            Kept.Clear();
        }

        return Kept[request] = new GeneratedPpd(request, null);
    }

    /// <summary>The same with other defaults, which are laid over this one's whichever spelling they use.</summary>
    public GeneratedPpd With(IReadOnlyDictionary<string, string> overrides)
    {
        if (overrides.Count == 0)
        {
            return this;
        }

        // An override in IPP spelling shows only in its effect.
        var (plain, alone) = (For(request).Defaults, new GeneratedPpd(request, overrides));
        var inherited = ppd
            .Options.Select(option => KeyValuePair.Create(option.Keyword, option.Default))
            .Where(option => option.Value != plain[option.Key] && alone.Defaults[option.Key] == plain[option.Key])
            .Where(option => !overrides.Keys.Contains(option.Key, StringComparer.OrdinalIgnoreCase))
            .ToList();
        return inherited.Count == 0 ? alone : new GeneratedPpd(request, overrides.Concat(inherited).ToDictionary());
    }

    /// <summary>It is no defence, so FNV-1a will do.</summary>
    private static string DigestOf(string text)
    {
        var hash = 0xCBF29CE484222325;
        foreach (var range in text.AsSpan().Split('\n'))
        {
            var line = text.AsSpan(range);
            foreach (var character in line.StartsWith("*Default") ? [] : line)
            {
                hash = (hash ^ character) * 0x100000001B3;
            }
        }

        return hash.ToString("x16", CultureInfo.InvariantCulture);
    }
}
