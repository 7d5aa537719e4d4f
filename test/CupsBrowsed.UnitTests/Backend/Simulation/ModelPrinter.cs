using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Backend.Simulation;

/// <summary>One upload of a document, and the truth about it.</summary>
internal sealed class ModelJob(int id, string user, ModelCopy? copy)
{
    public int Id => id;

    public string User => user;

    /// <summary>Null for a colleague's job.</summary>
    public ModelCopy? Copy => copy;

    public IppJobState State { get; set; } = IppJobState.Pending;

    public string Reason { get; set; } = "none";

    public bool HasDocument { get; set; }

    public int Age { get; set; }

    public int Work { get; set; }
}

/// <summary>One document of one printing.</summary>
internal sealed class ModelCopy
{
    public int CameOut { get; set; }

    /// <summary>Sendings without proof that the log states, or that the user asked for.</summary>
    public int Excuses { get; set; }

    /// <summary>It was lost in a way that left no trace which anybody could have seen.</summary>
    public bool LostWithoutTrace { get; set; }
}

/// <summary>A printer with random abilities, as RFC 8011 allows them, which knows what really came out.</summary>
internal sealed class ModelPrinter(string name, Random random)
{
    private readonly List<ModelJob> jobs = [];
    private readonly List<ModelCopy> lostInOutage = [];
    private readonly int clockKind = random.Next(3);
    private readonly bool marksIncoming = random.Next(3) > 0;
    private int nextId = 1;
    private long bootedAt = -5000;
    private long now;
    private int offFor;
    private int jammedFor;

    public string Name => name;

    public bool SpeaksIpp { get; } = random.Next(6) > 0;

    public bool HasCreateJob { get; } = random.Next(2) == 0;

    public bool ListsJobs { get; } = random.Next(6) > 0;

    public bool KeepsHistory { get; } = random.Next(3) > 0;

    public bool IsOn => offFor == 0;

    public bool CancelledAColleaguesJob { get; private set; }

    public bool IsIdle => jobs.TrueForAll(job => job.State >= IppJobState.Canceled);

    public PrinterStatus Status =>
        new()
        {
            State =
                jammedFor > 0 ? IppPrinterState.Stopped
                : jobs.Exists(job => job is { HasDocument: true, State: < IppJobState.Canceled })
                    ? IppPrinterState.Processing
                : IppPrinterState.Idle,
            UpTime = clockKind switch
            {
                0 => 1000,
                1 => (int)(1_800_000_000 + now),
                _ => (int)(now - bootedAt),
            },
        };

    public ModelJob Create(string user, ModelCopy? copy)
    {
        jobs.Add(new ModelJob(nextId++, user, copy) { Reason = marksIncoming ? "job-incoming" : "none" });
        return jobs[^1];
    }

    public bool Has(ModelJob job) => jobs.Contains(job) && job.State < IppJobState.Canceled;

    public static void Fill(ModelJob job) => (job.HasDocument, job.Reason) = (true, "none");

    public static RemoteJobStatus Describe(ModelJob job) =>
        new(job.Id, job.State)
        {
            Name = "Report",
            User = job.User,
            Reasons = [job.Reason],
        };

    public ImmutableArray<RemoteJobStatus>? List(int? id) =>
        ListsJobs ? [.. jobs.Where(job => id is null || job.Id == id).Select(Describe)] : null;

    public bool Cancel(int id, bool obeys)
    {
        if (jobs.Find(job => job.Id == id && job.State < IppJobState.Canceled) is not { } job || !obeys)
        {
            return false;
        }

        // Where nothing can be asked, a number that was reused unseen cannot be known.
        CancelledAColleaguesJob |= job.Copy is null && ListsJobs;
        End(job, IppJobState.Canceled, "job-canceled-by-user");
        return true;
    }

    /// <summary>Somebody has found it switched off, so what it lost has left a trace.</summary>
    public void NoteSeenOff(ModelCopy copy)
    {
        if (lostInOutage.Contains(copy) && ListsJobs && SpeaksIpp)
        {
            copy.LostWithoutTrace = false;
        }
    }

    public void SwitchOff()
    {
        lostInOutage.Clear();
        foreach (var copy in jobs.Where(Has).Select(job => job.Copy).OfType<ModelCopy>())
        {
            copy.LostWithoutTrace |= clockKind != 2 || !SpeaksIpp;
            lostInOutage.Add(copy);
        }

        jobs.Clear();
        (offFor, jammedFor, nextId) = (random.Next(4) == 0 ? 400 : 12, 0, 1);
    }

    public void Misbehave()
    {
        var current = jobs.Find(job => job is { HasDocument: true, State: < IppJobState.Canceled });
        switch (random.Next(7))
        {
            case 0:
                SwitchOff();
                break;
            case 1:
                jammedFor = random.Next(1, 30);
                break;
            case 2 or 3 when IsOn:
                Fill(Create("colleague", null));
                break;
            case 4 when current is not null:
                var isFormat = current.Work == 0 && random.Next(2) == 0;
                Lose(current, IppJobState.Aborted, isFormat ? "document-format-error" : "aborted-by-system");
                break;
            case 5 when current is not null:
                Lose(current, IppJobState.Canceled, "job-canceled-at-device");
                break;
            case 6 when current is { Work: 0 }:
                (current.State, current.Reason, current.Age) = (IppJobState.Held, "job-release-wait", 0);
                break;
        }
    }

    public void End(ModelJob job, IppJobState state, string reason)
    {
        (job.State, job.Reason) = (state, reason);
        if (!KeepsHistory)
        {
            jobs.Remove(job);
        }
    }

    public void Tick()
    {
        now++;
        bootedAt = IsOn ? bootedAt : now;
        (offFor, jammedFor) = (Math.Max(0, offFor - 1), Math.Max(0, jammedFor - 1));
        foreach (var job in jobs.FindAll(job => job.State < IppJobState.Canceled && ++job.Age > 60))
        {
            if (!job.HasDocument)
            {
                End(job, IppJobState.Aborted, "aborted-by-system");
            }
            else if (job.State == IppJobState.Held)
            {
                (job.State, job.Reason) = (IppJobState.Pending, "none");
            }
        }

        if (
            jobs.Find(job => job is { HasDocument: true, State: not IppJobState.Held and < IppJobState.Canceled }) is
            { } next
        )
        {
            Print(next);
        }
    }

    private void Print(ModelJob job)
    {
        (job.State, job.Reason) =
            jammedFor > 0 ? (IppJobState.Stopped, "printer-stopped") : (IppJobState.Processing, "job-printing");
        if (jammedFor == 0 && ++job.Work >= 4)
        {
            job.Copy?.CameOut += 1;
            End(job, IppJobState.Completed, "job-completed-successfully");
        }
    }

    private void Lose(ModelJob job, IppJobState state, string reason)
    {
        job.Copy?.LostWithoutTrace |= !KeepsHistory || !ListsJobs || !SpeaksIpp;
        End(job, state, reason);
    }
}
