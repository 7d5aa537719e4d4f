using System.Diagnostics;

namespace CupsBrowsed.Bench;

/// <summary>How much time failing printers cost.</summary>
internal static class Faults
{
    private static readonly (string Name, Action<EmulatedPrinter> Start)[] Failures =
    [
        ("refuse connections", printer => printer.StopListening()),
        ("are jammed", printer => printer.StateReasons = ["media-jam-error"]),
        ("die while receiving", printer => printer.Fault = Fault.DieWhileReceiving),
        ("never answer", printer => printer.Fault = Fault.NeverAnswer),
        ("answer, but not to a new job", printer =>
            printer.FaultFor = request => request.Operation == IppOperation.CreateJob ? Fault.NeverAnswer : Fault.None
        ),
        ("hang on the document", printer =>
            printer.FaultFor = request => request.CarriesDocument ? Fault.NeverAnswer : Fault.None
        ),
    ];

    public static void Measure(Session session)
    {
        Failover(session);
        var runs = session.Repeat(3, AmongBadPrinters);
        Add(
            "Announcement to queue beside 40 silent printers and 12 that send nonsense",
            Sample.Of(runs.Select(run => run.Queue)),
            3
        );
        Add("Stopping the daemon meanwhile", Sample.Of(runs.Select(run => run.Stop)), 2);
    }

    private static void Failover(Session session)
    {
        using var desktop = new Desktop(Contender.Ours, "Cluster Pool: A B C");
        var members = Array.ConvertAll(["A", "B", "C"], name => desktop.Lab.AddPrinter(name));
        var (sound, jobs) = (members[2], 0);
        desktop.Cups.WaitForQueue("Pool");
        desktop.Settle();

        foreach (var (name, start) in Failures)
        {
            Array.ForEach(members[..2], start);
            var times = session.Repeat(3, () => ArrivalAfter(desktop.Print("Pool")));
            Add($"lp to the third member when two {name}", Sample.Of(times), 2);
            Array.ForEach(members, member => member.Mend());
        }

        Add("A member's return to the waiting job's arrival", Sample.Of(session.Repeat(3, AfterSilence)), 5);

        TimeSpan AfterSilence()
        {
            Array.ForEach(members, member => member.Fault = Fault.NeverAnswer);
            desktop.Print("Pool");

            // Its pace of asking has slowed by then, and each run meets another phase of it.
            Thread.Sleep(TimeSpan.FromSeconds(8 + (0.7 * (jobs % 3))));
            sound.Mend();
            return ArrivalAfter(DateTime.UtcNow);
        }

        TimeSpan ArrivalAfter(DateTime start)
        {
            var arrived = sound.WaitForJob(++jobs).ReceivedAt!.Value;
            desktop.Cups.WaitForJob(jobs);
            return arrived - start;
        }
    }

    private static (TimeSpan Queue, TimeSpan Stop) AmongBadPrinters()
    {
        using var desktop = new Desktop(Contender.Ours);
        var crowd = new Crowd(desktop.Host, 52);
        foreach (var (index, printer) in crowd.Printers.Index())
        {
            printer.Fault = index < 40 ? Fault.NeverAnswer : Fault.Nonsense;
        }

        var good = desktop.Lab.AddPrinter("Good", announce: Schemes.None);
        _ = good.Host.Mdns;
        crowd.Announce();
        var clock = Stopwatch.StartNew();
        good.Announce();
        desktop.Cups.WaitForQueue("Good");
        var queue = clock.Elapsed;
        clock.Restart();
        desktop.Daemon.Stop();
        return (queue, clock.Elapsed);
    }

    /// <summary>These are promises for every case, so the slowest run is judged.</summary>
    private static void Add(string work, Sample time, int seconds) =>
        Table.Add(work, time, target: $"within {seconds} s", met: time.Highest <= seconds);
}
