using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>
/// Gives a job to one member over IPP, and remembers between tries what that member turned out to need. Create-Job is
/// preferred to Print-Job: it meets a refusal before any data is sent, and names the job that may have to be cancelled.
/// </summary>
internal sealed class IppDelivery(StatusChannel status, TimeProvider clock)
{
    /// <summary>Some printers list an operation and then break down on it. Print-Job alone may still work.</summary>
    private const int MaxBreakdowns = 2;

    private int createJobBreakdowns;
    private int validateJobBreakdowns;
    private UnconfirmedJob? unsettled;

    /// <summary>It took questions in the clear, but wants TLS for jobs.</summary>
    public bool NeedsTls { get; private set; }

    public async Task<Attempt> DeliverAsync(
        IppLink link,
        PrinterStatus printer,
        Parcel parcel,
        Supervisor supervisor,
        CancellationToken cancel
    )
    {
        if (unsettled is not null && await SettleAsync(link, unsettled) is { } earlier)
        {
            return earlier;
        }

        unsettled = null;
        try
        {
            return printer.HasCreateJob && createJobBreakdowns < MaxBreakdowns
                ? await CreateAndSendAsync(link, parcel, supervisor, cancel)
                : await PrintAsync(link, printer, parcel, supervisor, cancel);
        }
        catch (IppException error)
        {
            return Judge(link, error) ?? new Attempt.Failed(Prober.Describe(error));
        }
    }

    private static IEnumerable<IppAttribute> FormatOf(Parcel parcel) =>
        parcel.Format is { } format ? [IppAttribute.MimeType("document-format", format)] : [];

    private static IppMessage JobRequest(IppLink link, IppOperation operation, Parcel parcel)
    {
        var request = link.Request(
            operation,
            null,
            [
                IppAttribute.Named("job-name", parcel.Job.Title),
                .. operation == IppOperation.CreateJob ? [] : FormatOf(parcel),
                .. parcel.OperationAttributes,
            ]
        );
        return parcel.JobAttributes.IsEmpty ? request : request.With(IppGroupTag.Job, parcel.JobAttributes);
    }

