namespace CupsBrowsed.Printing;

/// <summary>The options that go to a CUPS server's driver by name, beside the job's IPP attributes.</summary>
internal static class ServerOptions
{
    public static ImmutableSortedDictionary<string, string> For(JobTicket ticket, JobSettings settings)
    {
        var menu = settings.Menu;
        var options = CupsOptions.None.ToBuilder();
        var unmet = settings.Unmet.Select(demand => demand.Option).ToHashSet(StringComparer.OrdinalIgnoreCase);
        options.AddRange(
            ticket.Options.Where(option =>
                (unmet.Contains(option.Key) && option.Key != OptionNames.Password)
                || IsOtherColorModel(menu, option.Key, option.Value)
                || IsUnknownHere(ticket, option.Key)
            )
        );

        foreach (var option in OptionNames.All.Where(option => !unmet.Contains(option)))
        {
            if (settings.Chosen(option)?.Driver is { } setting)
            {
                options[setting.Option] = setting.Choice.Name;
            }
        }

        // cupsd looks for "600x600dpi" among the driver's choices, which are nearly always named "600dpi".
        if (
            menu.Printer.Driver is null
            && settings.ChosenResolution is { } resolution
            && !unmet.Contains(OptionNames.Resolution)
        )
        {
            options[OptionNames.Resolution] = resolution.ToString();
        }

        foreach (var option in DriverSwitches.Options)
        {
            if (
                settings.Chosen(option) is { Driver: null } item
                && DriverSwitches.SettingFor(menu.Printer.Driver, option, item.Choice) is { } setting
            )
            {
                options.TryAdd(setting.Option, setting.Choice.Name);
            }
        }

        if (settings.Template is { } template)
        {
            options.TryAdd(OptionNames.Template, template);
        }

        foreach (var vendor in menu.VendorOptions.Where(vendor => !unmet.Contains(vendor.Keyword)))
        {
            if (settings.ChosenValue(vendor.Keyword) is { } value)
            {
                options[vendor.Keyword] = vendor.Find(value)?.Name ?? value;
            }
        }

        return options.ToImmutable();
    }

    /// <summary>Whether a choice that we do not offer may yet be applied, because the driver is given it by name.</summary>
    public static bool MayApply(JobTicket ticket, Demand unmet, PrinterCapabilities server) =>
        ticket.Options.TryGetValue(unmet.Option, out var value)
        && unmet.Option != OptionNames.Password
        && (server.Driver is null || server.Driver.Find(unmet.Option)?.Takes(value) == true);

    /// <summary>We know <c>CMYK</c> only as colour, but the driver may tell it from <c>RGB</c>.</summary>
    private static bool IsOtherColorModel(Menu menu, string name, string value) =>
        name == OptionNames.ColorModel && menu.Printer.Driver?.Find(name)?.Find(value) is not null;

    /// <summary>
    /// Capitals mark the options of a PPD. One that is not in ours, nor cupsd's or Apple's, may be in the server's.
    /// </summary>
    private static bool IsUnknownHere(JobTicket ticket, string name) =>
        name is [>= 'A' and <= 'Z', ..] and not ("MirrorPrint" or "Copies" or ['A', 'P', ..])
        && !Spellings.Knows(name)
        && !LayoutOptions.Contains(name)
        && !ticket.Demands.Any(demand => Choices.Same(demand.Option, name));
}
