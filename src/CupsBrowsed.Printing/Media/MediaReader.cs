using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>Reads the paper sizes from the richest of the three attributes that can list them.</summary>
internal static class MediaReader
{
    public const int MaxSizes = 300;

    private const int MaxMargin = 5000;

    /// <summary>A quarter inch at the sides and half an inch at the ends is within every printer's reach.</summary>
    private static readonly Margins SafeMargins = new(635, 1270, 635, 1270);

    /// <param name="printer">The printer's attributes.</param>
    /// <param name="assumedSizes">PPD names of the sizes to offer when it lists none.</param>
    public static MediaSupport Read(IppAttributes printer, IEnumerable<string> assumedSizes)
    {
        var members = printer.GetStrings("media-col-supported").ToHashSet();
        var takesCollection = members.Contains("media-size");
        var database = printer.GetCollections("media-col-database").ToList();
        var usual = printer.GetCollection("media-col-default");
        var stated = MarginsOf(usual) is { } margins && margins != Margins.Zero ? margins : NarrowestMargins(printer);
        var common = stated ?? SafeMargins;
        var borderless =
            Edges(edge => printer.GetIntegers($"media-{edge}-margin-supported").Contains(0) ? 0 : null) is not null;
        var named = printer
            .GetStrings("media-supported")
            .Where(name => IsSheet(name) && Keywords.IsSafe(name))
            .Select(name => (Name: name, Sheet: SizeNames.SheetOf(name)))
            .Where(size => size.Sheet is not null)
            .Take(MaxSizes * 4)
            .ToList();

        var sizes = FromDatabase(database, common);
        var measured = printer
            .GetCollections("media-size-supported")
            .Select(SheetOf)
            .OfType<Dimensions>()
            .Take(MaxSizes * 4)
            .ToList();
        sizes.AddRange(
            (measured.Count + sizes.Count > 0 ? measured : named.Select(size => size.Sheet!)).Select(
                sheet => new MediaSize(sheet, common, borderless && database.Count == 0)
            )
        );
        var custom = CustomOf(printer, database, common);
        if (sizes.Count == 0)
        {
            var assumed = assumedSizes.Select(name => SizeNames.SheetOf(name)!).ToList();
            var fitting = assumed.FindAll(sheet => custom?.Contains(sheet) != false);
            sizes.AddRange(
                (fitting.Count > 0 ? fitting : [custom!.Largest]).Select(sheet => new MediaSize(
                    sheet,
                    common,
                    Borderless: false
                ))
            );
        }

        var kept = sizes
            .DistinctBy(size => SizeNames.NameOf(size.Sheet))
            .Take(MaxSizes)
            .Select(size =>
                size with
                {
                    Margins = size.Margins.LeaveRoomOn(size.Sheet) ? size.Margins : Margins.Zero,
                    Keyword = takesCollection ? null : named.Find(entry => entry.Sheet!.IsCloseTo(size.Sheet)).Name,
                }
            )
            .ToImmutableArray();

        Dimensions?[] wanted =
        [
            SheetOf(usual?.GetCollection("media-size")),
            SizeNames.SheetOf(printer.GetString("media-default") ?? ""),
            SizeNames.SheetOf("A4"),
            SizeNames.SheetOf("Letter"),
        ];
        return new MediaSupport
        {
            Sizes = kept,
            DefaultSize = (
                wanted
                    .OfType<Dimensions>()
                    .SelectMany(sheet => kept.Where(size => size.Sheet.IsCloseTo(sheet)))
                    .FirstOrDefault()
                ?? kept[0]
            ).Sheet,
            Custom = custom,
            Sources = Member("media-source"),
            Types = Member("media-type"),
            TakesCollection = takesCollection,
            TakesMargins =
                (stated is not null || database.Exists(entry => MarginsOf(entry) is not null))
                && members.Contains("media-top-margin"),
        };

        Keywords Member(string name) =>
            Keywords.Of(
                printer.GetStrings(name + "-supported"),
                usual?.GetString(name) ?? printer.GetString(name + "-default")
            );
    }

