using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>The paper that is in a printer now. Sizes go by their names in our PPDs.</summary>
public static class LoadedMedia
{
    private const int MaxValues = 512;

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

    /// <summary>The size that a job is to be printed on, if it has one.</summary>
    public static string? SizeOf(JobTicket ticket) =>
        ticket.Foremost.FirstOrDefault(demand => demand.Option == OptionNames.PageSize) is { } size
        && SizeNames.SheetOf(size.Choice) is { } sheet
            ? SizeNames.NameOf(sheet)
            : null;

    private static Dimensions? SheetOf(IppAttributes medium) =>
        medium.GetCollection("media-size") is { } size
            ? Dimensions.Of(size.GetInteger("x-dimension") ?? 0, size.GetInteger("y-dimension") ?? 0)
            : null;
}
