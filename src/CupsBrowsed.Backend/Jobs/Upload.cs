using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Runs one transport, writes its facts into the record, and ends it if it stalls.</summary>
internal sealed class Upload(DeliveryRecord record, int ordinal, StallDetector stalls, TimeProvider clock)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private Delivery Delivery => record.Progress.Documents[ordinal];

    /// <param name="transport">The protocol.</param>
    /// <param name="document">What to send.</param>
    /// <param name="link">For a question on the side; null for LPD and AppSocket.</param>
    /// <param name="cancel">Breaks the transfer off.</param>
    /// <returns>The last fact, which is not yet in the record.</returns>
    public async Task<PrinterFact> RunAsync(
        ITransport transport,
        OutgoingDocument document,
        IppLink? link,
        CancellationToken cancel
    )
    {
        using var abort = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var sending = transport.SendAsync(document, Report, abort.Token);
        while (await Task.WhenAny(sending, Task.Delay(Tick, clock, CancellationToken.None)) != sending)
        {
            if (document.Data.IsWaitingForSource)
            {
                stalls.NoteProgress();
            }

            var now = Delivery;
            var hasBegun = now.Phase >= Phase.Sending;
            var progress = new TransferProgress(
                hasBegun,
                document.Data.Position,
                transport.Unsent,
                now.IsWhole,
                now.Job is not null
            );
            if (stalls.HasStalled(progress) || (stalls.SeemsNeglected() && await IsUnreadAsync(link!, now.Job!.Id)))
            {
                await abort.CancelAsync();
                break;
            }
        }

        try
        {
            return await sending;
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            var words =
                Delivery.Phase >= Phase.Sending ? "stopped answering while it received the job" : "does not answer";
            return new PrinterFact.Failed(new Symptom(words) { Cause = SymptomCause.Stall });
        }
    }

    public void Report(PrinterFact fact) =>
        record.Update(job => job.Change(ordinal, one => one.Apply(fact, clock.GetUtcNow())));

    /// <summary>Only the printer's own word that it still waits for the document makes giving up this early safe.</summary>
    private static async Task<bool> IsUnreadAsync(IppLink link, int jobId) =>
        await IppLink.Quietly(link.AskJobAsync(jobId, IppLink.Brief, CancellationToken.None))
            is { IsSuccess: true } reply
        && RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job))
            is { IsIncoming: true, State: < IppJobState.Processing };
}