    private static List<MediaSize> FromDatabase(List<IppAttributes> database, Margins common)
    {
        var sizes = new Dictionary<Dimensions, MediaSize>();
        foreach (var entry in database)
        {
            if (
                SheetOf(entry.GetCollection("media-size")) is not { } sheet
                || (sizes.Count == MaxSizes && !sizes.ContainsKey(sheet))
            )
            {
                continue;
            }

            // A size is listed once for each tray, type and set of margins. Its first real margins count.
            var margins = MarginsOf(entry) ?? common;
            sizes[sheet] = !sizes.TryGetValue(sheet, out var known)
                ? new MediaSize(sheet, margins, margins == Margins.Zero)
                : new MediaSize(
                    sheet,
                    known.Margins == Margins.Zero ? margins : known.Margins,
                    known.Borderless || margins == Margins.Zero
                );
        }

        return [.. sizes.Values];
    }

    private static CustomSizes? CustomOf(IppAttributes printer, List<IppAttributes> database, Margins margins)
    {
        var ranges = database
            .Select(entry => entry.GetCollection("media-size"))
            .Concat(printer.GetCollections("media-size-supported"))
            .Where(size => size?.GetRange("x-dimension") is not null || size?.GetRange("y-dimension") is not null)
            .Select(size => (Width: RangeOf(size!, "x-dimension"), Length: RangeOf(size!, "y-dimension")))
            .Where(range => range.Width is not null && range.Length is not null)
            .ToList();
        var (smallest, largest) =
            ranges.Count > 0
                ? (
                    Clamped(ranges.Min(range => range.Width!.Lower), ranges.Min(range => range.Length!.Lower)),
                    Clamped(ranges.Max(range => range.Width!.Upper), ranges.Max(range => range.Length!.Upper))
                )
                : (Limit("_min_"), Limit("_max_"));
        return
            smallest is not null
            && largest is not null
            && smallest.Width <= largest.Width
            && smallest.Length <= largest.Length
            ? new CustomSizes(smallest, largest, margins.LeaveRoomOn(largest) ? margins : Margins.Zero)
            : null;

        Dimensions? Limit(string kind) =>
            printer
                .GetStrings("media-supported")
                .Where(name => name.Contains(kind, StringComparison.Ordinal))
                .Select(SizeNames.SheetOf)
                .FirstOrDefault();
    }

    private static Dimensions Clamped(int width, int length) =>
        new(
            Math.Clamp(width, Dimensions.Smallest, Dimensions.Largest),
            Math.Clamp(length, Dimensions.Smallest, Dimensions.Largest)
        );

    private static IppRange? RangeOf(IppAttributes size, string name) =>
        size.GetRange(name) ?? (size.GetInteger(name) is { } value ? new IppRange(value, value) : null);

    /// <summary>The measures of a disc are its diameters, and the others bound a range.</summary>
    private static bool IsSheet(string name) =>
        name.Split('_') is not (["disc", ..] or [_, "min" or "max" or "current", ..]);

    private static Dimensions? SheetOf(IppAttributes? size) =>
        Dimensions.Of(size?.GetInteger("x-dimension") ?? 0, size?.GetInteger("y-dimension") ?? 0);

    private static Margins? MarginsOf(IppAttributes? media) => Edges(edge => media?.GetInteger($"media-{edge}-margin"));

    /// <summary>
    /// The wider ones are for envelopes and the like. Zero stands for borderless printing unless it is all there is.
    /// </summary>
    private static Margins? NarrowestMargins(IppAttributes printer) =>
        Edges(edge =>
        {
            var values = printer.GetIntegers($"media-{edge}-margin-supported").ToList();
            return values.Count == 0 ? null : values.Where(value => value > 0).DefaultIfEmpty(0).Min();
        });

    private static Margins? Edges(Func<string, int?> margin) =>
        margin("left") is >= 0 and <= MaxMargin and var left
        && margin("bottom") is >= 0 and <= MaxMargin and var bottom
        && margin("right") is >= 0 and <= MaxMargin and var right
        && margin("top") is >= 0 and <= MaxMargin and var top
            ? new Margins(left, bottom, right, top)
            : null;
}
