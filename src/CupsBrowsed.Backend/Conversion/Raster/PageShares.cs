namespace CupsBrowsed.Backend.Conversion.Raster;

/// <summary>
/// Which renderer makes which page. They take turns by the sheet, so all of them work near the page that is being
/// sent. A sheet is never split, since a renderer knows a back side by counting its own pages.
/// </summary>
internal sealed class PageShares
{
    /// <summary>Starting a renderer costs about as much as a page.</summary>
    private const int LeastShare = 2;

    private readonly int pages;
    private readonly int pagesPerSheet;

    public PageShares(int pages, bool isTwoSided, int mostRenderers)
    {
        this.pages = pages;
        pagesPerSheet = isTwoSided ? 2 : 1;
        Renderers = Math.Max(1, Math.Min(mostRenderers, pages / LeastShare));
    }

    public int Renderers { get; }

    /// <summary>The turns run forth and back, which evens out a document whose heavy pages alternate with light ones.</summary>
    public int RendererOf(int page)
    {
        var (round, turn) = Math.DivRem(page / pagesPerSheet, Renderers);
        return round % 2 == 0 ? turn : Renderers - 1 - turn;
    }

    public int[] PagesOf(int renderer) => [.. Enumerable.Range(0, pages).Where(page => RendererOf(page) == renderer)];
}
