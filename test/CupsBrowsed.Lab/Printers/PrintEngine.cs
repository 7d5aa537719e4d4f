namespace CupsBrowsed.Lab;

/// <summary>An emulated printer's jobs. It prints one at a time, in order of arrival.</summary>
internal sealed class PrintEngine(EmulatedPrinter printer)
{
    private readonly List<ReceivedJob> jobs = [];

    public ReceivedJob[] Jobs
    {
        get
        {
            lock (jobs)
            {
                return [.. jobs];
            }
        }
    }

    public ReceivedJob Create(ReceivedRequest request)
    {
        lock (jobs)
        {
            jobs.Add(new ReceivedJob(jobs.Count + 1, request));
            return jobs[^1];
        }
    }

    /// <summary>False if the job had ended already.</summary>
    public bool End(ReceivedJob job, IppJobState state)
    {
        lock (jobs)
        {
            if (job.HasEnded)
            {
                return false;
            }

            job.EndedAt = DateTime.UtcNow;
            job.State = state;
            Advance();
            return true;
        }
    }

    public void Advance()
    {
        lock (jobs)
        {
            if (
                printer.State != IppPrinterState.Stopped
                && !jobs.Exists(job => job.State == IppJobState.Processing)
                && jobs.Find(job => job is { State: IppJobState.Pending, ReceivedAt: not null }) is { } next
            )
            {
                next.StartedAt = DateTime.UtcNow;
                next.State = IppJobState.Processing;
                _ = PrintAsync(next);
            }
        }
    }

    private async Task PrintAsync(ReceivedJob job)
    {
        await Task.Delay(printer.PrintDuration);
        End(job, printer.Outcome(job));
    }
}
