namespace CupsBrowsed.Lab;

/// <summary>A job at an emulated printer.</summary>
public sealed class ReceivedJob
{
    private PrintedDocument? document;

    internal ReceivedJob(int id, ReceivedRequest request)
    {
        Id = id;
        Request = request;
    }

    public int Id { get; }

    /// <summary>The Print-Job or Create-Job that made it.</summary>
    public ReceivedRequest Request { get; }

    /// <summary>The job attributes, such as <c>sides</c> and <c>media-col</c>.</summary>
    public IppAttributes Attributes => Request.Message.Attributes(IppGroupTag.Job);

    public string? Name => Request.OperationAttributes.GetString("job-name");

    public string? User => Request.OperationAttributes.GetString("requesting-user-name");

    public int Copies => Attributes.GetInteger("copies") ?? 1;

    /// <summary>The <c>document-format</c> that the sender declared.</summary>
    public string? Format { get; internal set; }

    /// <summary>Empty when the printer discards documents.</summary>
    public byte[] Data { get; internal set; } = [];

    /// <summary>Bytes received so far.</summary>
    public long Length { get; internal set; }

    public PrintedDocument Document => document ??= PrintedDocument.Inspect(Data);

    public IppJobState State { get; internal set; } = IppJobState.Pending;

    /// <summary>When the last byte of the document came; null if it has not.</summary>
    public DateTime? ReceivedAt { get; internal set; }

    /// <summary>When the document's first byte was read.</summary>
    public DateTime? FirstDataAt { get; internal set; }

    public DateTime? StartedAt { get; internal set; }

    public DateTime? EndedAt { get; internal set; }

    /// <summary>Reported as <c>job-impressions-completed</c> once it has completed; left out when null.</summary>
    public int? Impressions { get; set; }

    internal bool HasEnded => State >= IppJobState.Canceled;

    internal IppAttributes Describe(string printerUri) =>
        [
            IppAttribute.Integer("job-id", Id),
            IppAttribute.Uri("job-uri", $"{printerUri}/{Id}"),
            IppAttribute.Uri("job-printer-uri", printerUri),
            // The printer's clock stands still, and 0 is a time that it does not know.
            IppAttribute.Integer("job-printer-up-time", 1),
            IppAttribute.Integer("time-at-creation", 0),
            IppAttribute.Integer("time-at-processing", 0),
            IppAttribute.Integer("time-at-completed", 0),
            IppAttribute.Named("job-name", Name ?? "Untitled"),
            IppAttribute.Named("job-originating-user-name", User ?? "anonymous"),
            IppAttribute.Enum("job-state", (int)State),
            IppAttribute.Keyword(
                "job-state-reasons",
                State switch
                {
                    IppJobState.Pending when ReceivedAt is null => "job-incoming",
                    IppJobState.Processing => "job-printing",
                    IppJobState.Canceled => "job-canceled-at-device",
                    IppJobState.Aborted => "aborted-by-system",
                    IppJobState.Completed => "job-completed-successfully",
                    _ => "none",
                }
            ),
            .. Impressions is { } count && State == IppJobState.Completed
                ? [IppAttribute.Integer("job-impressions-completed", count)]
                : Array.Empty<IppAttribute>(),
        ];
}
