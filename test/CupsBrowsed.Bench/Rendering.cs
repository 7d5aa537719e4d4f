using System.Diagnostics;

namespace CupsBrowsed.Bench;

/// <summary>Long colour jobs at 600 dpi to raster printers, through our queue and through a hand-made one.</summary>
internal static class Rendering
{
    private const string Queue = "Printer";

    /// <summary>The backend's cap on renderers.</summary>
    private const int MostRenderers = 8;

    private static readonly (string Name, string Format)[] Formats =
    [
        ("Apple Raster", "image/urf"),
        ("PWG Raster", "image/pwg-raster"),
    ];

    public static void ThirtyPages(Session session)
    {
        var pages = session.Pages(30);
        foreach (var (name, format) in Formats)
        {
            using var ours = new Printing(Contender.Ours, format);
            using var byHand = new Printing(Contender.Nobody, format);
            foreach (
                var (kind, document) in new[]
                {
                    ("", TestDocument.Pdf(pages)),
                    (" full of text", TestDocument.FullPdf(pages)),
                }
            )
            {
                // They take turns, and the first round warms the caches.
                _ = Round();
                var rounds = session.Repeat(15, Round);
                var (last, theirLast) = (
                    Sample.Of(rounds.Select(r => r.Ours.Last)),
                    Sample.Of(rounds.Select(r => r.ByHand.Last))
                );
                var work = $"{pages} colour pages{kind}, {name}";
                Table.Add(
                    $"{work}: last page",
                    last,
                    null,
                    theirLast,
                    "1.5 × sooner than the limit",
                    1.5 * last.Median <= theirLast.Median
                );
                Table.AddWithin(
                    1,
                    $"{work}: first data",
                    Sample.Of(rounds.Select(round => round.Ours.First)),
                    null,
                    Sample.Of(rounds.Select(round => round.ByHand.First))
                );

                (Arrival Ours, Arrival ByHand) Round() => (ours.Print(document), byHand.Print(document));
            }
        }
    }

    /// <summary>Beyond this machine's cores, the time is modelled as a fixed part and a part that is shared out.</summary>
    public static void Cores(Session session)
    {
        var pages = session.Pages(30);
        var document = TestDocument.FullPdf(pages);
        using var ours = new Printing(Contender.Ours, Formats[0].Format);
        var times = new Dictionary<int, double>();
        var start = Sample.Of(session.Repeat(3, () => ours.Print(TestDocument.FullPdf(1)).First)).Median;
        for (var cores = 1; cores <= MostRenderers; cores *= 2)
        {
            var work = $"{pages} colour pages full of text, cupsd on {cores} {(cores == 1 ? "core" : "cores")}";
            if (cores <= Environment.ProcessorCount)
            {
                ours.Desktop.Host.Run("sh", "-c", $"taskset --cpu-list --pid 0-{cores - 1} $(pidof cupsd)");
                var sample = Sample.Of(session.Repeat(5, () => ours.Print(document).Last));
                times[cores] = sample.Median;
                Table.Add(work, sample);
            }
            else if (times.Count > 1)
            {
                // What passes before the first data is never shared, however the two measurements fall.
                var shared = Math.Min(2 * (times[1] - times[2]), times[1] - start);
                var longestShare = Math.Ceiling(pages / (double)cores) / pages;
                Table.Add($"{work} (modelled)", new Sample("s", times[1] - shared + (shared * longestShare)));
            }
        }
    }

    public static void ThreeHundredPages(Session session)
    {
        using var ours = new Printing(Contender.Ours, Formats[0].Format);
        var (few, many) = (session.Pages(30), session.Pages(300));
        var (shortJob, longJob) = (TestDocument.FullPdf(few), TestDocument.FullPdf(many));
        var shortTime = Sample.Of(session.Repeat(3, () => ours.Print(shortJob).Last / few));
        var longTime = Sample.Of(session.Repeat(1, () => ours.Print(longJob).Last / many));
        Table.Add($"Time for each of {few} pages full of text", shortTime);
        Table.Add(
            $"Time for each of {many}",
            longTime,
            target: $"no more than for each of {few}",
            met: longTime.Median <= shortTime.Median
        );

        // Slower than the renderers, so that all they make ahead has to wait.
        ours.Printer.PauseEachMegabyte = TimeSpan.FromMilliseconds(50);
        var (little, much) = (ours.PeakUse(shortJob), ours.PeakUse(longJob));
        Table.Add(
            $"Peak memory of backend and renderers, {few} pages to a slow printer",
            Sample.OfBytes(little.Memory)
        );
        Table.Add(
            $"The same, {many} pages",
            Sample.OfBytes(much.Memory),
            target: "within a tenth",
            met: much.Memory <= 1.1 * little.Memory
        );
        Table.Add($"Peak of temporary files, {few} pages to a slow printer", Sample.OfBytes(little.Files));
        Table.Add(
            $"The same, {many} pages",
            Sample.OfBytes(much.Files),
            target: "only copies of the PDF",
            met: much.Files - little.Files <= (1 + (2 * MostRenderers)) * (long)longJob.Length
        );
    }

