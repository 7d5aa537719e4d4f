using System.Globalization;
using CupsBrowsed.Ipp;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>Which job of cupsd is meant. A reprint keeps the number and the UUID.</summary>
/// <param name="Id">Its number.</param>
/// <param name="Uuid">Null when the backend was started by hand.</param>
/// <param name="User">Its owner, in whose name it is changed.</param>
/// <param name="Destination">The queue or class that it was sent to.</param>
/// <param name="CompletedAt">When it ended before this printing of it, or 0.</param>
internal sealed record JobKey(int Id, string? Uuid, string User, string Destination, long CompletedAt)
{
    public static JobKey Of(Invocation job) => new(job.JobId, job.Uuid, job.User, job.Destination, job.CompletedAt);
}

internal enum LocalJobState
{
    /// <summary>cupsd does not answer, as while it restarts.</summary>
    Unreachable,
    Pending,
    Processing,

    /// <summary>Held by <see cref="LocalJob.TryParkAsync"/>, and by nobody since.</summary>
    Parked,
    Held,
    Moved,
    Ended,
}

/// <summary>One job as cupsd has it.</summary>
internal sealed class LocalJob(JobKey key, LocalScheduler cupsd, TimeProvider clock)
{
    private const string HoldUntil = "job-hold-until";
    private const IppOperation RestartJob = (IppOperation)0x0E;

    private static readonly IppAttribute NoHold = IppAttribute.Keyword(HoldUntil, "no-hold");

    /// <summary>The <c>job-state</c> behind the last answer of <see cref="ReadAsync"/>.</summary>
    public IppJobState? LastState { get; private set; }

    public async Task<LocalJobState> ReadAsync()
    {
        if (key.Uuid is null)
        {
            // Whoever started the backend by hand can only mean to cancel.
            return LocalJobState.Ended;
        }

        string[] names = ["job-uuid", "job-state", "job-state-reasons", "job-printer-uri", "time-at-completed"];
        var request = Request(IppOperation.GetJobAttributes, IppAttribute.Keyword("requested-attributes", names));
        var reply = await cupsd.AskAsync(request);
        if (reply is not { IsSuccess: true })
        {
            return reply?.Status == IppStatus.NotFound ? LocalJobState.Ended : LocalJobState.Unreachable;
        }

        var job = reply.Attributes(IppGroupTag.Job);
        LastState = (IppJobState?)job.GetInteger("job-state");
        var isAnother = job.GetString("job-uuid") is { } uuid && uuid != key.Uuid;
        var isReprint = job.GetInteger("time-at-completed") > key.CompletedAt;
        return LastState switch
        {
            _ when isAnother || isReprint => LocalJobState.Ended,
            >= IppJobState.Canceled => LocalJobState.Ended,
            _ when HasMoved(job.GetString("job-printer-uri")) => LocalJobState.Moved,
            IppJobState.Pending => LocalJobState.Pending,
            IppJobState.Processing => LocalJobState.Processing,
            IppJobState.Held when job.GetString("job-state-reasons") == "none" => LocalJobState.Parked,
            _ => LocalJobState.Held,
        };
    }

    /// <summary>Null when cupsd does not answer.</summary>
    public async Task<IppAttributes?> ReadAttributesAsync(IEnumerable<string> names)
    {
        var request = Request(IppOperation.GetJobAttributes, IppAttribute.Keyword("requested-attributes", names));
        return (await cupsd.TryAsync(request))?.Attributes(IppGroupTag.Job);
    }

    /// <summary>Holds the job, or extends that hold. cupsd starts it again by itself after <paramref name="lease"/>.</summary>
    /// <remarks>
    /// cupsd applies the three values in order. The last two leave a held job without a reason, which any other hold
    /// would give it, and with a deadline that is not moved to the next day if cupsd is down when it passes.
    /// </remarks>
    public Task<bool> TryParkAsync(TimeSpan lease) =>
        TrySetAsync(IppAttribute.Named(HoldUntil, TimeOfDay(lease)), NoHold, State(IppJobState.Held));

    /// <summary>The filters have counted the pages, and would charge them to the quota again at the next start.</summary>
    public Task<bool> TryReleaseAsync() => TrySetAsync(IppAttribute.Named("page-logging", "off"), NoHold);

    /// <summary>In one request, since a job that has the mark and is not held counts as released.</summary>
    public Task<bool> TryHoldForKeyAsync(string fingerprint) =>
        TrySetAsync(
            IppAttribute.Named(ChangedKeyMark.Name, fingerprint),
            IppAttribute.Keyword(HoldUntil, "indefinite")
        );

    public Task<bool> TrySetStoryAsync(IReadOnlyList<JobStep> steps) => TrySetAsync(JobStory.Write(steps));

    /// <summary>Ends the job as completed, cancelled or aborted. Its filters do not run again.</summary>
    public Task<bool> TryEndAsync(IppJobState end) => TrySetAsync(State(end));

    /// <summary>Makes a job that has ended a held one. It fails where cupsd keeps no files.</summary>
    public async Task<bool> TryReopenAsync() =>
        await cupsd.TryAsync(Request(RestartJob, IppAttribute.Keyword(HoldUntil, "indefinite"))) is not null;

    /// <summary>The seconds after which cupsd cancels a job that is printing, or null for no limit.</summary>
    public async Task<int?> ReadTimeLimitAsync()
    {
        const string Name = "job-cancel-after-default";
        var wanted = IppAttribute.Keyword("requested-attributes", Name);
        var reply = await cupsd.TryAsync(cupsd.Request(IppOperation.GetPrinterAttributes, key.User, wanted));
        return reply?.Attributes(IppGroupTag.Printer).GetInteger(Name) is > 0 and var seconds ? seconds : null;
    }

    private static IppAttribute State(IppJobState state) => IppAttribute.Enum("job-state", (int)state);

    private bool HasMoved(string? printerUri) =>
        printerUri is not null
        && !Uri.UnescapeDataString(printerUri.Split('/')[^1])
            .Equals(key.Destination, StringComparison.OrdinalIgnoreCase);

    private string TimeOfDay(TimeSpan delay) =>
        (clock.GetUtcNow() + delay).UtcDateTime.ToString("HH:mm:ss", CultureInfo.InvariantCulture);

    private async Task<bool> TrySetAsync(params IppAttribute[] attributes) =>
        key.Uuid is not null
        && await cupsd.TryAsync(Request(IppOperation.SetJobAttributes).With(IppGroupTag.Job, attributes)) is not null;

    private IppMessage Request(IppOperation operation, params IppAttribute[] more) =>
        cupsd.Request(operation, key.User, [IppAttribute.Integer("job-id", key.Id), .. more]);
}
