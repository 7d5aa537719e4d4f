namespace CupsBrowsed.Printing;

/// <summary>Tells a default that would have an effect from one that would be ignored.</summary>
public static class OptionOffer
{
    /// <summary>Whether one of the printers has that choice.</summary>
    /// <param name="printers">Who might.</param>
    /// <param name="key">An option that <see cref="QueuePpd.Consumes"/>, in either spelling.</param>
    /// <param name="value">The choice.</param>
    public static bool Exists(IEnumerable<PrinterCapabilities> printers, string key, string value)
    {
        const string Suffix = "-default";
        var name = key.EndsWith(Suffix, StringComparison.OrdinalIgnoreCase) ? key[..^Suffix.Length] : key;
        var menus = printers.Distinct().Select(printer => new Menu(printer)).ToList();
        var wishes = Spellings.Read(CupsOptions.None.Add(name, value), menus);
        return wishes.Count == 0
            ? value.ToLowerInvariant() is "auto" or "none" or "3"
            : wishes.TrueForAll(wish => menus.Exists(menu => menu.Allows(wish.Option, wish.Choice)));
    }
}
