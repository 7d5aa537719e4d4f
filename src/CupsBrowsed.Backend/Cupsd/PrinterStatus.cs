using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>How a printer is doing just now. What it does not say is taken at its best.</summary>
internal sealed record PrinterStatus
{
    private const int MaxReasons = 64;
    private const int MaxQuotedBytes = 120;

    public static ImmutableArray<string> AttributeNames { get; } =
    [
        "printer-state",
        "printer-state-reasons",
        "printer-state-message",
        "printer-is-accepting-jobs",
        "queued-job-count",
        "printer-up-time",
        "operations-supported",
        "uri-authentication-supported",
        "printer-device-id",
        "marker-colors",
        "marker-high-levels",
        "marker-levels",
        "marker-low-levels",
        "marker-message",
        "marker-names",
        "marker-types",
        "printer-supply",
        "printer-supply-description",
        .. DeviceIdentity.AttributeNames,
        .. LoadedMedia.AttributeNames,
    ];

    public IppPrinterState State { get; init; } = IppPrinterState.Idle;

    public bool Accepting { get; init; } = true;

    public ImmutableArray<string> Reasons { get; init; } = [];

    public string Message { get; init; } = "";

    public int? QueuedJobs { get; init; }

    public int? UpTime { get; init; }

    public bool HasCreateJob { get; init; } = true;

    public bool HasValidateJob { get; init; }

    public bool HasGetJobAttributes { get; init; } = true;

    public bool WantsPassword { get; init; }

    public string? DeviceId { get; init; }

    public ImmutableArray<Supply> Supplies { get; init; } = [];

    public string? SupplyMessage { get; init; }

    /// <summary>The sizes of paper that are in it. Empty when it does not say.</summary>
    public ImmutableArray<string> LoadedSizes { get; init; } = [];

    /// <summary>The first thing that needs a person, as in "has a paper jam (media-jam-error)".</summary>
    public string? Trouble =>
        Reasons
            .Select(reason => StateReasons.Trouble(reason) is { } words ? $"{words} ({Quote(reason)})" : null)
            .FirstOrDefault(words => words is not null);

    /// <summary>It takes jobs and names nothing that a person could mend, so it may be waiting for one to start.</summary>
    public bool IsStoppedWithoutCause =>
        this is { State: IppPrinterState.Stopped, Accepting: true, Trouble: null, QueuedJobs: null or 0 }
        && !Reasons.Any(reason => reason.Contains("paused", StringComparison.Ordinal));

    public static PrinterStatus Parse(IppAttributes printer)
    {
        bool Has(IppOperation operation) => printer.GetIntegers("operations-supported").Contains((int)operation);

        return new PrinterStatus
        {
            State = printer.GetInteger("printer-state") is { } state and >= 3 and <= 5
                ? (IppPrinterState)state
                : IppPrinterState.Idle,
            Accepting = printer.GetBoolean("printer-is-accepting-jobs") ?? true,
            Reasons = [.. printer.GetStrings("printer-state-reasons").Take(MaxReasons)],
            Message = Quote(printer.GetString("printer-state-message")),
            QueuedJobs = printer.GetInteger("queued-job-count") is >= 0 and var count ? count : null,
            UpTime = printer.GetInteger("printer-up-time"),
            HasCreateJob = Has(IppOperation.CreateJob) && Has(IppOperation.SendDocument),
            HasValidateJob = Has(IppOperation.ValidateJob),
            HasGetJobAttributes = Has(IppOperation.GetJobAttributes) || !printer.Contains("operations-supported"),
            WantsPassword = printer.GetStrings("uri-authentication-supported").Any(way => way is "basic" or "digest"),
            DeviceId = printer.GetString("printer-device-id"),
            Supplies = Supply.ListIn(printer),
            SupplyMessage = printer.GetString("marker-message"),
            LoadedSizes = LoadedMedia.SizesIn(printer),
        };
    }

    /// <summary>A printer's words, cut so that one printer cannot crowd the others out of a message.</summary>
    public static string Quote(string? text) => SafeText.Line(text, MaxQuotedBytes);
}
