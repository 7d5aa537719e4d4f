using System.Diagnostics;

namespace CupsBrowsed.Bench;

/// <summary>What the daemon costs while it merely runs.</summary>
internal static class Upkeep
{
    public static void Idle(Session session)
    {
        using var desktop = new Desktop(Contender.Ours);
        var crowd = Burst.Measure(desktop, session.Hundred, Session.Patience).Crowd;
        session.Original(() => session.OriginalHundred.Desktop);

        // cupsd saves its files half a minute after the last change, which is still part of the set-up.
        Thread.Sleep(TimeSpan.FromSeconds(35));
        var finishOriginal = session.Original(() =>
            Watch(session.OriginalHundred.Desktop, session.OriginalHundred.Burst.Crowd)
        );
        var finishOurs = Watch(desktop, crowd);
        Thread.Sleep(session.IdleTime);
        var (ours, original) = (finishOurs(), finishOriginal?.Invoke());
        var work = $"Idle for {session.IdleTime.TotalSeconds} s with {session.Hundred} printers";
        Table.Add(
            $"{work}: requests to printers",
            ours.ToPrinters,
            original?.ToPrinters,
            target: "none",
            met: ours.ToPrinters.Median == 0
        );
        Table.Add(
            $"{work}: requests to cupsd",
            ours.ToCupsd,
            original?.ToCupsd,
            target: "none",
            met: ours.ToCupsd.Median == 0
        );
        Table.Add($"{work}: multicast questions", ours.Questions, original?.Questions);
        Table.Add($"{work}: CPU", ours.Cpu, original?.Cpu, target: "under 0.05 %", met: ours.Cpu.Median < 0.05);
        Table.Add($"{work}: wake-ups", ours.WakeUps, original?.WakeUps);
    }

    public static void Restart(Session session)
    {
        var count = session.Hundred;
        using var desktop = new Desktop(Contender.Ours);
        Burst.Measure(desktop, count, Session.Patience);
        desktop.Settle();
        var writes = desktop.Cups.QueueWrites;
        var times = Sample.Of(session.Repeat(5, () =>
            {
                desktop.Daemon.Kill();
                var clock = Stopwatch.StartNew();
                desktop.Daemon.Start();
                Eventually.True(() =>
                    desktop.Host.CupsBrowsed("status", "--json").Output.AsSpan().Count("\"confirmed\"") >= count
                );
                var time = clock.Elapsed;
                desktop.Settle();
                return time;
            }));
        var ours = new Sample("", desktop.Cups.QueueWrites - writes);
        var original = session.Original(() =>
        {
            using var other = session.OriginalHundred.Desktop;
            var earlier = other.Cups.QueueWrites;
            other.Daemon.Kill();
            other.Daemon.Start();
            Thread.Sleep(session.Cap);
            return new Sample($"in its first {session.Cap.TotalSeconds} s", other.Cups.QueueWrites - earlier);
        });
        Table.Add(
            $"Restart after SIGKILL with {count} queues: queue writes",
            ours,
            original,
            target: "none",
            met: ours.Median == 0
        );
        Table.Add(
            $"Restart after SIGKILL with {count} queues: start to all confirmed",
            times,
            target: "within 1 s",
            met: times.Median <= 1
        );
    }

    public static void Memory(Session session)
    {
        foreach (var (kind, type) in new[] { ("plain-IPP", "_ipp._tcp"), ("TLS", "_ipps._tcp") })
        {
            var (ours, original) = (
                Usage(Contender.Ours, type),
                session.Original(() => Usage(Contender.Original, type))
            );
            var (peak, theirs) = (
                Of(ours, usage => usage.PeakResidentBytes)!,
                Of(original, usage => usage.PeakResidentBytes)
            );
            Table.Add(
                $"Peak resident memory, 10 {kind} printers",
                peak,
                theirs,
                target: "at most 1.25 × the original's",
                met: theirs is null ? null : peak.Median <= 1.25 * theirs.Median
            );
            Table.Add(
                "The same, at rest",
                Of(ours, usage => usage.ResidentBytes)!,
                Of(original, usage => usage.ResidentBytes)
            );
        }

        static Sample? Of(ProcessUsage[]? runs, Func<ProcessUsage, long> figure) =>
            runs is null ? null : Sample.OfBytes(runs.Select(figure));

        ProcessUsage[] Usage(Contender contender, string type) => session.Repeat(7, () =>
            {
                using var desktop = new Desktop(
                    contender,
                    contender == Contender.Ours ? Desktop.ShippedConfiguration : ""
                );
                var burst = Burst.Measure(desktop, 10, Eventually.Deadline, type: type);
                desktop.Settle();
                return burst.Time.Unfinished is null
                    ? desktop.Daemon.Usage
                    : throw new LabException($"Queues are missing: {burst.Time}");
            });
    }

