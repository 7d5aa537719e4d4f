using System.Globalization;

namespace CupsBrowsed.Printing;

/// <summary>
/// The PPD of a queue. It has cupsd lay out the pages as PDF and no more: copies and conversion wait until the
/// backend has chosen a member.
/// </summary>
public sealed class QueuePpd
{
    private const string DefaultSuffix = "-default";

    private readonly PpdRequest request;

    private QueuePpd(PpdRequest request, IReadOnlyDictionary<string, string> overrides)
    {
        this.request = request;
        var merged = new MergedOptions(request.Members);
        var named = CupsOptions.None.SetItems(
            overrides
                .OrderBy(entry => entry.Key, StringComparer.Ordinal)
                .Select(entry => KeyValuePair.Create(Bare(entry.Key), entry.Value))
        );
        var wishes = Spellings.Read(named, merged.Menus);
        Options = [.. merged.Options.Select(option => Overridden(option, wishes, merged))];

        var ppd = Write(merged);
        (Text, NickName) = (ppd.ToString(), ppd.NickName);
    }

    /// <summary>ASCII only.</summary>
    public string Text { get; }

    /// <summary>What cupsd will report as the queue's make and model.</summary>
    public string NickName { get; }

    /// <summary>With the overridden defaults.</summary>
    public ImmutableArray<PpdOption> Options { get; }

    /// <summary>
    /// Job defaults to set on the queue, which leave the colour to the PPD or the printer. <c>lp</c> copies the queue's
    /// <c>print-color-mode</c> into every job, and cupsd's own value would make each look as if it had chosen: it is
    /// <c>color</c>, or <c>monochrome</c> for ever once the PPD's default has been grey. The second name is the
    /// one that cupsd 2.4.2 checks before it overwrites the first.
    /// </summary>
    public static ImmutableSortedDictionary<string, string> NeutralColor { get; } =
        CupsOptions.None.Add("print-color-mode", "auto").Add("printer-color-mode", "auto");

    /// <summary>The job defaults that go with this PPD.</summary>
    public ImmutableSortedDictionary<string, string> QueueOptions { get; } = NeutralColor;

    /// <param name="request">The members.</param>
    /// <param name="overrides">
    /// Defaults in PPD or IPP spelling, with or without <c>-default</c>. One that no member has is ignored.
    /// </param>
    public static QueuePpd Generate(PpdRequest request, IReadOnlyDictionary<string, string>? overrides = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(request.Members.Length);
        return new QueuePpd(request, overrides ?? CupsOptions.None);
    }

    /// <summary>
    /// Whether an override names a PPD option in either spelling. It is then no business of cupsd's, valid or not.
    /// </summary>
    /// <remarks>Scaling is the exception: cupsd's filters read it from the job alone.</remarks>
    public static bool Consumes(string key) =>
        Spellings.Knows(Bare(key)) && !Choices.Same(Bare(key), OptionNames.Scaling);

    private static string Bare(string key) =>
        key.EndsWith(DefaultSuffix, StringComparison.OrdinalIgnoreCase) ? key[..^DefaultSuffix.Length] : key;

    private static PpdOption Overridden(PpdOption option, List<Wish> wishes, MergedOptions merged)
    {
        foreach (var wish in wishes.Where(wish => wish.Option == option.Keyword))
        {
            // A default must be among the choices, so a custom size joins them.
            var size =
                wish.Option == OptionNames.PageSize && SizeNames.SheetOf(wish.Choice) is { } sheet
                    ? SizeNames.NameOf(sheet)
                    : null;
            var known = merged.Menus.Select(menu => menu.Find(option.Keyword, wish.Choice)?.Choice);
            var listed = known
                .Prepend(wish.Choice)
                .Prepend(wish.Value)
                .SelectMany(name => option.Choices.Where(choice => Choices.Same(choice, name)))
                .FirstOrDefault();
            if (listed is not null)
            {
                return option with { Default = listed };
            }

            var isTyped = SizeNames.IsCustom(wish.Value) && PpdText.Name(wish.Value) == wish.Value;
            if (isTyped && merged.WithParameters(option.Keyword) is not null)
            {
                return option with { Default = wish.Value };
            }

            if (size is not null && merged.Menus.Any(menu => menu.Allows(option.Keyword, size)))
            {
                return option with
                {
                    Choices = option.Choices.Contains(size) ? option.Choices : option.Choices.Add(size),
                    Default = size,
                };
            }
        }

        return option;
    }

    private PpdWriter Write(MergedOptions merged)
    {
        var printers = merged.Menus.Select(menu => menu.Printer).ToList();
        var model = request.ClusterName is { } cluster ? $"Cluster {cluster}" : printers[0].MakeAndModel;
        var labels = new PpdLabels(merged.Menus, request.Catalogues);
        var ppd = new PpdWriter(model, printers.Exists(printer => printer.Color), labels);
        var direct = request.Direct
            ? printers[0].Formats.FirstOrDefault(format => format.Format == DocumentFormat.Pdf)
                ?? printers[0].Formats[0]
            : null;
        WriteHandling(ppd, merged, direct);
        foreach (var option in Options)
        {
            if (option.Keyword == OptionNames.PageSize)
            {
                ppd.Sizes(option, merged.SizeOf);
            }
            else
            {
                ppd.Option(option, choice => direct is null ? "" : DirectCode(direct, option.Keyword, choice));
            }

            if (merged.WithParameters(option.Keyword) is { } typed)
            {
                ppd.Parameters(typed with { Keyword = option.Keyword });
            }
        }

        if (merged.Custom is { } custom)
        {
            ppd.CustomSizes(custom);
        }

        foreach (
            var finishing in Finishing.All.Where(finishing =>
                Options.Any(option => option.Keyword == finishing.Option && option.Choices.Contains(finishing.Choice))
            )
        )
        {
            ppd.Entry(
                "cupsIPPFinishings",
                finishing.Number,
                finishing.Keyword,
                $"*{finishing.Option} {finishing.Choice}"
            );
        }

        WritePresets(ppd, merged, labels);
        var constraints = merged.Menus is [var only] ? DriverNames.Constraints(only, Options) : merged.Conflicts();
        foreach (var constraint in constraints)
        {
            ppd.Constraint(constraint);
        }

        foreach (var option in Options)
        {
            labels.WriteTranslations(ppd, option);
        }

        return ppd;
    }

