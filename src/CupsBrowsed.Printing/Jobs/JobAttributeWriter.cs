using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>The IPP attributes of a job. A printer is sent only values that it lists.</summary>
internal static class JobAttributeWriter
{
    private const int NoFinishing = 3;
    private const int MaxForwarded = 100 + DriverPpdReader.MaxOptions;
    private const int MaxValueBytes = 255;

    private static readonly string[] ForServersOwnUse =
    [
        "job-sheets",
        "job-account-id",
        "job-accounting-user-id",
        "job-billing",
    ];

    public static IEnumerable<IppAttribute> ForPrinter(JobTicket ticket, JobSettings settings, PrintPlan plan)
    {
        var (resolution, copies) = (plan.Resolution, plan.PrinterCopies);
        var printer = settings.Menu.Printer;
        IppAttribute?[] attributes =
        [
            Copies(copies),
            copies > 1 && printer.Supported("multiple-document-handling").Contains(settings.CopyOrder)
                ? Word("multiple-document-handling", settings.CopyOrder)
                : null,
            Media(settings),
            Word("sides", RenderingPlanner.SidesFor(settings, plan.Rendering)),
            Word(settings.Menu.ColorAttribute, settings.Item(OptionNames.ColorModel)?.Keyword),
            settings.Item(OptionNames.Quality)?.Keyword is { } quality
                ? IppAttribute.Enum("print-quality", Number(quality))
                : null,
            settings.Chosen(OptionNames.Resolution)?.Keyword is { } chosen && chosen == resolution?.ToString()
                ? IppAttribute.Of("printer-resolution", new IppResolution(resolution.X, resolution.Y))
                : null,
            Word("output-bin", settings.Chosen(OptionNames.OutputBin)?.Keyword),
            .. OptionNames.Hints.Select(name => Word(name, settings.Chosen(name)?.Keyword)),
            .. Accounts(ticket, printer),
        ];
        return attributes.OfType<IppAttribute>();
    }

    /// <summary>What a CUPS server needs besides, when the pages were laid out here.</summary>
    public static IEnumerable<IppAttribute> ForServer(JobTicket ticket, JobSettings settings)
    {
        // The server's own defaults for these would act on top of ours.
        IppAttribute[] settled = [IppAttribute.Integer("number-up", 1), IppAttribute.Keyword("print-scaling", "none")];

        var options = ServerOptions.For(ticket, settings);
        return settled
            .Concat(Forward(ticket.Options, name => name == "job-sheets"))
            .Concat(Forward(options, _ => true));
    }

    /// <summary>A job may carry <c>finishings</c> or <c>finishings-col</c>, so beside a template each goes as one too.</summary>
    public static IEnumerable<IppAttribute> Finishings(JobSettings settings, IEnumerable<int> finishings)
    {
        var printer = settings.Menu.Printer;
        if (settings.Template is { } template && !printer.IsCupsQueue)
        {
            var others = finishings.Select(number => Finishing.Of($"{number}").Keyword);
            var names = others.Where(printer.Supported("finishing-template").Contains).Prepend(template).Distinct();
            yield return IppAttribute.Collection(
                "finishings-col",
                names.Select(name => new IppAttributes { Word("finishing-template", name)! })
            );
        }
        else if (printer.Takes("finishings"))
        {
            yield return IppAttribute.Enum("finishings", finishings.DefaultIfEmpty(NoFinishing));
        }
    }

    /// <summary>A document that was not touched here goes to a CUPS server with all of its options.</summary>
    public static IEnumerable<IppAttribute> ForUntouched(JobTicket ticket)
    {
        var options = Forward(ticket.Options, name => ForServersOwnUse.Contains(name) || !IsBookkeeping(name));
        return Copies(ticket.Copies) is { } copies ? options.Prepend(copies) : options;
    }

    /// <summary>The dialogs' billing field is the account, and the user's own name will do where none other is given.</summary>
    private static IEnumerable<IppAttribute?> Accounts(JobTicket ticket, PrinterCapabilities printer)
    {
        string? Given(string name) => ticket.Options.GetValueOrDefault(name) is { Length: > 0 } value ? value : null;
        var account = Given("job-account-id") ?? Given("job-billing");
        var user = Given("job-accounting-user-id") ?? (printer.Takes("job-accounting-user-id") ? ticket.User : null);
        yield return Kept("job-account-id", account);
        yield return Kept("job-accounting-user-id", user);

        // A server's page log knows the account by its older name.
        yield return Kept("job-billing", Given("job-billing") ?? account);

        IppAttribute? Kept(string name, string? value) =>
            value is not null && (printer.IsCupsQueue || printer.Takes(name)) ? Name(name, value) : null;
    }

