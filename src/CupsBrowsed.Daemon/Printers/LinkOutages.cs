using CupsBrowsed.Daemon.Platform.Network;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>The links on which silence says nothing of a printer: they are down, or have only just come back.</summary>
internal sealed class LinkOutages
{
    /// <summary>Enough to reconnect, or to restart an access point. Time asleep does not count.</summary>
    public static readonly TimeSpan WhileDown = TimeSpan.FromSeconds(60);

    /// <summary>Enough for DHCP and a few questions.</summary>
    public static readonly TimeSpan AfterReturn = TimeSpan.FromSeconds(15);

    private readonly Dictionary<string, (TimeSpan Until, bool IsDown)> outages = [];

    /// <summary>Until when the printers of a link keep their queues.</summary>
    public TimeSpan? Until(string? link) =>
        link is not null && outages.TryGetValue(link, out var outage) ? outage.Until : null;

    /// <returns>The links that changed.</returns>
    public HashSet<string> Note(NetworkView before, NetworkView after, TimeSpan now)
    {
        if (before.Epoch != after.Epoch)
        {
            NoteSleep(now);
        }

        var changed = new HashSet<string>();
        foreach (var name in before.Links.Concat(after.Links).Select(link => link.Name).Distinct())
        {
            var old = before.Links.FirstOrDefault(link => link.Name == name);
            var current = after.Links.FirstOrDefault(link => link.Name == name);
            var isDown = current is null || current.Addresses.Length < old?.Addresses.Length;
            var isBack =
                current is not null && outages.GetValueOrDefault(name).IsDown && old?.IsSameAs(current) != true;
            if (current is null || (!current.IsLoopback && (isBack || after.MayHaveMoved(current, before))))
            {
                outages[name] = (now + (isDown ? WhileDown : AfterReturn), isDown);
            }

            if (current is not null && (before.Epoch != after.Epoch || old?.IsSameAs(current) != true))
            {
                changed.Add(name);
            }
        }

        return changed;
    }

    /// <summary>The machine slept, so the links that are down have had no time to return.</summary>
    public void NoteSleep(TimeSpan now)
    {
        foreach (var (name, _) in outages.Where(outage => outage.Value.IsDown).ToList())
        {
            outages[name] = (now + WhileDown, true);
        }
    }

    public void Expire(TimeSpan now)
    {
        foreach (var (name, _) in outages.Where(outage => outage.Value.Until <= now))
        {
            outages.Remove(name);
        }
    }
}
