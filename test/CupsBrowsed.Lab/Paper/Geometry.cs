namespace CupsBrowsed.Lab;

/// <summary>In millimetres, across and along the feed.</summary>
public sealed record PaperSize(double Width, double Length)
{
    public static PaperSize A3 { get; } = new(297, 420);

    public static PaperSize A4 { get; } = new(210, 297);

    public static PaperSize A5 { get; } = new(148, 210);

    public static PaperSize Letter { get; } = new(215.9, 279.4);

    public static PaperSize Photo4x6 { get; } = new(101.6, 152.4);

    public static PaperSize EnvelopeDl { get; } = new(110, 220);

    public PaperSize Turned() => new(Length, Width);

    public bool IsCloseTo(PaperSize other) =>
        Math.Abs(Width - other.Width) <= 1 && Math.Abs(Length - other.Length) <= 1;

    public override string ToString() => $"{Width:0}x{Length:0}mm";
}

/// <summary>A rectangle, in millimetres from a side's top left corner.</summary>
public sealed record Area(double Left, double Top, double Right, double Bottom)
{
    public double Width => Right - Left;

    public double Height => Bottom - Top;

    public bool IsCloseTo(Area other, double tolerance = 1.5) =>
        Math.Abs(Left - other.Left) <= tolerance
        && Math.Abs(Top - other.Top) <= tolerance
        && Math.Abs(Right - other.Right) <= tolerance
        && Math.Abs(Bottom - other.Bottom) <= tolerance;

    public Area Within(Area other) =>
        new(
            Math.Max(Left, other.Left),
            Math.Max(Top, other.Top),
            Math.Min(Right, other.Right),
            Math.Min(Bottom, other.Bottom)
        );

    public override string ToString() => $"{Left:0},{Top:0}..{Right:0},{Bottom:0}";
}
