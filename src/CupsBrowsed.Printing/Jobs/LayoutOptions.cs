namespace CupsBrowsed.Printing;

/// <summary>The options that CUPS's filters apply as they lay out pages. They must act once, and are never passed on.</summary>
internal static class LayoutOptions
{
    public static ImmutableArray<string> Order { get; } = ["OutputOrder", "output-order", "page-delivery"];

    /// <summary>The ways of scaling that are older than <c>print-scaling</c>, which overrules them.</summary>
    public static ImmutableArray<string> OlderScaling { get; } =
    ["fit-to-page", "fitplot", "fill", "crop-to-fit", "scaling", "natural-scaling", "ppi"];

    /// <summary>What places a picture on its page. The image filter applies these, and the pass after it must not.</summary>
    public static ImmutableArray<string> Placement { get; } =
    [
        OptionNames.Scaling,
        .. OlderScaling,
        "landscape",
        "orientation-requested",
        "position",
        "mirror",
        "page-left",
        "page-right",
        "page-top",
        "page-bottom",
    ];

    public static ImmutableArray<string> All { get; } =
    [
        "number-up",
        "number-up-layout",
        "page-ranges",
        "page-set",
        "page-border",
        "page-label",
        "booklet",
        "booklet-signature",
        "pdfAutoRotate",
        "cpi",
        "lpi",
        "columns",
        "prettyprint",
        "wrap",
        .. Placement,
        .. Order,
    ];

    public static bool Contains(string option) => All.Contains(option, StringComparer.OrdinalIgnoreCase);
}
