namespace CupsBrowsed.Printing;

/// <summary>A width and a length in hundredths of a millimetre, the unit of IPP.</summary>
public sealed record Dimensions(int Width, int Length)
{
    internal const int Smallest = 300;
    internal const int Largest = 2_000_000;

    /// <summary>Printers round inches and points in their own ways; no two standard sizes are this close.</summary>
    private const int Tolerance = 60;

    /// <summary>Null for what cannot be a sheet or a length of roll.</summary>
    internal static Dimensions? Of(double width, double length) =>
        width is >= Smallest and <= Largest && length is >= Smallest and <= Largest
            ? new((int)Math.Round(width), (int)Math.Round(length))
            : null;

    internal bool IsCloseTo(Dimensions other) =>
        Math.Abs(Width - other.Width) <= Tolerance && Math.Abs(Length - other.Length) <= Tolerance;
}

/// <summary>The unprintable edges, in hundredths of a millimetre.</summary>
public sealed record Margins(int Left, int Bottom, int Right, int Top)
{
    internal static Margins Zero { get; } = new(0, 0, 0, 0);

    internal Margins Widest(Margins other) =>
        new(
            Math.Max(Left, other.Left),
            Math.Max(Bottom, other.Bottom),
            Math.Max(Right, other.Right),
            Math.Max(Top, other.Top)
        );

    internal bool LeaveRoomOn(Dimensions sheet) => Left + Right < sheet.Width && Bottom + Top < sheet.Length;
}

/// <summary>A size that a printer lists.</summary>
/// <param name="Sheet">Exactly as the printer states it.</param>
/// <param name="Margins">For ordinary printing.</param>
/// <param name="Borderless">Whether it can also be printed to the edge.</param>
/// <param name="Keyword">Its entry in <c>media-supported</c>, kept only for a printer that takes no <c>media-col</c>.</param>
public sealed record MediaSize(Dimensions Sheet, Margins Margins, bool Borderless, string? Keyword = null);

public sealed record CustomSizes(Dimensions Smallest, Dimensions Largest, Margins Margins)
{
    internal CustomSizes Union(CustomSizes other) =>
        new(
            new Dimensions(
                Math.Min(Smallest.Width, other.Smallest.Width),
                Math.Min(Smallest.Length, other.Smallest.Length)
            ),
            new Dimensions(
                Math.Max(Largest.Width, other.Largest.Width),
                Math.Max(Largest.Length, other.Largest.Length)
            ),
            Margins.Widest(other.Margins)
        );

    internal bool Contains(Dimensions sheet) =>
        sheet.Width >= Smallest.Width
        && sheet.Width <= Largest.Width
        && sheet.Length >= Smallest.Length
        && sheet.Length <= Largest.Length;
}
