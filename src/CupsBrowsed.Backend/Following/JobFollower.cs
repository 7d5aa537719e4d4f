using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>Follows a confirmed job at its member, without ever blocking its caller.</summary>
/// <param name="watch">The member, which may move meanwhile.</param>
/// <param name="jobId">The job's number there.</param>
/// <param name="upTime">The member's <c>printer-up-time</c> from before the job.</param>
/// <param name="clock">The time.</param>
internal sealed class JobFollower(MemberWatch watch, int jobId, int? upTime, TimeProvider clock)
{
    /// <summary>After this long without an answer the queue is freed for the next job.</summary>
    public static readonly TimeSpan ContactLimit = TimeSpan.FromMinutes(5);

    private const int PassingInternalErrors = 5;

    private static readonly TimeSpan StatusInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ReplyLimit = TimeSpan.FromSeconds(20);

    private readonly long began = clock.GetTimestamp();
    private int internalErrors;
    private Task<Answer>? question;
    private IppLink? asked;
    private long? lastAsked;
    private long lastAnswered = clock.GetTimestamp();

    /// <summary>Null before the first answer.</summary>
    public RemoteJobStatus? Latest { get; private set; }

    public bool IsInTouch { get; private set; } = true;

    public IEnumerable<Task> Activity => question is null ? watch.Activity : watch.Activity.Append(question);

    /// <summary>Takes in an answer, and asks again if the last question is older than <paramref name="interval"/>.</summary>
    /// <returns>Null while the job has not ended.</returns>
    public JobEnd? Poll(TimeSpan interval, CancellationToken cancel)
    {
        watch.Poll(interval > StatusInterval ? interval : StatusInterval);
        if (question is { IsCompleted: true })
        {
            var answer = question.GetAwaiter().GetResult();
            (question, IsInTouch, Latest) = (null, answer != Answer.None, answer.Job ?? Latest);
            lastAnswered = IsInTouch ? clock.GetTimestamp() : lastAnswered;
            if (answer.End is not null)
            {
                return answer.End;
            }
        }

        // A question that hangs on an old connection must not hide the member's return on a new one.
        var link = watch.Latest.Link;
        if (
            link is not null
            && (question is null || link != asked)
            && (lastAsked is not { } last || clock.GetElapsedTime(last) >= interval)
        )
        {
            (question, asked, lastAsked) = (AskAsync(link, watch.Member.Name, cancel), link, clock.GetTimestamp());
        }

        IsInTouch &= link is not null;
        return clock.GetElapsedTime(lastAnswered) >= ContactLimit && !IsInTouch
            ? JobEnd.OutOfTouch(watch.Member.Name)
            : null;
    }

    private async Task<Answer> AskAsync(IppLink link, string member, CancellationToken cancel)
    {
        // One that does not list the operation may still have it, so it is asked, but not waited for.
        var isListed = watch.Standing.Status?.HasGetJobAttributes != false;
        try
        {
            var reply = await link.AskJobAsync(jobId, isListed ? ReplyLimit : IppLink.Brief, cancel);
            var job = RemoteJobStatus.Parse(reply.Attributes(IppGroupTag.Job));
            return reply.Status switch
            {
                _ when reply.IsSuccess && job.State is not null => new Answer(job, JobEnd.Of(job, member)),
                IppStatus.Busy or IppStatus.ServiceUnavailable or IppStatus.TemporaryError => Answer.None,
                IppStatus.InternalError when ++internalErrors <= PassingInternalErrors => Answer.None,
                IppStatus.NotFound
                or IppStatus.Gone when HasRestarted((await link.TryGetStatusAsync(IppLink.Brief, cancel))?.UpTime) =>
                    new Answer(null, JobEnd.Restarted(member)),
                _ => new Answer(null, JobEnd.Untold(member)),
            };
        }
        catch (IppException error)
        {
            return error.Failure is IppFailure.Unauthorized or IppFailure.Forbidden || (!isListed && Latest is null)
                ? new Answer(null, JobEnd.Untold(member))
                : Answer.None;
        }
    }

    /// <summary>Its up-time has gone back, or has fallen behind the clock. One that never moves proves nothing.</summary>
    private bool HasRestarted(int? now) =>
        now < upTime || (now != upTime && now < upTime + (clock.GetElapsedTime(began).TotalSeconds * 0.9) - 2);

    private sealed record Answer(RemoteJobStatus? Job, JobEnd? End)
    {
        public static Answer None { get; } = new(null, null);
    }
}