    /// <summary>As CUPS's own PPDs have them. cupsd publishes these to the clients of a shared queue.</summary>
    private void WritePresets(PpdWriter ppd, MergedOptions merged, PpdLabels labels)
    {
        var names = Options.FirstOrDefault(option => option.Keyword == OptionNames.Preset)?.Choices ?? [];
        foreach (var name in names.Where(name => name != Choices.None))
        {
            var settings = Spellings
                .OfPreset(name, merged.Menus)
                .Where(wish =>
                    Options.Any(option => option.Keyword == wish.Option && option.Choices.Contains(wish.Choice))
                )
                .Select(wish => (wish.Option, wish.Choice));
            ppd.Preset(name, labels.Of(OptionNames.Preset, name), settings);
        }
    }

    private void WriteHandling(PpdWriter ppd, MergedOptions merged, FormatSupport? direct)
    {
        var printers = merged.Menus.Select(menu => menu.Printer).ToList();
        ppd.Quoted(
            "Throughput",
            Math.Max(1, printers.Max(printer => printer.PagesPerMinute)).ToString(CultureInfo.InvariantCulture)
        );
        ppd.Word("LandscapeOrientation", printers.Exists(printer => printer.TurnsClockwise) ? "Minus90" : "Plus90");
        ppd.Quoted("cupsVersion", "2.4");

        // Otherwise cupsd would run the PDFs of a job of several files together.
        ppd.Word("cupsSingleFile", Choices.True);

        if (direct is null)
        {
            // cupsFilter2 would add a MIME type of its own for each queue, and cupsd walks all of them whenever a queue is added.
            ppd.Quoted("cupsFilter", "application/vnd.cups-pdf 0 -");
        }
        else
        {
            // A server behind CUPS's own backend gets the job's layout options, so it must be the only one to apply them.
            ppd.Quoted(
                "cupsFilter2",
                direct.Format == DocumentFormat.Pdf && printers[0].IsCupsQueue
                    ? "application/pdf application/pdf 0 -"
                    : DeviceCode.FilterFor(direct.Format)
            );
            ppd.Word("cupsSNMPSupplies", Choices.False);
            ppd.Word(
                "cupsManualCopies",
                direct is { Format: DocumentFormat.Pdf, MaxCopies: > 1 } ? Choices.False : Choices.True
            );
            DeviceCode.Describe(ppd, direct, direct.ResolutionFor(Choices.Normal, printers[0].DefaultResolution));
            DeviceCode.DescribeRaster(ppd, direct);
        }

        if (request.RemoteMarker)
        {
            ppd.Quoted("APRemoteQueueID", "");
        }

        // Where it holds for every member, cupsd's pass over the pages saves the backend one. But it would put a
        // blank before a single two-sided page, which then lands on the back of the sheet.
        var mayPrintBacks = direct is null && Options.Any(option => option.Keyword == OptionNames.Duplex);
        var isReversed = !mayPrintBacks && merged.Menus.All(menu => menu.IsFaceUp(null));
        if (isReversed)
        {
            ppd.Word("DefaultOutputOrder", "Reverse");
        }

        // Without these, libppd goes by each bin's name, and the backend would not know what order the pages are in.
        foreach (var bin in Options.FirstOrDefault(option => option.Keyword == OptionNames.OutputBin)?.Choices ?? [])
        {
            var reverses = direct is null ? isReversed : merged.Menus[0].IsFaceUp(bin);
            ppd.Word("PageStackOrder", bin, reverses ? "Reverse" : "Normal");
        }

        bool Takes(string attribute) => printers.Exists(printer => printer.Takes(attribute));
        if (Takes("job-account-id"))
        {
            ppd.Word("cupsJobAccountId", Choices.True);
        }

        if (Takes("job-accounting-user-id"))
        {
            ppd.Word("cupsJobAccountingUserId", Choices.True);
        }

        if (Takes("job-password"))
        {
            ppd.Quoted("cupsJobPassword", "1111");
        }
    }

    private string DirectCode(FormatSupport format, string option, string choice) =>
        option switch
        {
            OptionNames.Duplex => DeviceCode.ForDuplex(choice),
            OptionNames.ColorModel => DeviceCode.ForColor(format, choice),
            OptionNames.Resolution when format.IsRaster() => DeviceCode.ForResolution(
                format.Resolutions.FirstOrDefault(resolution => resolution.ToString() == choice)
                    ?? format.ResolutionFor(Choices.Normal, request.Members[0].DefaultResolution)
            ),
            _ => "",
        };
}
