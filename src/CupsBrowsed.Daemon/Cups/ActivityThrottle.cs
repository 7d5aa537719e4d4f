namespace CupsBrowsed.Daemon.Cups;

/// <summary>
/// cupsd signals every message of a running job, a dozen for the shortest. Of a run of equal signals this passes on the
/// first at once and the last a moment later, so the job's filters do not share the processor with a look for each.
/// </summary>
internal sealed class ActivityThrottle : IDisposable
{
    public static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private readonly Action<CupsdEvent> pass;
    private readonly ITimer timer;
    private CupsdEvent? last;
    private bool isKeptBack;

    public ActivityThrottle(Action<CupsdEvent> pass, TimeProvider time)
    {
        this.pass = pass;
        timer = time.CreateTimer(_ => Flush(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    /// <param name="signal">Null for one that is of no interest.</param>
    public void Add(CupsdEvent? signal)
    {
        if (signal is not { } happened)
        {
            return;
        }

        lock (gate)
        {
            if (happened.Kind != CupsdEventKind.Activity || happened != last)
            {
                Flush();
                last = happened;
                pass(happened);
            }
            else if (!isKeptBack)
            {
                isKeptBack = true;
                timer.Change(Delay, Timeout.InfiniteTimeSpan);
            }
        }
    }

    public void Dispose() => timer.Dispose();

    private void Flush()
    {
        lock (gate)
        {
            if (isKeptBack)
            {
                isKeptBack = false;
                pass(last!.Value);
            }

            // Whatever comes next may be the start of another job.
            last = null;
        }
    }
}
