using System.Diagnostics;

namespace CupsBrowsed.Bench;

/// <summary>BrowsePoll of a large server. The time that the server took to add its queues is the limit.</summary>
internal static class Polling
{
    public static void Measure(Session session)
    {
        using var lab = new SealedLab();
        var count = session.PolledQueues;
        var server = lab.StartServer(avahi: false, cups: Desktop.Quiet);
        var printer = lab.AddPrinter("Behind", PrinterModel.DualFormat, Schemes.None);
        var limit = Sample.Of(
            Limit
                .AddQueues(server.Cups, Enumerable.Repeat(Limit.CupsPpd, count), printer.Uri, shared: true)
                .Aggregate((sum, time) => sum + time)
        );

        var runs = session.Repeat(1, () => Poll(Contender.Ours, Session.Patience));
        var ours = new Result(
            Sample.Join([.. runs.Select(run => run.First)]),
            Sample.Join([.. runs.Select(run => run.All)]),
            Sample.Join([.. runs.Select(run => run.Job)])
        );
        var original = session.Original(() => Poll(Contender.Original, session.Cap));
        Table.Add(
            $"BrowsePoll of {count} queues: the first",
            ours.First,
            original?.First,
            target: "within 1 s",
            met: ours.First.Median <= 1
        );
        Table.AddWithin(1.5, $"BrowsePoll of {count} queues: all", ours.All, original?.All, limit);
        Table.Add(
            "A job sent meanwhile, lp to the printer",
            ours.Job,
            original?.Job,
            target: "arrives before the last queue",
            met: ours.First.Median + ours.Job.Median < ours.All.Median
        );

        Result Poll(Contender contender, TimeSpan cap)
        {
            var desktop = new Desktop(lab, contender);
            var earlierJobs = printer.Jobs.Count;
            var clock = Stopwatch.StartNew();
            desktop.StartDaemon($"BrowseRemoteProtocols none\nBrowsePoll {server.Address}");
            var first = desktop.TimeUntilQueues(1, clock, cap);
            DateTime? sent = desktop.UsableQueues() is [var queue, ..] ? desktop.Print(queue) : null;
            var all = desktop.TimeUntilQueues(count, clock, cap);
            SpinWait.SpinUntil(() => printer.Jobs.Count > earlierJobs || clock.Elapsed > cap);
            desktop.Daemon.Kill();
            desktop.Cups.Kill();
            return new Result(
                first,
                all,
                printer.Jobs.ElementAtOrDefault(earlierJobs)?.ReceivedAt - sent is { } time
                    ? Sample.Of(time)
                    : new Sample("s", Math.Round(cap.TotalSeconds - first.Median)) { Unfinished = "not there by then" }
            );
        }
    }

    private sealed record Result(Sample First, Sample All, Sample Job);
}