    /// <summary>The first fifth of the time warms up; the second fifth is compared with the last.</summary>
    public static void Soak(Session session)
    {
        // Neither figure depends on speed, so both daemons run at once.
        var other = Task.Factory.StartNew(
            () => session.Original(() => Churn(Contender.Original, session.SoakTime)),
            TaskCreationOptions.LongRunning
        );
        var ours = Churn(Contender.Ours, session.SoakTime);
        var original = other.GetAwaiter().GetResult();
        var work = $"{session.SoakTime.TotalMinutes} minutes of printers coming and going";
        Table.Add(
            $"{work}: printers",
            new Sample("", 10 * ours.Count),
            original is null ? null : new Sample("", 10 * original.Count)
        );
        Compare("memory", "MiB", usage => usage.ResidentBytes / 1048576.0, "within 1 MiB", 1);
        Compare("descriptors", "", usage => usage.Descriptors, "within 2", 2);

        void Compare(string what, string unit, Func<ProcessUsage, double> figure, string slack, double allowed)
        {
            Table.Add($"{work}: {what} early", Fifth(ours, 1)!, Fifth(original, 1));
            Table.Add(
                $"{work}: {what} late",
                Fifth(ours, 4)!,
                Fifth(original, 4),
                target: $"flat: {slack} of early",
                met: Fifth(ours, 4)!.Median <= Fifth(ours, 1)!.Median + allowed
            );

            Sample? Fifth(List<ProcessUsage>? rounds, int index) =>
                rounds is null
                    ? null
                    : new Sample(
                        unit,
                        rounds.Skip(index * rounds.Count / 5).Take(Math.Max(1, rounds.Count / 5)).Select(figure)
                    );
        }
    }

    /// <summary>Ten printers come and go, under new names each round, so that anything kept for a name piles up.</summary>
    private static List<ProcessUsage> Churn(Contender contender, TimeSpan duration)
    {
        using var desktop = new Desktop(contender);
        var printers = Enumerable
            .Range(1, 10)
            .Select(number => desktop.Lab.AddPrinter($"Printer {number}", PrinterModel.DualFormat, Schemes.None))
            .ToArray();
        var mdns = desktop.Lab.Devices.Mdns;
        List<ProcessUsage> rounds = [];
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < duration)
        {
            var announced = mdns.AnnounceAll(
                printers.Select(printer =>
                    printer.Service().WithTxt($"UUID={Guid.NewGuid()}") with
                    {
                        Name = $"{printer.Name} round {rounds.Count}",
                    }
                )
            );
            Eventually.True(() => desktop.QueuesOnDisk.Length == printers.Length);
            mdns.Withdraw(announced);
            Eventually.True(() => desktop.QueuesOnDisk is []);
            rounds.Add(desktop.Daemon.Usage);
        }

        return rounds;
    }

    /// <summary>Starts counting, and returns the function that stops it.</summary>
    private static Func<Activity> Watch(Desktop desktop, Crowd crowd)
    {
        desktop.Settle();
        var (toPrinters, toCupsd, before, clock) = (
            crowd.Requests,
            desktop.Cups.Requests.Length,
            desktop.Daemon.Usage,
            Stopwatch.StartNew()
        );
        var questions = crowd.Questions;
        return () =>
            new Activity(
                new Sample("", crowd.Questions - questions),
                new Sample("", crowd.Requests - toPrinters),
                new Sample("", desktop.Cups.Requests.Length - toCupsd),
                new Sample("%", 100 * ((desktop.Daemon.Usage.Cpu - before.Cpu) / clock.Elapsed)),
                new Sample("a minute", desktop.Daemon.Usage.WakeUpsSince(before) / clock.Elapsed.TotalMinutes)
            );
    }

    private sealed record Activity(Sample Questions, Sample ToPrinters, Sample ToCupsd, Sample Cpu, Sample WakeUps);
}
