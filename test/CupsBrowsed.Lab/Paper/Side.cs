namespace CupsBrowsed.Lab;

/// <summary>Where the top of a document's page lies on the sheet.</summary>
public enum Edge
{
    Top,
    Right,
    Bottom,
    Left,
}

/// <summary>One page of a <see cref="Chart"/>, as found on paper.</summary>
/// <param name="Page">Its number in the document.</param>
/// <param name="Up">The edge that its top points to.</param>
/// <param name="Mirrored">Whether it reads backwards.</param>
/// <param name="Area">Where its mark is. The width over <see cref="Chart.MarkSize"/> is the scale.</param>
public sealed record Mark(int Page, Edge Up, bool Mirrored, Area Area)
{
    public override string ToString() => $"page {Page} up {Up}{(Mirrored ? " mirrored" : "")} at {Area}";
}

/// <summary>One side of a sheet, as it looks.</summary>
/// <param name="Size">Of the page in the data, which should be the sheet's.</param>
/// <param name="Resolution">Dots per inch, where it came as a raster.</param>
/// <param name="Color">Whether any of the ink is coloured.</param>
/// <param name="Inked">The bounds of all ink; null for a blank side.</param>
/// <param name="Marks">The chart's pages on it, by number.</param>
public sealed record Side(PaperSize Size, int? Resolution, bool Color, Area? Inked, ImmutableArray<Mark> Marks)
{
    public bool IsBlank => Inked is null;

    public override string ToString() =>
        IsBlank ? "blank" : $"{Size} {Resolution} {(Color ? "colour" : "grey")} ink {Inked} {string.Join(", ", Marks)}";
}
