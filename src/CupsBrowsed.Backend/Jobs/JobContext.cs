using CupsBrowsed.Backend.Conversion;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>The parts that one run of the backend works with.</summary>
internal sealed class JobContext : IDisposable
{
    private readonly Prober prober;
    private readonly List<MemberMonitor> formerMembers = [];

    public JobContext(Invocation job, string stateDirectory, StatusChannel status, TimeProvider clock)
    {
        (Job, Status, Clock) = (job, status, clock);
        Scheduler = new SchedulerProcess(job);
        Cupsd = new LocalScheduler(job.Environment, job.Queue);
        Story = new StoryWriter(new LocalJob(JobKey.Of(job), Cupsd, clock), clock);
        Log = new JobLog(status, Story);
        Cache = new CacheFolder(job.Environment, status.Debug);
        Record = DeliveryRecord.InMemory(Cache);
        Queue = new QueueCache(Cache, job.Queue);
        Password = Password.From(job.Environment);
        Password?.Recipient = Queue.AskerOf(job.JobId);
        prober = new Prober(job.Queue, job.User, Password, clock);
        var route = new RouteSource(RouteFile.PathFor(stateDirectory, job.Queue), clock);
        Candidates = new CandidateList(job, route, prober, clock);
        Selector = new MemberSelector(Candidates, Queue, clock);
        Preparer = new DocumentPreparer(job, status);
    }

    public Invocation Job { get; }

    public StatusChannel Status { get; }

    public JobLog Log { get; }

    public StoryWriter Story { get; }

    public TimeProvider Clock { get; }

    public LocalScheduler Cupsd { get; }

    public SchedulerProcess Scheduler { get; }

    public CacheFolder Cache { get; }

    public QueueCache Queue { get; }

    public Password? Password { get; }

    public CandidateList Candidates { get; }

    public MemberSelector Selector { get; }

    public DocumentPreparer Preparer { get; }

    public DeliveryRecord Record { get; set; }

    public LocalJob Local => field ??= new LocalJob(JobKey.Of(Job), Cupsd, Clock);

    public DeliveryTracker Tracker => field ??= new DeliveryTracker(Record, MonitorFor, Clock);

    public void Dispose()
    {
        formerMembers.ForEach(member => member.Dispose());
        Preparer.Dispose();
        Candidates.Dispose();
        Record.Dispose();
        Cupsd.Dispose();
    }

    /// <summary>A member that has a document may have left the route, or the job may have been moved to this queue.</summary>
    private MemberMonitor MonitorFor(Member member)
    {
        if (Candidates.Find(member) is { } candidate)
        {
            return candidate.Monitor;
        }

        formerMembers.Add(new MemberMonitor(member, prober, Clock));
        return formerMembers[^1];
    }
}
