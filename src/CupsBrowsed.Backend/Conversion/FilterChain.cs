using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>The filters that one rendering takes on this system.</summary>
/// <param name="Preparation">To PDF that is laid out. None where cupsd has done all that.</param>
/// <param name="Output">From there to the printer's format.</param>
internal sealed record FilterChain(Filter[] Preparation, Filter[] Output)
{
    public Filter[] All => [.. Preparation, .. Output];

    /// <exception cref="MissingFilterException">A part of the way has no filter.</exception>
    public static FilterChain For(Rendering rendering, Func<InstalledFilters> installed)
    {
        if (rendering is { SourceType: "application/pdf", Layout: null, Format: DocumentFormat.Pdf })
        {
            return new FilterChain([], []);
        }

        var filters = installed();
        var toPdf = filters.ToPdf(rendering.SourceType)
            ?? throw Missing($"reads {rendering.SourceType}", "cups-filters");
        var layout = rendering.Layout is null
            ? []
            : filters.Layout() ?? throw Missing("lays out pages", "cups-filters");
        var output = filters.ToPrinter(rendering.Format)
            ?? throw Missing("makes the printer's format", filters.PackageFor(rendering.Format));

        // cups-filters 2.x leaves unscaled pages at their own size unless the options name one.
        var size = rendering.PageSize is { } name ? $"PageSize={name} " : "";
        return new FilterChain(
            [
                .. toPdf.Select(step => new Filter(step, 1, size + rendering.SourceOptions)),
                .. layout.Select(step => new Filter(step, rendering.Copies, size + rendering.Layout)),
            ],
            [.. output.Select(step => new Filter(step, 1, rendering.Options))]
        );
    }

    private static MissingFilterException Missing(string task, string package) =>
        new($"no installed filter {task}", package);
}