    private static bool IsBookkeeping(string name) =>
        name is "copies" or "page-logging" or "cups-browsed" or "cups-browsed-dest-printer"
        || name.Split('-')
            is ["job" or "document" or "time" or "date" or "notify" or "attributes", _, ..]
                or ["printer", not "resolution", ..];

    private static IppAttribute? Copies(int copies) => copies > 1 ? IppAttribute.Integer("copies", copies) : null;

    private static IppAttribute? Media(JobSettings settings)
    {
        var printer = settings.Menu.Printer;
        var (sheet, margins, _, keyword) = settings.Size;
        if (!printer.Media.TakesCollection)
        {
            return Word("media", keyword ?? (printer.IsCupsQueue ? SizeNames.NameOf(sheet) : null));
        }

        // Unless somebody chose, the printer knows best which tray holds the size, and what paper that is.
        IppAttribute?[] members =
        [
            IppAttribute.Collection(
                "media-size",
                [
                    [
                        IppAttribute.Integer("x-dimension", sheet.Width),
                        IppAttribute.Integer("y-dimension", sheet.Length),
                    ],
                ]
            ),
            Word("media-source", settings.Chosen(OptionNames.InputSlot)?.Keyword),
            Word("media-type", settings.Chosen(OptionNames.MediaType)?.Keyword),
            Margin("bottom", margins.Bottom),
            Margin("left", margins.Left),
            Margin("right", margins.Right),
            Margin("top", margins.Top),
        ];
        return IppAttribute.Collection(
            "media-col",
            [
                [.. members.OfType<IppAttribute>()],
            ]
        );

        IppAttribute? Margin(string edge, int value) =>
            printer.Media.TakesMargins && (margins != Margins.Zero || settings.Size.Borderless)
                ? IppAttribute.Integer($"media-{edge}-margin", value)
                : null;
    }

    private static IEnumerable<IppAttribute> Forward(
        ImmutableSortedDictionary<string, string> options,
        Func<string, bool> wanted
    ) =>
        options
            .Where(option =>
                option.Key.Length <= MaxValueBytes
                && char.IsAsciiLetter(option.Key[0])
                && option.Key.All(IsKeywordLetter)
                && wanted(option.Key)
            )
            .Select(option => Typed(option.Key, option.Value))
            .OfType<IppAttribute>()
            .Take(MaxForwarded);

    /// <summary>cupsd hands any attribute to its filters as text, but checks the syntax of those that it knows.</summary>
    private static IppAttribute? Typed(string name, string value) =>
        name switch
        {
            "number-up" => Numbers(value) is [var count] ? IppAttribute.Integer(name, count) : null,
            "finishings" or "print-quality" or "orientation-requested" => Numbers(value) is [_, ..] numbers
            && numbers.All(number => number > 0)
                ? IppAttribute.Enum(name, numbers)
                : null,
            "page-ranges" => value.Split(',').Take(MaxForwarded).Select(RangeOf).OfType<IppValue>().ToList()
                is [_, ..] ranges
                ? IppAttribute.Of(name, ranges)
                : null,
            "printer-resolution" => Resolution.Parse(value) is { } resolution
                ? IppAttribute.Of(name, new IppResolution(resolution.X, resolution.Y))
                : null,
            "job-sheets" => IppAttribute.Named(
                name,
                value.Split(',').Take(2).Select(sheet => SafeText.Line(sheet, MaxValueBytes))
            ),
            "sides"
            or "media"
            or "output-bin"
            or "print-color-mode"
            or "print-scaling"
            or "multiple-document-handling" => Word(name, SafeText.Line(value, MaxValueBytes)),
            _ => value is "true" or "false" ? IppAttribute.Boolean(name, value == "true") : Name(name, value),
        };

    private static IppRange? RangeOf(string text) =>
        text.Split('-') switch
        {
            [var page] when Number(page) > 0 => new IppRange(Number(page), Number(page)),
            [var first, var last] => new IppRange(
                Math.Max(Number(first), 1),
                Number(last) > 0 ? Number(last) : int.MaxValue
            ),
            _ => null,
        };

    private static IppAttribute? Word(string name, string? value) =>
        value is null ? null
        : value is [>= 'a' and <= 'z', ..] && value.All(IsKeywordLetter) ? IppAttribute.Keyword(name, value)
        : IppAttribute.Named(name, value);

    private static IppAttribute Name(string name, string value) =>
        IppAttribute.Named(name, SafeText.Line(value, MaxValueBytes));

    private static bool IsKeywordLetter(char letter) =>
        char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.';

    private static int[] Numbers(string list) => [.. list.Split(',').Take(MaxForwarded).Select(Number)];

    private static int Number(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value : 0;
}