    public static void Cancel(Session session)
    {
        using var ours = new Printing(Contender.Ours, Formats[0].Format);
        using var byHand = new Printing(Contender.Nobody, Formats[0].Format);
        var document = TestDocument.FullPdf(session.Pages(300));
        var rounds = session.Repeat(5, () =>
            (Ours: ours.TimeToCancel(document), ByHand: byHand.TimeToCancel(document))
        );
        var time = Sample.Of(rounds.Select(round => round.Ours));
        Table.Add(
            "cancel to the end of the last renderer",
            time,
            null,
            Sample.Of(rounds.Select(round => round.ByHand)),
            "within 0.2 s",
            time.Highest <= 0.2
        );
    }

    /// <summary>The times from <c>lp</c> to the first and the last byte at the printer.</summary>
    private sealed record Arrival(TimeSpan First, TimeSpan Last);

    /// <summary>A desktop with one queue to a colour printer of 600 dpi.</summary>
    private sealed class Printing : IDisposable
    {
        private int jobs;

        public Printing(Contender contender, string format)
        {
            Desktop = new Desktop(contender);
            Printer = Desktop.Lab.AddPrinter(
                Queue,
                PrinterModel.PdfOnly with
                {
                    Formats = [format],
                    Resolutions = [600],
                }
            );
            Printer.DiscardDocuments = true;
            if (contender == Contender.Nobody)
            {
                Desktop.Cups.AddQueue(Queue, Printer.Uri);
            }

            Desktop.Cups.WaitForQueue(Queue);
            Desktop.Settle();
        }

        public Desktop Desktop { get; }

        public EmulatedPrinter Printer { get; }

        public Arrival Print(byte[] document)
        {
            var number = Printer.Jobs.Count + 1;
            var sent = Submit(document);
            Eventually.True(() => Printer.Jobs.Count == number, Session.Patience);
            var job = Printer.Jobs[^1];
            Desktop.Cups.WaitForJob(jobs);
            return new Arrival(job.FirstDataAt!.Value - sent, job.ReceivedAt!.Value - sent);
        }

        public (long Memory, long Files) PeakUse(byte[] document)
        {
            var printing = Task.Run(() => Print(document));
            var peak = (Memory: 0L, Files: 0L);
            while (!printing.Wait(200))
            {
                var memory = Desktop
                    .Host.Try("ps", "-u", "lp", "-o", "rss=")
                    .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
                var files = Desktop.Host.Try("du", "--summarize", "--bytes", "/var/spool/cups/tmp").Output.Split('\t')[
                    0
                ];
                peak = (
                    Math.Max(peak.Memory, 1024 * memory.Sum(long.Parse)),
                    Math.Max(peak.Files, long.Parse(files, null))
                );
            }

            return peak;
        }

        public TimeSpan TimeToCancel(byte[] document)
        {
            var earlier = Printer.AllJobs.Count;
            Submit(document);
            Eventually.True(() => Printer.AllJobs.Count > earlier && Printer.AllJobs[^1].Length > 1 << 20);
            var renderers = Desktop.Host.Run("pidof", "gs").Split(' ', StringSplitOptions.TrimEntries);
            var clock = Stopwatch.StartNew();
            var job = IppAttribute.Uri("job-uri", $"ipp://localhost/jobs/{jobs}");
            Desktop.Cups.Send(
                IppMessage.Request(
                    IppOperation.CancelJob,
                    null,
                    job,
                    IppAttribute.Named("requesting-user-name", "root")
                )
            );

            // A process that has ended has no descriptors, even before it is reaped.
            while (
                renderers.Any(id => File.Exists(Desktop.Host.PathOf($"/proc/{id}/fdinfo/1")))
                && clock.Elapsed < Eventually.Deadline
            )
            {
                Thread.Sleep(1);
            }

            var time = clock.Elapsed;
            Eventually.True(() =>
                Desktop.Cups.Queue(Queue, "printer-state")!.GetInteger("printer-state") == (int)IppPrinterState.Idle
            );
            return time;
        }

        public void Dispose() => Desktop.Dispose();

        private DateTime Submit(byte[] document)
        {
            jobs++;
            return Desktop.Print(Queue, document);
        }
    }
}
