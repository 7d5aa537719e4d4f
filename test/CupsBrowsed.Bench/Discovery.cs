using System.Diagnostics;

namespace CupsBrowsed.Bench;

/// <summary>From announcements to queues.</summary>
internal static class Discovery
{
    private static readonly (Contender Contender, string Name)[] Browsers =
    [
        (Contender.Ours, "Avahi"),
        (Contender.OursWithoutAvahi, "built-in browser"),
    ];

    public static void FirstQueue(Session session)
    {
        var ours = OneByOne(Contender.Ours);
        var original = session.Original(() => OneByOne(Contender.Original));
        using var alone = new Desktop(Contender.Nobody);
        var limit = Sample.Of(Limit.AddQueues(alone.Cups, Enumerable.Repeat(Limit.CupsPpd, session.Runs(9))));
        Table.Add(
            "Announcement to usable queue",
            ours,
            original,
            limit,
            "10 × faster than the original",
            original is null ? null : original.Median >= 10 * ours.Median
        );

        Sample OneByOne(Contender contender)
        {
            using var desktop = new Desktop(contender);
            var count = 0;
            return Sample.Join(session.Repeat(9, () =>
                {
                    var printer = desktop.Lab.AddPrinter($"Printer {++count}", PrinterModel.DualFormat, Schemes.None);
                    _ = printer.Host.Mdns;
                    Thread.Sleep(contender == Contender.Original ? 1500 : 300);
                    var clock = Stopwatch.StartNew();
                    printer.Announce();
                    return desktop.TimeUntilQueues(count, clock, Session.Patience);
                }));
        }
    }

    public static void Hundred(Session session)
    {
        var count = session.Hundred;

        // They take turns, so that a slow spell of the machine falls on all alike.
        var rounds = session.Repeat(11, Round);
        var results = Browsers.Select((_, index) => rounds.Select(round => round.Bursts[index]).ToArray()).ToArray();
        var limit = Sample.Of(rounds.Select(round => round.Limit));
        var original = session.Original(() => session.OriginalHundred.Burst);
        Table.AddWithin(1.5, $"{count} printers at once, Avahi", TimeOf(results[0]), original?.Time, limit);
        Table.AddWithin(1.5, $"{count} printers at once, built-in browser", TimeOf(results[1]), null, limit);
        Table.Add(
            $"Own CPU time for {count} printers",
            Sample.Of(results[0].Select(burst => burst.Cpu)),
            original is null ? null : Sample.Of(original.Cpu)
        );
        foreach (var other in results[0][0].OthersCpu.Keys)
        {
            Table.Add($"CPU time meanwhile of {other}", Sample.Of(results[0].Select(burst => burst.OthersCpu[other])));
        }

        (Burst[] Bursts, TimeSpan Limit) Round()
        {
            Burst[] bursts = [.. Browsers.Select(browser => Burst.Measure(browser.Contender, count, Session.Patience))];
            return (bursts, Limit.ForQueues(bursts[0].Ppds));
        }
    }

    public static void Thousand(Session session)
    {
        var count = session.Thousand;
        var original = session.Original(() => Burst.Measure(Contender.Original, count, session.Cap));
        Sample? limit = null;
        foreach (var (contender, browser) in Browsers)
        {
            var few = session.Repeat(3, () => Burst.Measure(contender, session.Hundred, Session.Patience));
            var many = session.Repeat(1, () => Burst.Measure(contender, count, Session.Patience));
            var (cpuOfFew, cpuOfMany) = (CpuForEach(few), CpuForEach(many));
            var memory = Sample.OfBytes(many.Select(burst => burst.PeakBytes));
            Table.AddWithin(
                1.5,
                $"{count} printers at once, {browser}",
                TimeOf(many),
                contender == Contender.Ours ? original?.Time : null,
                limit ??= Sample.Of(Limit.ForQueues(many[0].Ppds))
            );
            Table.Add($"Own CPU time for each of {session.Hundred} printers, {browser}", cpuOfFew);
            Table.Add(
                $"Own CPU time for each of {count} printers, {browser}",
                cpuOfMany,
                target: $"no more than for each of {session.Hundred}",
                met: cpuOfMany.Median <= cpuOfFew.Median
            );
            Table.Add(
                $"Peak resident memory, {count} printers, {browser}",
                memory,
                target: "under 40 MiB",
                met: memory.Highest < 40
            );
        }
    }

    public static void Corpus(Session session)
    {
        PrinterModel[] models =
        [
            .. Repository
                .CorpusFiles("printers")
                .Select(File.ReadAllBytes)
                .Where(DescribesRasterPrinter)
                .Select(PrinterModel.Replay),
        ];
        if (models is [])
        {
            Console.Error.WriteLine(
                "The row corpus is skipped: the real printers' replies are not beside the repository."
            );
            return;
        }

        var ours = session.Repeat(3, () => Measure(Contender.Ours, Session.Patience));
        var limit = Sample.Of(session.Repeat(3, () => Limit.ForQueues(ours[0].Ppds)));
        var original = session.Original(() => Measure(Contender.Original, session.Cap));
        Table.AddWithin(
            1.5,
            $"{session.Hundred} printers at once, replies of {models.Length} real models",
            TimeOf(ours),
            original?.Time,
            limit
        );

        Burst Measure(Contender contender, TimeSpan cap) =>
            Burst.Measure(contender, session.Hundred, cap, index => models[index % models.Length]);
    }

    private static bool DescribesRasterPrinter(byte[] reply)
    {
        try
        {
            var printer = IppReader.Read(reply).Attributes(IppGroupTag.Printer);
            return printer.Contains("urf-supported")
                && printer.Contains("media-supported")
                && !printer.Contains("cups-version");
        }
        catch (IppException)
        {
            return false;
        }
    }

    private static Sample TimeOf(Burst[] bursts) => Sample.Join([.. bursts.Select(burst => burst.Time)]);

    private static Sample CpuForEach(Burst[] bursts) =>
        new("ms", bursts.Select(burst => burst.Cpu.TotalMilliseconds / burst.Crowd.Printers.Count));
}
