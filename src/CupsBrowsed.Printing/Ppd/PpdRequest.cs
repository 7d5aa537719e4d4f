namespace CupsBrowsed.Printing;

/// <summary>All that decides a queue's PPD, but for overridden defaults. Equal requests give equal text.</summary>
/// <param name="Members">At least one. Their order breaks ties between defaults.</param>
public sealed record PpdRequest(ImmutableArray<PrinterCapabilities> Members)
{
    /// <summary>Shown in place of a model.</summary>
    public string? ClusterName { get; init; }

    /// <summary>
    /// Tells cupsd that the queue leads to another server, so it leaves banners to that one and does not share the
    /// queue.
    /// </summary>
    public bool RemoteMarker { get; init; }

    /// <summary>For a queue of CUPS's own <c>ipp</c> backend: cupsd then converts for the first member.</summary>
    public bool Direct { get; init; }

    /// <summary>Where to find the labels in other languages. Null for English alone.</summary>
    public Catalogues? Catalogues { get; init; }

    public bool Equals(PpdRequest? other) =>
        other is not null
        && (ClusterName, RemoteMarker, Direct, Catalogues)
            == (other.ClusterName, other.RemoteMarker, other.Direct, other.Catalogues)
        && Members.SequenceEqual(other.Members);

    public override int GetHashCode() =>
        Members.Aggregate(HashCode.Combine(ClusterName, RemoteMarker, Direct), HashCode.Combine);
}

/// <summary>One option of a PPD.</summary>
public sealed record PpdOption(string Keyword, ImmutableArray<string> Choices, string Default);
