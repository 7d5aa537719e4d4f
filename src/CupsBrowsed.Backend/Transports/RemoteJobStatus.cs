using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Transports;

/// <summary>What a printer says of one of its jobs.</summary>
internal sealed record RemoteJobStatus(int Id, IppJobState? State)
{
    private const int MaxNameBytes = 255;

    private static readonly string[] FormatErrors =
    [
        "document-format-error",
        "document-unprintable-error",
        "unsupported-document-format",
    ];

    public static ImmutableArray<string> AttributeNames { get; } =
    [
        "job-id",
        "job-uuid",
        "job-name",
        "job-originating-user-name",
        "time-at-creation",
        "job-state",
        "job-state-reasons",
        "job-state-message",
        "job-impressions-completed",
        "job-media-sheets-completed",
    ];

    public string? Uuid { get; init; }

    public string? Name { get; init; }

    public string? User { get; init; }

    public int? CreatedAt { get; init; }

    public ImmutableArray<string> Reasons { get; init; } = [];

    public string Message { get; init; } = "";

    public int Pages { get; init; }

    /// <summary>The printer is still waiting for the document, or for the rest of it.</summary>
    public bool IsIncoming => Reasons.Contains("job-incoming") || Reasons.Contains("job-data-insufficient");

    public bool HasFormatError => Reasons.Any(FormatErrors.Contains);

    /// <summary>Null while it has not ended. Some printers call every end "completed", and give reasons.</summary>
    public IppJobState? End =>
        State switch
        {
            IppJobState.Completed when Reasons.Any(reason => reason.Contains("canceled-", StringComparison.Ordinal)) =>
                IppJobState.Canceled,
            IppJobState.Completed when Reasons.Contains("aborted-by-system") => IppJobState.Aborted,
            IppJobState.Completed when HasFormatError && Pages == 0 => IppJobState.Aborted,

            // A CUPS server leaves a job stopped for ever when one of its filters fails.
            IppJobState.Stopped
                when Reasons.Contains("job-completed-with-errors") || Reasons.Contains("cups-filter-crashed") =>
                IppJobState.Aborted,
            IppJobState.Canceled or IppJobState.Aborted or IppJobState.Completed => State,
            _ => null,
        };

    /// <summary>The printer's explanation in brackets after a space, or nothing.</summary>
    public string Details
    {
        get
        {
            var parts = Reasons.Where(reason => reason != "none").Take(3).Append(Message);
            var details = PrinterStatus.Quote(string.Join(", ", parts.Where(part => part.Length > 0)));
            return details.Length > 0 ? $" ({details})" : "";
        }
    }

    public static RemoteJobStatus Parse(IppAttributes job)
    {
        string? Text(string name) =>
            SafeText.Line(job.GetString(name), MaxNameBytes) is { Length: > 0 } text ? text : null;

        var id = job.GetInteger("job-id") ?? IdIn(job.GetString("job-uri"));
        var state = job.GetInteger("job-state") is { } number and >= 3 and <= 9 ? (IppJobState?)number : null;
        return new RemoteJobStatus(id, state)
        {
            Uuid = Text("job-uuid"),
            Name = Text("job-name"),
            User = Text("job-originating-user-name"),
            CreatedAt = job.GetInteger("time-at-creation") is > 0 and var time ? time : null,
            Reasons = [.. job.GetStrings("job-state-reasons").Take(16)],
            Message = Text("job-state-message") ?? "",
            Pages = Math.Max(
                job.GetInteger("job-impressions-completed") ?? 0,
                job.GetInteger("job-media-sheets-completed") ?? 0
            ),
        };
    }

    private static int IdIn(string? jobUri) => int.TryParse(jobUri?.Split('/')[^1], out var id) ? id : 0;
}
