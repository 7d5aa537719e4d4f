using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>The job as one member is to receive it.</summary>
/// <param name="Job">Who prints what.</param>
/// <param name="Data">The document, which is seekable unless it is still being rendered.</param>
internal sealed record Parcel(Invocation Job, Stream Data)
{
    public string? Format { get; init; }

    public ImmutableArray<IppAttribute> JobAttributes { get; init; } = [];

    public ImmutableArray<IppAttribute> OperationAttributes { get; init; } = [];

    /// <summary>While this holds, a pause in the transfer is not the printer's doing.</summary>
    public bool IsWaitingForFilters => Data is PartlyRendered { IsWaiting: true };
}
