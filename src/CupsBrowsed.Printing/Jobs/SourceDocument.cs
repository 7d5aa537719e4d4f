namespace CupsBrowsed.Printing;

/// <summary>The state in which cupsd hands over a document.</summary>
/// <param name="IsPrepared">It is PDF, with N-up, page ranges, scaling and rotation applied, and one copy.</param>
/// <param name="MimeType">The type of a document that no filter has touched, or null for raw or unknown data.</param>
public sealed record SourceDocument(bool IsPrepared, string? MimeType)
{
    private const string LaidOutPdf = "application/vnd.cups-pdf";

    public static SourceDocument Prepared { get; } = new(true, "application/pdf");

    /// <summary>The user gave the queue a driver, which has made the printer's own data, copies included.</summary>
    public bool IsDriverOutput { get; private init; }

    /// <summary>Null where the job's files cannot be looked at.</summary>
    public ISpooledJob? Spool { get; init; }

    /// <summary>The type of the file as the user sent it.</summary>
    internal string? SubmittedType
    {
        get => field ?? MimeType;
        private init;
    }

    internal bool IsPicture => SubmittedType is "image/jpeg" or "image/png" or "image/tiff" or "image/gif";

    /// <summary>
    /// From the backend's <c>CONTENT_TYPE</c> and <c>FINAL_CONTENT_TYPE</c>. A queue without a PPD sets no final type.
    /// </summary>
    public static SourceDocument Of(string? contentType, string? finalContentType) =>
        (contentType?.ToLowerInvariant(), finalContentType) switch
        {
            ("application/vnd.cups-raw" or "application/octet-stream", _) => new(false, null),
            (var type, "application/pdf" or LaidOutPdf) => Prepared with { SubmittedType = type },
            (LaidOutPdf, var last) when IsUnfiltered(last) => Prepared with { SubmittedType = LaidOutPdf },
            (_, not null) => new(false, null) { IsDriverOutput = true },
            ({ } type, _) when Keywords.IsSafe(type) => new(false, type),
            _ => new(false, null),
        };

    private static bool IsUnfiltered(string? finalType) =>
        finalType is null || finalType.StartsWith("printer/", StringComparison.Ordinal);
}
