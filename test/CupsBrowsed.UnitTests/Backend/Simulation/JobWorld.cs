using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Jobs;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Backend.Simulation;

/// <summary>
/// One job, a cupsd that saves late, its user and some printers, in steps of a second. The real state machine decides,
/// and at any step the backend, cupsd or the whole machine may die.
/// </summary>
internal sealed class JobWorld
{
    private const int FaultySeconds = 150;
    private const int CalmSeconds = 3000;

    private readonly Random random;
    private readonly double faultRate;
    private readonly Func<Delivery, Delivery> tamper;
    private readonly ModelPrinter[] printers;
    private readonly List<ModelCopy> allCopies = [];
    private ModelCopy[] copies = [];

    // What cupsd has in memory, and what it has on disk.
    private (IppJobState State, long CompletedAt, ModelCopy[] Copies) job;
    private (IppJobState State, long CompletedAt, ModelCopy[] Copies) saved;
    private int scheduler;
    private long savedAt;

    // The record, and the lines of it that a power cut would leave.
    private JobProgress? record;
    private JobProgress? synced;
    private bool isRunning;
    private IEnumerator<PrinterFact?>? transfer;
    private int sending;
    private long second = 1000;
    private long lastAnswer;

    /// <param name="seed">Decides everything.</param>
    /// <param name="faultRate">Of faults at each chance; 0 for none.</param>
    /// <param name="tamper">Changes what the state machine has decided, to break a rule on purpose.</param>
    public JobWorld(int seed, double faultRate, Func<Delivery, Delivery> tamper)
    {
        (random, this.faultRate, this.tamper) = (new Random(seed), faultRate, tamper);
        printers = [.. Enumerable.Range(0, random.Next(1, 4)).Select(number => new ModelPrinter($"P{number}", random))];
        NewPrinting(random.Next(1, 4), 0);
        saved = job;
    }

    public List<string> Story { get; } = [];

    public bool WasHeldAsUnknown { get; private set; }

    private bool IsCalm => second > 1000 + FaultySeconds;

    private DateTimeOffset Now => DateTimeOffset.UnixEpoch.AddSeconds(second);

    /// <returns>The promise that was broken, or null.</returns>
    public string? Run()
    {
        while (
            second++ < 1000 + CalmSeconds
            && !(IsCalm && job.State >= IppJobState.Canceled && printers.All(p => p.IsIdle))
        )
        {
            Array.ForEach(printers, printer => printer.Tick());
            Disturb();
            if (Step() is { } broken)
            {
                return broken;
            }
        }

        return job.State < IppJobState.Canceled ? "stuck"
            : allCopies.Exists(copy => copy.CameOut > 1 + copy.Excuses) ? "twice"
            : printers.Any(printer => printer.CancelledAColleaguesJob) ? "cancelled a colleague's job"
            : null;
    }

    private bool Fault() => !IsCalm && random.NextDouble() < faultRate;

    private void NewPrinting(int documents, long completedAt)
    {
        copies = [.. Enumerable.Range(0, documents).Select(_ => new ModelCopy())];
        allCopies.AddRange(copies);
        job = (IppJobState.Pending, completedAt, copies);
    }

    private void Disturb()
    {
        if (random.Next(30) == 0)
        {
            (saved, savedAt) = (job, second);
        }

        if (Fault() && random.Next(2) == 0)
        {
            printers[random.Next(printers.Length)].Misbehave();
        }

        if (job.State == IppJobState.Held && random.Next(20) == 0)
        {
            Say("the user releases the job");
            job.State = IppJobState.Pending;
        }
        else if (Fault())
        {
            Interfere(random.Next(12));
        }
    }

    private void Interfere(int kind)
    {
        switch (kind)
        {
            case 0 or 1 or 2:
                Say(
                    kind == 0 ? "cupsd restarts"
                    : kind == 1 ? "cupsd is killed"
                    : "the power fails"
                );
                (saved, savedAt) = kind == 0 ? (job, second) : (saved, savedAt);

                // A reprint that cupsd has forgotten is the user's to ask for again.
                job = saved.Copies == job.Copies ? saved : (IppJobState.Canceled, job.CompletedAt, job.Copies);
                record = kind == 2 ? synced : record;
                scheduler++;
                KillBackend();
                break;
            case 3:
                Say("the backend crashes, or the queue is paused");
                KillBackend();
                break;
            case 4 when job.State < IppJobState.Canceled:
                Say("the user holds the job");
                Signal(IppJobState.Held, CancelPurpose.Withdraw);
                break;
            case 5 when job.State < IppJobState.Canceled && random.Next(4) == 0:
                Say("the user cancels the job");
                Signal(IppJobState.Canceled, CancelPurpose.End);
                break;
            case 6 when job.State >= IppJobState.Canceled && printers.All(printer => printer.IsIdle):
                Say("the user reprints the job");
                NewPrinting(copies.Length, second);
                break;
        }
    }

    private void KillBackend()
    {
        (isRunning, transfer) = (false, null);
        job.State = job.State == IppJobState.Processing ? IppJobState.Pending : job.State;
    }

    private void Signal(IppJobState state, CancelPurpose purpose)
    {
        if (isRunning)
        {
            Change(one => one.Interrupt(Now).Stop(purpose));
        }

        (job.State, transfer, lastAnswer) = (state, null, second);
    }

