namespace CupsBrowsed.Printing;

/// <summary>Tells a default that would have an effect from one that would be ignored.</summary>
public static class OptionOffer
{
    /// <summary>What CUPS's filters read besides the <see cref="LayoutOptions"/>.</summary>
    private static readonly string[] OfFilters = ["copies", "raw", "brightness", "gamma", "hue", "saturation"];

    /// <summary>How the names of cupsd's own settings begin.</summary>
    private static readonly string[] OfScheduler = ["job", "document", "notify", "printer", "requesting", "cups"];

    /// <summary>Whether one of the printers has that choice, or CUPS carries it out itself.</summary>
    /// <param name="printers">Who might.</param>
    /// <param name="key">An option, in PPD or IPP spelling.</param>
    /// <param name="value">The choice.</param>
    public static bool Exists(IEnumerable<PrinterCapabilities> printers, string key, string value)
    {
        const string Suffix = "-default";
        var name = key.EndsWith(Suffix, StringComparison.OrdinalIgnoreCase) ? key[..^Suffix.Length] : key;
        var menus = printers.Distinct().Select(printer => new Menu(printer)).ToList();
        var wishes = Spellings.Read(CupsOptions.None.Add(name, value), menus);
        if (!QueuePpd.Consumes(name) && (wishes.Count == 0 || Spellings.Knows(name)))
        {
            return IsJobDefault(name, menus);
        }

        return wishes.Count == 0
            ? value.ToLowerInvariant() is "auto" or "none" or "3"
            : wishes.TrueForAll(wish => menus.Exists(menu => menu.Allows(wish.Option, wish.Choice)));
    }

    /// <summary>Only a name in lower case becomes a queue's default. What a server makes of it is not known.</summary>
    private static bool IsJobDefault(string name, List<Menu> menus) =>
        name is [>= 'a' and <= 'z', ..]
        && (
            LayoutOptions.Contains(name)
            || OfFilters.Contains(name)
            || OfScheduler.Contains(name.Split('-')[0])
            || menus.Exists(menu => menu.Printer.IsCupsQueue)
        );
}
