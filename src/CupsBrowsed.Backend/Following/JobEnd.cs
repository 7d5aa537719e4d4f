using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>How a job ended at its member.</summary>
/// <param name="Exit">What that makes of the local job.</param>
/// <param name="Words">The same for people.</param>
/// <param name="IsTrouble">Whether it belongs in a log that keeps only warnings.</param>
internal sealed record JobEnd(BackendExit Exit, string Words, bool IsTrouble)
{
    public static JobEnd? Of(RemoteJobStatus job, string member) =>
        job.End switch
        {
            IppJobState.Completed when job.Reasons.Contains("job-completed-with-errors") => new(
                BackendExit.Done,
                $"The job was completed at {member}, with errors{job.Details}",
                true
            ),
            IppJobState.Completed => new(BackendExit.Done, $"The job was completed at {member}", false),
            IppJobState.Canceled => new(BackendExit.Cancel, $"The job was cancelled at {member}{job.Details}", true),

            // No exit status means "aborted" under every error policy: "failed" may send the job again, or stop the queue.
            IppJobState.Aborted => new(BackendExit.Cancel, $"The job was aborted by {member}{job.Details}", true),
            _ => null,
        };

    /// <summary>Many printers keep no history, or have no way to be asked.</summary>
    public static JobEnd Untold(string member) =>
        new(BackendExit.Done, $"The job was accepted by {member}, which does not report how it ended", false);

    public static JobEnd OutOfTouch(string member) =>
        new(BackendExit.Done, $"The job was accepted by {member}, but contact was lost before it ended", true);

    /// <summary>Sending it again could print it twice, so that is left to the user.</summary>
    public static JobEnd Restarted(string member) =>
        new(
            BackendExit.Hold,
            $"The job may not have been printed: {member} was restarted before it reported the end",
            true
        );
}
