using System.Globalization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>Dots per inch, across and along the feed.</summary>
public sealed record Resolution(int X, int Y)
{
    private const int MaxListed = 16;

    public override string ToString() => X == Y ? $"{X}dpi" : $"{X}x{Y}dpi";

    internal static Resolution? Of(int x, int y) => x is >= 50 and <= 9600 && y is >= 50 and <= 9600 ? new(x, y) : null;

    /// <summary>Reads <c>600</c>, <c>600dpi</c> and <c>1200x600dpi</c>.</summary>
    internal static Resolution? Parse(string text) =>
        text.ToLowerInvariant().Replace("dpi", "", StringComparison.Ordinal).Split('x') switch
        {
            [var both] => Of(Number(both), Number(both)),
            [var x, var y] => Of(Number(x), Number(y)),
            _ => null,
        };

    internal static ImmutableArray<Resolution> Read(IppAttributes printer, string name) =>
        Sorted(
            printer
                .GetResolutions(name)
                .Select(value =>
                    value.Unit == IppResolutionUnit.PerCentimeter
                        ? Of((int)Math.Round(value.X * 2.54), (int)Math.Round(value.Y * 2.54))
                        : Of(value.X, value.Y)
                )
        );

    /// <summary>Coarsest first.</summary>
    internal static ImmutableArray<Resolution> Sorted(IEnumerable<Resolution?> values) =>
        [.. values.OfType<Resolution>().Distinct().Take(MaxListed).OrderBy(value => value.X * value.Y)];

    private static int Number(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value : 0;
}
