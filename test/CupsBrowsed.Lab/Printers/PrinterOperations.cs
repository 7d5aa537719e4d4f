namespace CupsBrowsed.Lab;

/// <summary>What a healthy emulated printer does with each IPP operation.</summary>
internal sealed class PrinterOperations(EmulatedPrinter printer, ReceivedRequest request)
{
    private readonly IppAttributes operation = request.OperationAttributes;

    private ReceivedJob? NamedJob =>
        printer.AllJobs.FirstOrDefault(job =>
            job.Id == operation.GetInteger("job-id")
            || operation.GetString("job-uri")?.EndsWith($"/{job.Id}", StringComparison.Ordinal) == true
        );

    private string PrinterUri => operation.GetString("printer-uri") ?? printer.Uri;

    /// <param name="receive">Reads the request's document into a job.</param>
    public async Task<byte[]> ReplyAsync(Func<ReceivedJob, Task> receive)
    {
        if (RequestChecks.Refusal(request.Message) is { } malformed)
        {
            return IppWriter.Write(request.Reply(malformed));
        }

        if (
            request.Operation == IppOperation.GetPrinterAttributes
            && WantsAll()
            && printer.Model.Recording is { Length: >= 8 } recording
        )
        {
            return [.. recording[..4], .. IppWriter.Write(request.Message)[4..8], .. recording[8..]];
        }

        return IppWriter.Write(
            request.Operation switch
            {
                IppOperation.GetPrinterAttributes => Describe(),
                IppOperation.ValidateJob => request.Reply(FormatRefusal() ?? IppStatus.Ok),
                IppOperation.PrintJob or IppOperation.CreateJob when JobRefusal() is { } refusal => request.Reply(
                    refusal
                ),
                IppOperation.PrintJob => await ReceiveAsync(printer.Engine.Create(request), receive),
                IppOperation.CreateJob => About(printer.Engine.Create(request)),
                IppOperation.GetJobs => About([.. printer.AllJobs.Where(IsListed)]),
                IppOperation.SendDocument
                or IppOperation.GetJobAttributes
                or IppOperation.CancelJob
                or IppOperation.CloseJob => NamedJob is { } job
                    ? await ActOnAsync(job, receive)
                    : request.Reply(IppStatus.NotFound),
                _ => request.Reply(IppStatus.OperationNotSupported),
            }
        );
    }

    private async Task<IppMessage> ActOnAsync(ReceivedJob job, Func<ReceivedJob, Task> receive) =>
        request.Operation switch
        {
            IppOperation.CancelJob => request.Reply(
                printer.Engine.End(job, IppJobState.Canceled) ? IppStatus.Ok : IppStatus.NotPossible
            ),
            IppOperation.SendDocument when job.ReceivedAt is not null => request.Reply(
                IppStatus.MultipleDocumentsNotSupported
            ),
            IppOperation.SendDocument when job.HasEnded => request.Reply(IppStatus.NotPossible),
            IppOperation.SendDocument => FormatRefusal() is { } refusal
                ? request.Reply(refusal)
                : await ReceiveAsync(job, receive),
            _ => About(job),
        };

    private async Task<IppMessage> ReceiveAsync(ReceivedJob job, Func<ReceivedJob, Task> receive)
    {
        job.Format = operation.GetString("document-format");
        try
        {
            await receive(job);
        }
        catch
        {
            printer.Engine.End(job, IppJobState.Aborted);
            throw;
        }

        job.ReceivedAt = DateTime.UtcNow;
        var reply = About(job);
        printer.Engine.Advance();
        return reply;
    }

    private IppStatus? JobRefusal() =>
        printer switch
        {
            { Model.CreateJob: false } when request.Operation == IppOperation.CreateJob =>
                IppStatus.OperationNotSupported,
            { AcceptingJobs: false } => IppStatus.NotAcceptingJobs,
            { OneJobAtATime: true } when printer.AllJobs.Any(job => !job.HasEnded) => IppStatus.Busy,
            _ => FormatRefusal(),
        };

    private IppStatus? FormatRefusal() =>
        operation.GetString("document-format") is { } format
        && printer.Description.Contains("document-format-supported")
        && !printer
            .Description.GetStrings("document-format-supported")
            .Contains(format, StringComparer.OrdinalIgnoreCase)
            ? IppStatus.DocumentFormatNotSupported
            : null;

    private bool IsListed(ReceivedJob job) =>
        operation.GetString("which-jobs") switch
        {
            "all" => true,
            "completed" => job.HasEnded,
            _ => !job.HasEnded,
        };

    private IppMessage About(params ReceivedJob[] jobs) =>
        jobs.Aggregate(request.Reply(IppStatus.Ok), (reply, job) =>
            reply.With(IppGroupTag.Job, job.Describe(PrinterUri).Where(IsRequested))
        );

    private bool IsRequested(IppAttribute ofJob) =>
        operation.Contains("requested-attributes")
            ? operation.GetStrings("requested-attributes").Intersect(["all", "job-description", ofJob.Name]).Any()
            : request.Operation != IppOperation.GetJobs || ofJob.Name is "job-id" or "job-uri";

    private bool WantsAll() =>
        !operation.Contains("requested-attributes")
        || operation
            .GetStrings("requested-attributes")
            .Any(name => name is "all" or "printer-description" or "job-template");

    private IppMessage Describe()
    {
        IppAttributes all = [.. printer.Description];
        foreach (var attribute in Status())
        {
            all.Set(attribute);
        }

        // As PWG 5100.7 has it, "all" leaves out the media database.
        var wanted = operation.GetStrings("requested-attributes").ToHashSet();
        var wantsAll = WantsAll();
        return request
            .Reply(IppStatus.Ok)
            .With(
                IppGroupTag.Printer,
                all.Where(attribute =>
                    wanted.Contains(attribute.Name) || (wantsAll && attribute.Name != "media-col-database")
                )
            );
    }

    private IEnumerable<IppAttribute> Status()
    {
        var jobs = printer.AllJobs;
        var state = printer.State
            ?? (
                jobs.Any(job => job.State == IppJobState.Processing) ? IppPrinterState.Processing : IppPrinterState.Idle
            );
        yield return IppAttribute.Enum("printer-state", (int)state);
        yield return IppAttribute.Keyword("printer-state-reasons", printer.StateReasons.DefaultIfEmpty("none"));
        yield return IppAttribute.Boolean("printer-is-accepting-jobs", printer.AcceptingJobs);
        yield return IppAttribute.Integer("queued-job-count", jobs.Count(job => !job.HasEnded));
        if (printer.RequiresKerberos || printer.Credentials is not null)
        {
            yield return IppAttribute.Keyword(
                "uri-authentication-supported",
                Enumerable.Repeat(printer.RequiresKerberos ? "negotiate" : "basic", 2)
            );
        }

        if (printer.TonerLevel is { } level)
        {
            yield return IppAttribute.Named("marker-names", "Black Toner");
            yield return IppAttribute.Named("marker-colors", "#000000");
            yield return IppAttribute.Keyword("marker-types", "toner");
            yield return IppAttribute.Integer("marker-levels", level);
            yield return IppAttribute.Integer("marker-low-levels", 10);
            yield return IppAttribute.Integer("marker-high-levels", 100);
        }
    }
}
