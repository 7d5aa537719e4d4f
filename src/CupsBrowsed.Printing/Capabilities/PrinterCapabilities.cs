namespace CupsBrowsed.Printing;

/// <summary>What one printer can do, as typed and validated values.</summary>
public sealed record PrinterCapabilities
{
    public required string MakeAndModel { get; init; }
}
