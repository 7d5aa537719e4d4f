using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>What a printer says of one of its jobs.</summary>
internal sealed record RemoteJobStatus(
    int Id,
    IppJobState? State,
    ImmutableArray<string> Reasons,
    string Message,
    int Pages,
    string? Name
)
{
    public static ImmutableArray<string> AttributeNames { get; } =
    [
        "job-id",
        "job-name",
        "job-state",
        "job-state-reasons",
        "job-state-message",
        "job-impressions-completed",
        "job-media-sheets-completed",
    ];

    /// <summary>The printer is still waiting for the document, or for the rest of it.</summary>
    public bool IsIncoming => Reasons.Contains("job-incoming") || Reasons.Contains("job-data-insufficient");

    /// <summary>How the job ended, or null while it has not. Some printers call every end "completed" and tell the rest in the reasons.</summary>
    public IppJobState? End =>
        State switch
        {
            IppJobState.Completed when Reasons.Any(reason => reason.Contains("canceled-", StringComparison.Ordinal)) =>
                IppJobState.Canceled,
            IppJobState.Completed when Reasons.Contains("aborted-by-system") => IppJobState.Aborted,

            // A CUPS server leaves a job stopped for ever when one of its filters fails.
            IppJobState.Stopped
                when Reasons.Contains("job-completed-with-errors") || Reasons.Contains("cups-filter-crashed") =>
                IppJobState.Aborted,
            IppJobState.Canceled or IppJobState.Aborted or IppJobState.Completed => State,
            _ => null,
        };

    /// <summary>The printer's explanation in brackets after a space, or nothing.</summary>
    public string Details =>
        PrinterStatus.Quote(
            string.Join(
                ", ",
                Reasons.Where(reason => reason != "none").Take(3).Append(Message).Where(part => part.Length > 0)
            )
        )
            is { Length: > 0 } details
            ? $" ({details})"
            : "";

    public static RemoteJobStatus Parse(IppAttributes job) =>
        new(
            job.GetInteger("job-id") ?? IdIn(job.GetString("job-uri")),
            job.GetInteger("job-state") is { } state and >= 3 and <= 9 ? (IppJobState)state : null,
            [.. job.GetStrings("job-state-reasons").Take(16)],
            job.GetString("job-state-message") ?? "",
            Math.Max(
                job.GetInteger("job-impressions-completed") ?? 0,
                job.GetInteger("job-media-sheets-completed") ?? 0
            ),
            job.GetString("job-name")
        );

    /// <summary>Printers cut long names short.</summary>
    public bool MayBeNamed(string title) => Name is null || title.StartsWith(Name, StringComparison.Ordinal);

    private static int IdIn(string? jobUri) => int.TryParse(jobUri?.Split('/')[^1], out var id) ? id : 0;
}
