namespace CupsBrowsed.Printing;

/// <summary>The paper that a printer takes.</summary>
public sealed record MediaSupport
{
    /// <summary>Never empty. No two have the same PPD name.</summary>
    public required ImmutableArray<MediaSize> Sizes { get; init; }

    public required Dimensions DefaultSize { get; init; }

    public CustomSizes? Custom { get; init; }

    public required Keywords Sources { get; init; }

    public required Keywords Types { get; init; }

    /// <summary>Whether a job may carry <c>media-col</c>.</summary>
    public required bool TakesCollection { get; init; }

    /// <summary>Whether that may hold margins: the printer stated them, and lists them as members.</summary>
    public required bool TakesMargins { get; init; }

    public bool Equals(MediaSupport? other) =>
        other is not null
        && Sizes.SequenceEqual(other.Sizes)
        && (DefaultSize, Custom, Sources, Types, TakesCollection, TakesMargins)
            == (other.DefaultSize, other.Custom, other.Sources, other.Types, other.TakesCollection, other.TakesMargins);

    public override int GetHashCode() => HashCode.Combine(Sizes.Length, DefaultSize, Sources, Types);

    internal MediaSize? Listed(Dimensions sheet) =>
        Sizes
            .Where(size => size.Sheet.IsCloseTo(sheet))
            .MinBy(size => Math.Abs(size.Sheet.Width - sheet.Width) + Math.Abs(size.Sheet.Length - sheet.Length));

    /// <summary>The listed size, or else a custom one.</summary>
    internal MediaSize? Find(Dimensions sheet) =>
        Listed(sheet)
        ?? (
            Custom?.Contains(sheet) == true
                ? new MediaSize(
                    sheet,
                    Custom.Margins.LeaveRoomOn(sheet) ? Custom.Margins : Margins.Zero,
                    Borderless: false
                )
                : null
        );
}
