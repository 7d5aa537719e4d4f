using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Transports;

internal enum IppSubmission
{
    /// <summary>Meets a refusal before any data is sent, and names the job that may have to be asked about.</summary>
    CreateJob,

    /// <summary>A printer that refuses a document may hang up before its reason can be read.</summary>
    ValidateThenPrintJob,
    PrintJob,
}

/// <summary>Sends a document over IPP.</summary>
internal sealed class IppTransport(IppLink link, IppSubmission submission, StatusChannel status, TimeProvider clock)
    : ITransport
{
    private IppOperation operation;

    public long Unsent => link.Queues.Unsent;

    public async Task<PrinterFact> SendAsync(
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken abort
    )
    {
        link.User = document.User;
        try
        {
            return submission == IppSubmission.CreateJob
                ? await CreateAndSendAsync(document, report, abort)
                : await PrintAsync(document, report, abort);
        }
        catch (IppException error)
        {
            return new PrinterFact.Failed(Symptom.Of(operation, error));
        }
    }

    private static IEnumerable<IppAttribute> FormatOf(OutgoingDocument document) =>
        document.Format is { } format ? [IppAttribute.MimeType("document-format", format)] : [];

    private static RemoteJobStatus? JobIn(IppMessage? reply) =>
        reply is { IsSuccess: true } && RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job)) is { Id: > 0 } job
            ? job
            : null;

    private IppMessage JobRequest(IppOperation next, OutgoingDocument document)
    {
        operation = next;
        var format = next == IppOperation.CreateJob ? [] : FormatOf(document);
        var name = IppAttribute.Named("job-name", document.Title);
        var request = link.Request(next, null, [name, .. format, .. document.OperationAttributes]);
        return document.JobAttributes.IsEmpty ? request : request.With(IppGroupTag.Job, document.JobAttributes);
    }

    private async Task<PrinterFact> CreateAndSendAsync(
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken abort
    )
    {
        var creation = link.SendAsync(JobRequest(IppOperation.CreateJob, document), null, CancellationToken.None);
        try
        {
            await creation.WaitAsync(abort);
        }
        catch (OperationCanceledException)
        {
            link.CancelWhenCreated(creation);
            throw;
        }

        var created = await creation;
        if (JobIn(created) is not { } job)
        {
            // Without a number the job is of no use.
            var symptom = Symptom.Of(operation, created);
            return new PrinterFact.Failed(
                created.IsSuccess ? symptom with { Status = IppStatus.OperationNotSupported } : symptom
            );
        }

        NoteSubstitutions(created);
        report(new PrinterFact.JobCreated(job));
        report(new PrinterFact.SendingBegins());
        operation = IppOperation.SendDocument;
        var last = IppAttribute.Boolean("last-document", true);
        return await TransferAsync(
            link.Request(operation, job.Id, [.. FormatOf(document), last]),
            document,
            report,
            abort
        );
    }

    private async Task<PrinterFact> PrintAsync(
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken abort
    )
    {
        if (submission == IppSubmission.ValidateThenPrintJob)
        {
            var validation = await link.SendAsync(JobRequest(IppOperation.ValidateJob, document), null, abort);
            if (!validation.IsSuccess)
            {
                return new PrinterFact.Failed(Symptom.Of(operation, validation));
            }
        }

        report(new PrinterFact.SendingBegins(await link.TryListAllJobsAsync(abort)));
        return await TransferAsync(JobRequest(IppOperation.PrintJob, document), document, report, abort);
    }

    private async Task<PrinterFact> TransferAsync(
        IppMessage request,
        OutgoingDocument document,
        Action<PrinterFact> report,
        CancellationToken abort
    )
    {
        using var close = new CancellationTokenSource();
        await using var reset = abort.Register(() =>
        {
            link.Queues.DiscardOnClose();
            close.Cancel();
        });
        document.Data.BeforeEnd = async cancel =>
        {
            if (!await link.Queues.DrainAsync(clock, cancel))
            {
                throw new IppException(IppFailure.ConnectionLost, "the connection broke");
            }

            report(new PrinterFact.SendingEnds());
        };

        var reply = await link.SendAsync(request, new IppDocument(document.Data), close.Token);
        if (!reply.IsSuccess)
        {
            return new PrinterFact.Failed(Symptom.Of(operation, reply));
        }

        NoteSubstitutions(reply);
        return new PrinterFact.Confirmed(JobIn(reply));
    }

    private void NoteSubstitutions(IppMessage reply)
    {
        if (Symptom.UnsupportedIn(reply) is { IsEmpty: false } names)
        {
            status.Notice($"The printer ignores {PrinterStatus.Quote(string.Join(", ", names))}");
        }
    }
}
