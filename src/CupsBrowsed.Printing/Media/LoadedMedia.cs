using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>The paper that is in a printer now. Sizes go by their names in our PPDs.</summary>
public static class LoadedMedia
{
    private const int MaxValues = 512;

    private static readonly string[] Edges = ["left", "right", "top", "bottom"];

    /// <summary>The printer attributes that <see cref="SizesIn"/> reads.</summary>
    public static ImmutableArray<string> AttributeNames { get; } = ["media-ready", "media-col-ready"];

    /// <summary>Empty for a printer that does not say.</summary>
    public static ImmutableArray<string> SizesIn(IppAttributes printer)
    {
        var measured = printer.GetCollections("media-col-ready").Take(MaxValues).Select(SheetOf).OfType<Dimensions>();
        return [.. Named(printer.GetStrings("media-ready")).Union(measured.Select(SizeNames.NameOf))];
    }

    /// <summary>The sizes among media keywords, such as those of <c>media-supported</c>.</summary>
    public static ImmutableArray<string> Named(IEnumerable<string> keywords) =>
        [
            .. keywords
                .Take(MaxValues)
                .Select(SizeNames.SheetOf)
                .OfType<Dimensions>()
                .Select(SizeNames.NameOf)
                .Distinct(),
        ];

    /// <summary>The borderless sizes among the values of <c>media-col-ready</c> or <c>media-col-database</c>.</summary>
    public static ImmutableArray<string> Borderless(IEnumerable<IppAttributes> media) =>
        [
            .. media
                .Take(MaxValues)
                .Where(medium => Array.TrueForAll(Edges, edge => medium.GetInteger($"media-{edge}-margin") == 0))
                .Select(SheetOf)
                .OfType<Dimensions>()
                .Select(sheet => SizeNames.NameOf(sheet) + SizeNames.BorderlessSuffix)
                .Distinct(),
        ];

    /// <summary>The size that a job is to be printed on, if it has one.</summary>
    public static string? SizeOf(JobTicket ticket) =>
        ticket.Foremost.FirstOrDefault(demand => demand.Option == OptionNames.PageSize) is { } size
        && SizeNames.SheetOf(size.Choice) is { } sheet
            ? SizeNames.NameOf(sheet)
            : null;

    /// <summary>The size that a printer which does not say is likeliest to hold.</summary>
    public static string DefaultSizeOf(PrinterCapabilities printer) => SizeNames.NameOf(printer.Media.DefaultSize);

    private static Dimensions? SheetOf(IppAttributes medium) =>
        medium.GetCollection("media-size") is { } size
            ? Dimensions.Of(size.GetInteger("x-dimension") ?? 0, size.GetInteger("y-dimension") ?? 0)
            : null;
}