    private static int? JobIdIn(IppMessage? reply) =>
        reply is { IsSuccess: true } && RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job)).Id is > 0 and var id
            ? id
            : null;

    private static bool BrokeDown(Task<IppMessage> ended) =>
        ended.IsCompletedSuccessfully
            ? ended.Result.Status == IppStatus.InternalError
            : ended.Exception?.InnerException is IppException error
                && error.Failure is not (IppFailure.Unreachable or IppFailure.TimedOut or IppFailure.TlsRequired)
                && IppRefusals.Of(error) is null;

    /// <summary>A job that is created after all would keep the printer waiting for its document.</summary>
    private static async Task CancelWhenCreatedAsync(IppLink link, Task<IppMessage> creation)
    {
        if (JobIdIn(await IppLink.Quietly(creation)) is { } id)
        {
            await link.TryCancelAsync(id);
        }
    }

    private async Task<Attempt> CreateAndSendAsync(
        IppLink link,
        Parcel parcel,
        Supervisor supervisor,
        CancellationToken cancel
    )
    {
        var creation = link.SendAsync(JobRequest(link, IppOperation.CreateJob, parcel), null, CancellationToken.None);
        try
        {
            if (!await supervisor.OpeningAsync(creation, cancel))
            {
                _ = CancelWhenCreatedAsync(link, creation);
                return new Attempt.Failed("does not answer");
            }
        }
        catch (OperationCanceledException)
        {
            await Task.WhenAny(
                CancelWhenCreatedAsync(link, creation),
                Task.Delay(IppLink.Brief, clock, CancellationToken.None)
            );
            throw;
        }

        createJobBreakdowns += BrokeDown(creation) ? 1 : 0;
        var created = await creation;
        if (JobIdIn(created) is not { } id)
        {
            return created.IsSuccess ? WithoutCreateJob() : Judge(link, created, IppOperation.CreateJob);
        }

        NoteSubstitutions(created);
        var request = link.Request(
            IppOperation.SendDocument,
            id,
            [.. FormatOf(parcel), IppAttribute.Boolean("last-document", true)]
        );
        return await TransferAsync(link, request, parcel, id, null, supervisor, cancel);
    }

    private async Task<Attempt> PrintAsync(
        IppLink link,
        PrinterStatus printer,
        Parcel parcel,
        Supervisor supervisor,
        CancellationToken cancel
    )
    {
        // A printer that refuses a document may hang up before its reason can be read.
        if (printer.HasValidateJob && validateJobBreakdowns < MaxBreakdowns)
        {
            var validation = link.SendAsync(JobRequest(link, IppOperation.ValidateJob, parcel), null, cancel);
            if (!await supervisor.OpeningAsync(validation, cancel))
            {
                return new Attempt.Failed("does not answer");
            }

            validateJobBreakdowns += BrokeDown(validation) ? 1 : 0;

            // Some list the operation without having it.
            if (
                await validation is
                {
                    IsSuccess: false,
                    Status: not (IppStatus.OperationNotSupported or IppStatus.BadRequest or IppStatus.InternalError)
                } refusal
            )
            {
                return Judge(link, refusal, IppOperation.ValidateJob);
            }
        }

        var earlierIds = UnconfirmedJob.ListIdsAsync(link, cancel);
        return await supervisor.OpeningAsync(earlierIds, cancel)
            ? await TransferAsync(
                link,
                JobRequest(link, IppOperation.PrintJob, parcel),
                parcel,
                null,
                await earlierIds,
                supervisor,
                cancel
            )
            : new Attempt.Failed("does not answer");
    }

    private async Task<Attempt> TransferAsync(
        IppLink link,
        IppMessage request,
        Parcel parcel,
        int? id,
        IReadOnlySet<int>? earlierIds,
        Supervisor supervisor,
        CancellationToken cancel
    )
    {
        var document = new IppDocument(parcel.Data);
        UnconfirmedJob Remains(bool sentWhole, bool abandoned) =>
            new(parcel.Job.Title, id, earlierIds) { SentWhole = sentWhole, Abandoned = abandoned };

        using var abort = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        try
        {
            var transfer = link.SendAsync(request, document, abort.Token);
            if (
                !await supervisor.TransferAsync(
                    transfer,
                    parcel,
                    () => document.BytesSent,
                    () => Remains(sentWhole: false, abandoned: false).LiesUntouchedAsync(link),
                    cancel
                )
            )
            {
                await abort.CancelAsync();
                return await BrokenOffAsync(
                    link,
                    Remains(document.SentWhole, abandoned: true),
                    "stopped answering while it received the job"
                );
            }

            var reply = await transfer;
            if (reply.IsSuccess)
            {
                NoteSubstitutions(reply);
                return new Attempt.Accepted(
                    id ?? JobIdIn(reply),
                    RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job))
                );
            }

            var refusal = Judge(link, reply, request.Operation);

            // "Not now" says nothing against the job, however often it is said.
            var isPassing =
                reply.Status is IppStatus.NotAcceptingJobs or IppStatus.ServiceUnavailable or IppStatus.TemporaryError;
            return (id is null ? null : await SettleAsync(link, Remains(sentWhole: false, abandoned: false)))
                ?? (
                    refusal is Attempt.Failed failed && !isPassing
                        ? failed with
                        {
                            Exposure = Exposure.Partial,
                        }
                        : refusal
                );
        }
        catch (IppException error)
        {
            if (Judge(link, error) is not { } refusal)
            {
                return await BrokenOffAsync(
                    link,
                    Remains(document.SentWhole, abandoned: false),
                    $"failed while it received the job ({error.Message})"
                );
            }

            await Remains(sentWhole: false, abandoned: true).SettleAsync(link);
            return refusal;
        }
        catch (Exception error) when (error is OperationCanceledException or ConversionException or IOException)
        {
            await Remains(sentWhole: false, abandoned: true).SettleAsync(link);
            throw;
        }
    }

    private async Task<Attempt> BrokenOffAsync(IppLink link, UnconfirmedJob job, string reason)
    {
        var fate = await job.SettleAsync(link);
        unsettled = fate == Fate.Unreachable ? job : null;
        return Conclusion(fate, job)
            ?? fate switch
            {
                Fate.Withdrawn => new Attempt.Failed(
                    $"{reason}; the unconfirmed job was cancelled there",
                    Exposure.Partial
                ),
                Fate.Absent => new Attempt.Failed(
                    $"{reason}; the unconfirmed job is not among its jobs",
                    Exposure.Partial
                ),
                _ => new Attempt.Failed(
                    $"{reason}; the unconfirmed job could not be cancelled there",
                    job.SentWhole ? Exposure.Whole : Exposure.Partial
                ),
            };
    }

    private static async Task<Attempt?> SettleAsync(IppLink link, UnconfirmedJob job) =>
        Conclusion(await job.SettleAsync(link), job);

    private static Attempt? Conclusion(Fate fate, UnconfirmedJob job) =>
        fate switch
        {
            Fate.Confirmed => new Attempt.Accepted(job.Id),
            Fate.CancelledThere => new Attempt.CancelledThere(),
            _ => null,
        };

    private Attempt Judge(IppLink link, IppMessage reply, IppOperation operation) =>
        reply.Status switch
        {
            IppStatus.OperationNotSupported
            or IppStatus.MultipleDocumentsNotSupported
                when operation is IppOperation.CreateJob or IppOperation.SendDocument => WithoutCreateJob(),
            _ when IppRefusals.Unsupported(reply).IsEmpty && link.TryOlderVersion(reply.Status) =>
                new Attempt.Adapted(),
            _ => IppRefusals.Of(reply),
        };

    private Attempt? Judge(IppLink link, IppException error)
    {
        if (error.Failure == IppFailure.TlsRequired && !link.Endpoint.Tls && !NeedsTls)
        {
            NeedsTls = true;
            return new Attempt.Adapted();
        }

        return IppRefusals.Of(error);
    }

    private Attempt.Adapted WithoutCreateJob()
    {
        createJobBreakdowns = MaxBreakdowns;
        return new Attempt.Adapted();
    }

    private void NoteSubstitutions(IppMessage reply)
    {
        if (IppRefusals.Unsupported(reply) is { IsEmpty: false } names)
        {
            status.Notice($"The printer ignores {PrinterStatus.Quote(string.Join(", ", names))}");
        }
    }
}
