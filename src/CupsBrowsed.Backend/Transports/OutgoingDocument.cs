using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Transports;

/// <summary>A document as one member is to receive it.</summary>
/// <param name="User">Its owner.</param>
/// <param name="Title">Its job's name.</param>
/// <param name="Data">Seekable unless it is still being rendered.</param>
internal sealed record OutgoingDocument(string User, string Title, DocumentStream Data)
{
    public string? Format { get; init; }

    public ImmutableArray<IppAttribute> JobAttributes { get; init; } = [];

    public ImmutableArray<IppAttribute> OperationAttributes { get; init; } = [];
}