    private string? Step()
    {
        if (job.State == IppJobState.Pending && random.Next(3) == 0)
        {
            var key = new JobKey(1, "uuid", "ann", "pool", job.CompletedAt);
            var start = new JobStart(key, "pool", second, $"{scheduler}", DateTime.UnixEpoch.AddSeconds(savedAt));
            record = JobProgress.Begin(record, start, Now).WithDocuments([.. copies.Select(_ => (long?)1000)]);
            (job.State, isRunning, transfer, lastAnswer) = (IppJobState.Processing, true, null, second);
            Change(one => one);
        }
        else if (transfer is not null)
        {
            Transfer();
        }
        else if (isRunning && job.State == IppJobState.Processing)
        {
            return Advance();
        }
        else if (isRunning && record!.AtPrinter is { } followed)
        {
            Ask(followed);
        }

        return null;
    }

    private string? Advance()
    {
        if (JobResult.Of(record!) is { } result)
        {
            return Conclude(result);
        }

        var delivery = record!.Current!;
        if (delivery.NextStep() != DeliveryStep.Send)
        {
            Ask(delivery);
        }
        else if (printers[random.Next(printers.Length)] is { IsOn: true } printer)
        {
            var target = new DeliveryTarget(Samples.Member(printer.Name), "ann", "Report")
            {
                CanBeAsked = printer.SpeaksIpp,
                HasAlternative = printers.Length > 1,
                UpTime = printer.Status.UpTime,
                ChosenAt = Now,
            };
            copies[delivery.Ordinal].Excuses += delivery.Ground
                is ResendGround.MemberDied
                    or ResendGround.ReleasedByUser
                ? 1
                : 0;
            Write(record.Change(delivery.Ordinal, one => one.Address(target)));
            sending = delivery.Ordinal;
            transfer = ModelTransfer.Run(printer, copies[delivery.Ordinal], Fault, random).GetEnumerator();
            Transfer();
        }

        return null;
    }

    private void Transfer()
    {
        transfer!.MoveNext();
        if (transfer.Current is { } fact)
        {
            transfer = fact is PrinterFact.Confirmed or PrinterFact.Failed ? null : transfer;
            lastAnswer = second;
            Apply(record!.Documents[sending], fact);
        }
    }

    private void Ask(Delivery delivery)
    {
        var printer = printers.Single(one => one.Name == delivery.Target!.Member.Name);
        PrinterFact fact;
        if (!printer.IsOn || Fault())
        {
            fact = new PrinterFact.NoAnswer(!printer.IsOn, TimeSpan.FromSeconds(second - lastAnswer));
            if (!printer.IsOn)
            {
                printer.NoteSeenOff(copies[delivery.Ordinal]);
            }
        }
        else
        {
            lastAnswer = second;
            fact =
                delivery.NextStep() == DeliveryStep.Cancel
                    ? new PrinterFact.CancelAnswered(printer.Cancel(delivery.Job!.Id, obeys: !Fault()))
                    : new PrinterFact.JobsListed(printer.List(delivery.Job?.Id), printer.Status);
        }

        Apply(delivery, fact);
    }

    private void Apply(Delivery delivery, PrinterFact fact)
    {
        Write(record!.Change(delivery.Ordinal, one => tamper(one.Apply(fact, Now))));
        if (record!.Documents[delivery.Ordinal] is var after && after != delivery)
        {
            Say(
                $"{after.Ordinal} at {after.Target?.Member.Name} #{after.Job?.Id}: {fact.GetType().Name} > "
                    + $"{after.Phase} {after.Outcome} {after.Ground} {after.Break} {after.Cancel}"
            );
        }
    }

    private string? Conclude(JobResult result)
    {
        Say($"{result.Action}: {result.Message}");
        var isUnknown = result.Action == JobAction.HoldAsUnknown;
        var heldAt = isUnknown ? Now.UtcDateTime.AddSeconds(0.5) : (DateTime?)null;
        record = record! with
        {
            Header = record.Header with { Scheduler = $"{scheduler}", HasEnded = !isUnknown, HeldAt = heldAt },
        };
        WasHeldAsUnknown |= isUnknown;
        job.State =
            isUnknown ? IppJobState.Held
            : result.Action == JobAction.Complete ? IppJobState.Completed
            : IppJobState.Canceled;
        return result.Action == JobAction.Complete && !record.Documents.TrueForAll(IsHonest)
            ? "falsely completed"
            : null;
    }

    private bool IsHonest(Delivery delivery)
    {
        var copy = copies[delivery.Ordinal];
        var printer = printers.Single(one => one.Name == delivery.Target!.Member.Name);
        var cannotSay = !printer.SpeaksIpp || !printer.ListsJobs;
        return copy.CameOut > 0
            || (delivery.Outcome != Outcome.Printed && (cannotSay || copy.LostWithoutTrace || delivery.IsHeldThere));
    }

    private void Change(Func<Delivery, Delivery> change) => record = record!.Change(one => tamper(change(one)));

    private void Write(JobProgress next) => (record, synced) = (next, next.NeedsSync(record!) ? next : synced);

    private void Say(string text) => Story.Add($"{second}: {text}");
}
