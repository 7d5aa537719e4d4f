using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Transports;

/// <summary>One user's conversation with one endpoint of a printer, in the IPP version that it turns out to speak.</summary>
internal sealed class IppLink(IppClient client, SendQueues queues, IppVersion version, string user, TimeProvider clock)
    : IDisposable
{
    /// <summary>For a question whose answer something else is waiting for.</summary>
    public static readonly TimeSpan Brief = TimeSpan.FromSeconds(3);

    public IppEndpoint Endpoint => client.Endpoint;

    public SendQueues Queues => queues;

    /// <summary>The name that requests are made under, which is a plainer one where the printer needs that.</summary>
    public string User { get; set; } = user;

    /// <summary>Ends when <see cref="CancelWhenCreated"/> has done its work.</summary>
    public Task LateCancel { get; private set; } = Task.CompletedTask;

    public IppMessage Request(IppOperation operation, int? jobId, params IEnumerable<IppAttribute> more)
    {
        IppAttribute[] target = jobId is { } id ? [IppAttribute.Integer("job-id", id)] : [];
        var request = IppMessage.Request(
            operation,
            Endpoint.PrinterUri,
            [.. target, IppAttribute.Named("requesting-user-name", User), .. more]
        );
        request.Version = version;
        return request;
    }

    /// <summary>Steps down to an older IPP if this status may be a complaint about the version.</summary>
    public bool TryOlderVersion(IppStatus status)
    {
        var before = version;
        version = status switch
        {
            IppStatus.VersionNotSupported or IppStatus.BadRequest when version.Major > 1 => IppVersion.V11,
            IppStatus.VersionNotSupported => new IppVersion(1, 0),
            _ => version,
        };
        return version != before;
    }

    public Task<IppMessage> SendAsync(IppMessage request, IppDocument? document, CancellationToken cancel) =>
        client.SendAsync(request, document, null, cancel);

    public async Task<IppMessage> AskAsync(IppMessage request, TimeSpan limit, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(limit, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            return await client.SendAsync(request, either.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new IppException(IppFailure.TimedOut, "no answer in time");
        }
    }

    public async Task<IppMessage> AskStatusAsync(TimeSpan limit, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                var reply = await AskAsync(
                    Request(IppOperation.GetPrinterAttributes, null, Requested(PrinterStatus.AttributeNames)),
                    limit,
                    cancel
                );
                if (!TryOlderVersion(reply.Status))
                {
                    return reply;
                }
            }
            catch (IppException error)
                when ((error.HttpStatus is 400 or 500 or 505 || error.Failure == IppFailure.Malformed)
                    && TryOlderVersion(IppStatus.BadRequest)
                )
            {
                // Old firmware fails below IPP when it meets version 2.0.
            }
        }
    }

    /// <summary>Null when the printer does not say.</summary>
    public async Task<PrinterStatus?> TryGetStatusAsync(TimeSpan limit, CancellationToken cancel) =>
        await Quietly(AskStatusAsync(limit, cancel)) is { IsSuccess: true } reply
            ? PrinterStatus.Parse(reply.Attributes(IppGroupTag.Printer))
            : null;

    public Task<IppMessage> AskJobAsync(int jobId, TimeSpan limit, CancellationToken cancel) =>
        AskAsync(
            Request(IppOperation.GetJobAttributes, jobId, Requested(RemoteJobStatus.AttributeNames)),
            limit,
            cancel
        );

    /// <summary>Null when the printer does not say.</summary>
    public async Task<List<RemoteJobStatus>?> TryListJobsAsync(bool ended, CancellationToken cancel)
    {
        var request = Request(
            IppOperation.GetJobs,
            null,
            Requested(RemoteJobStatus.AttributeNames),
            IppAttribute.Keyword("which-jobs", ended ? "completed" : "not-completed")
        );
        return await Quietly(AskAsync(request, Brief, cancel)) is { IsSuccess: true } reply
            ? [.. reply.GroupsOf(IppGroupTag.Job).Select(RemoteJobStatus.Parse)]
            : null;
    }

    /// <summary>Its jobs that have not ended, and those that have. Null when the printer lists neither.</summary>
    public async Task<ImmutableArray<RemoteJobStatus>?> TryListAllJobsAsync(CancellationToken cancel)
    {
        // In this order, a job that ends in between is seen twice instead of never.
        if (await TryListJobsAsync(ended: false, cancel) is not { } active)
        {
            return null;
        }

        var ended = await TryListJobsAsync(ended: true, cancel) ?? [];
        return [.. ended.Concat(active).DistinctBy(job => job.Id)];
    }

    /// <summary>Takes no token, since it is what must still happen after a cancellation.</summary>
    public async Task<bool> TryCancelAsync(int jobId) =>
        await Quietly(AskAsync(Request(IppOperation.CancelJob, jobId), Brief * 2, CancellationToken.None))
            is { IsSuccess: true };

    /// <summary>For a Create-Job that was given up. If it succeeds after all, the printer would wait for a document.</summary>
    public void CancelWhenCreated(Task<IppMessage> creation) => LateCancel = CancelWhenCreatedAsync(creation);

    private async Task CancelWhenCreatedAsync(Task<IppMessage> creation)
    {
        if (await Quietly(creation) is { IsSuccess: true } reply)
        {
            await TryCancelAsync(RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job)).Id);
        }
    }

    /// <summary>The reply, or null when the exchange fails.</summary>
    public static async Task<IppMessage?> Quietly(Task<IppMessage> exchange)
    {
        try
        {
            return await exchange;
        }
        catch (Exception error) when (error is IppException or ObjectDisposedException)
        {
            return null;
        }
    }

    public void Dispose() => client.Dispose();

    private static IppAttribute Requested(IEnumerable<string> names) =>
        IppAttribute.Keyword("requested-attributes", names);
}
