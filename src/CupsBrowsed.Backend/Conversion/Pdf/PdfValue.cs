namespace CupsBrowsed.Backend.Conversion.Pdf;

/// <summary>As much of a PDF object (ISO 32000-1, 7.3) as the way to the page list needs.</summary>
internal sealed record PdfValue
{
    /// <summary>The object as it is written.</summary>
    public required ReadOnlyMemory<byte> Text { get; init; }

    public long? Number { get; init; }

    /// <summary>The number of the object that this one refers to.</summary>
    public long? Reference { get; init; }

    public List<PdfValue> Items { get; init; } = [];

    /// <summary>A dictionary's entries, by names that begin with their slash.</summary>
    public Dictionary<string, PdfValue>? Entries { get; init; }

    public PdfValue? this[string name] => Entries?.GetValueOrDefault(name);

    public bool Is(ReadOnlySpan<byte> word) => Text.Span.SequenceEqual(word);
}
