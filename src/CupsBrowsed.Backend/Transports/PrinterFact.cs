using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.Backend.Transports;

/// <summary>Something that happened between this machine and a printer. What follows from it is decided elsewhere.</summary>
internal abstract record PrinterFact
{
    /// <summary>It made a job that waits for its document.</summary>
    public sealed record JobCreated(RemoteJobStatus Job) : PrinterFact;

    /// <summary>The first byte of the document is about to leave.</summary>
    /// <param name="EarlierJobs">Its jobs from before, where ours has no number yet and it lists them.</param>
    public sealed record SendingBegins(ImmutableArray<RemoteJobStatus>? EarlierJobs = null) : PrinterFact;

    /// <summary>The end of the document is about to leave. Until then the printer cannot have all of it.</summary>
    public sealed record SendingEnds : PrinterFact;

    /// <summary>Its TCP has acknowledged every byte, which is all that AppSocket confirms.</summary>
    public sealed record BytesAcknowledged : PrinterFact;

    /// <param name="Job">What it said of the job in confirming it.</param>
    public sealed record Confirmed(RemoteJobStatus? Job = null) : PrinterFact;

    public sealed record Failed(Symptom Symptom) : PrinterFact;

    /// <summary>Its answer to a question about our job.</summary>
    /// <param name="Jobs">The job of that number, or all jobs if there is no number. Null if it cannot say.</param>
    /// <param name="Printer">How it is doing, if it says.</param>
    public sealed record JobsListed(ImmutableArray<RemoteJobStatus>? Jobs, PrinterStatus? Printer) : PrinterFact;

    /// <param name="IsDown">It takes no connection or speaks no IPP on it, which is more than being slow.</param>
    /// <param name="Silence">The time since its last answer.</param>
    public sealed record NoAnswer(bool IsDown, TimeSpan Silence) : PrinterFact;

    public sealed record CancelAnswered(bool Agreed) : PrinterFact;
}
