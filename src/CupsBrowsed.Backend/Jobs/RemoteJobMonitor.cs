using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Asks a member about one job, or tells it to cancel, without ever blocking its caller.</summary>
/// <param name="member">It may move meanwhile.</param>
/// <param name="clock">The time.</param>
internal sealed class RemoteJobMonitor(MemberMonitor member, TimeProvider clock)
{
    private const int PassingFailures = 5;

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ReplyLimit = TimeSpan.FromSeconds(20);

    private readonly long began = clock.GetTimestamp();
    private long lastAnswered = clock.GetTimestamp();
    private long lastReported = clock.GetTimestamp();
    private long? lastAsked;
    private Task<PrinterFact>? question;
    private IppLink? asked;
    private (Phase, CancelProgress) askedIn;
    private int failures;

    public MemberMonitor Member => member;

    public TimeSpan Elapsed => clock.GetElapsedTime(began);

    /// <summary>Null before the first answer.</summary>
    public RemoteJobStatus? Latest { get; private set; }

    /// <summary>What the member said of itself along with the last answer.</summary>
    public PrinterStatus? Printer { get; private set; }

    public bool HasNews { get; private set; }

    public IEnumerable<Task> Activity => question is null ? member.Activity : member.Activity.Append(question);

    /// <summary>Takes in an answer, or asks again if the last question is older than <paramref name="interval"/>.</summary>
    public PrinterFact? Poll(Delivery delivery, TimeSpan interval)
    {
        member.Poll(interval > Second ? interval : Second);
        if (question is { IsCompleted: true })
        {
            var fact = question.GetAwaiter().GetResult();
            question = null;
            return Note(fact, delivery);
        }

        // A question that hangs on an old connection must not hide the member's return on a new one.
        var link = member.Latest.Link;
        var isDue =
            lastAsked is not { } last
            || clock.GetElapsedTime(last) >= interval
            || askedIn != (delivery.Phase, delivery.Cancel);
        if (link is not null && (question is null || link != asked) && isDue)
        {
            link.User = delivery.Target!.User;
            (asked, askedIn, lastAsked) = (link, (delivery.Phase, delivery.Cancel), clock.GetTimestamp());
            question =
                delivery.NextStep() == DeliveryStep.Cancel ? CancelAsync(link, delivery) : AskAsync(link, delivery);
            return null;
        }

        var isHanging = question is not null && clock.GetElapsedTime(lastAsked!.Value) >= IppLink.Brief;
        var isCutOff = link is null && member.Health.Condition != Condition.Unknown;
        var isNews = !HasNews || clock.GetElapsedTime(lastReported) >= Second;
        var isDown = isCutOff && (member.Health.IsDown || member.Latest.Plain is not null);
        return (isHanging || isCutOff) && isNews ? Note(NoAnswer(isDown), delivery) : null;
    }

    private PrinterFact.NoAnswer NoAnswer(bool isDown) => new(isDown, clock.GetElapsedTime(lastAnswered));

    private PrinterFact Note(PrinterFact fact, Delivery delivery)
    {
        (HasNews, lastReported) = (true, clock.GetTimestamp());
        if (fact is not PrinterFact.NoAnswer)
        {
            lastAnswered = lastReported;
        }

        if (fact is PrinterFact.JobsListed listed)
        {
            Latest = listed.Jobs?.FirstOrDefault(job => job.Id == delivery.Job?.Id) ?? Latest;
            (Printer, failures) = (listed.Printer, listed.Jobs is null ? failures : 0);
        }

        return fact;
    }

    private async Task<PrinterFact> CancelAsync(IppLink link, Delivery delivery)
    {
        try
        {
            var request = link.Request(IppOperation.CancelJob, delivery.Job!.Id);
            var reply = await link.AskAsync(request, ReplyLimit, CancellationToken.None);
            return new PrinterFact.CancelAnswered(reply.IsSuccess);
        }
        catch (IppException error) when (error.Failure is IppFailure.TimedOut or IppFailure.Unreachable)
        {
            return NoAnswer(isDown: error.Failure == IppFailure.Unreachable);
        }
        catch (IppException)
        {
            return new PrinterFact.CancelAnswered(Agreed: false);
        }
    }

    private async Task<PrinterFact> AskAsync(IppLink link, Delivery delivery)
    {
        var (jobs, mayPass) = delivery.Job is { } job
            ? await AskJobAsync(link, job.Id)
            : (await link.TryListAllJobsAsync(CancellationToken.None), true);
        var isRoutine = delivery is { Phase: Phase.Accepted, HadGap: false } && jobs is [{ End: null }];
        if (isRoutine)
        {
            return new PrinterFact.JobsListed(jobs, member.Health.Status);
        }

        // Whatever is decided now needs to know of a restart.
        PrinterStatus? printer;
        try
        {
            var reply = await link.AskStatusAsync(IppLink.Brief, CancellationToken.None);
            printer = reply.IsSuccess ? PrinterStatus.Parse(reply.Attributes(IppGroupTag.Printer)) : null;
        }
        catch (IppException error) when (jobs is null && error.HttpStatus is not (401 or 403))
        {
            return NoAnswer(isDown: error.Failure != IppFailure.TimedOut);
        }
        catch (IppException)
        {
            printer = null;
        }

        // A printer that has never answered such a question is given a few chances, and one that has, all.
        var isPassing = jobs is null && mayPass && (Latest is not null || ++failures <= PassingFailures);
        return isPassing ? NoAnswer(isDown: false) : new PrinterFact.JobsListed(jobs, printer);
    }

    /// <returns>No jobs if the printer does not say, and then whether it may say later.</returns>
    private async Task<(ImmutableArray<RemoteJobStatus>? Jobs, bool MayPass)> AskJobAsync(IppLink link, int id)
    {
        // One that does not list the operation may still have it, so it is asked, but not waited for.
        var isListed = member.Health.Status?.HasGetJobAttributes != false;
        try
        {
            var reply = await link.AskJobAsync(id, isListed ? ReplyLimit : IppLink.Brief, CancellationToken.None);
            var job = RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job)) with { Id = id };
            switch (reply.Status)
            {
                case var _ when reply.IsSuccess && job.State is not null:
                    return ([job], false);
                case IppStatus.NotFound or IppStatus.Gone:
                    return ([], false);
                case IppStatus.Busy
                or IppStatus.ServiceUnavailable
                or IppStatus.TemporaryError
                or IppStatus.InternalError:
                    return (null, true);
            }
        }
        catch (IppException error) when (isListed && error.HttpStatus is not (401 or 403))
        {
            return (null, true);
        }
        catch (IppException)
        {
            // Its list may tell.
        }

        return (await link.TryListAllJobsAsync(CancellationToken.None), false);
    }
}
