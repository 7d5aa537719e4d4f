namespace CupsBrowsed.Bench;

/// <summary>From <c>lp</c> to the printer.</summary>
internal static class Jobs
{
    private static readonly TimeSpan JobTime = TimeSpan.FromSeconds(2);

    /// <summary>What a daemon does after a job must not fall on the next contender's.</summary>
    private static readonly TimeSpan Aftermath = TimeSpan.FromMilliseconds(150);

    public static void Latency(Session session)
    {
        (string, PrinterModel, Schemes)[] printers =
        [
            ("PDF printer", PrinterModel.PdfOnly, Schemes.Ipp),
            ("raster printer", PrinterModel.RasterOnly, Schemes.Ipp),
            ("PDF printer with TLS", PrinterModel.PdfOnly, Schemes.Both),
        ];
        foreach (var (kind, model, schemes) in printers)
        {
            using var byHand = new Desktop(Contender.Nobody);
            using var ours = new Desktop(Contender.Ours);
            var (ourPrinter, itsPrinter) = (
                ours.Lab.AddPrinter("Printer", model, schemes),
                byHand.Lab.AddPrinter("Printer", model)
            );
            var scheme = schemes == Schemes.Ipp ? "ipp" : "ipps";
            byHand.Cups.AddQueue("Printer", scheme + itsPrinter.Uri["ipp".Length..]);
            byHand.Cups.WaitForQueue("Printer");
            ours.Cups.WaitForQueue("Printer");
            ours.Settle();

            // They take turns, so that a slow spell of the machine falls on both alike. The first round warms the caches.
            _ = Round();
            var rounds = session.Repeat(150, Round);
            Table.AddWithin(
                1,
                $"lp to the document at a {kind}",
                Sample.Of(rounds.Select(round => round.Ours)),
                schemes == Schemes.Ipp ? session.Original(() => LatencyOfOriginal(session, model)) : null,
                Sample.Of(rounds.Select(round => round.ByHand))
            );

            (TimeSpan Ours, TimeSpan ByHand) Round() => (PrintOne(ours, ourPrinter), PrintOne(byHand, itsPrinter));
        }
    }

    public static void Cluster(Session session) =>
        Table.AddWithin(
            1.15,
            "Nine 2 s jobs on a cluster of three",
            Sample.Of(session.Repeat(3, () => NineJobs(Contender.Ours))),
            session.Original(() => Sample.Of(NineJobs(Contender.Original))),
            Sample.Of(3 * JobTime)
        );

    /// <summary>Apart from the other two, or its long turn would always come before the same one of them.</summary>
    private static Sample LatencyOfOriginal(Session session, PrinterModel model)
    {
        using var desktop = new Desktop(Contender.Original);
        var printer = desktop.Lab.AddPrinter("Printer", model);
        desktop.Cups.WaitForQueue("Printer");
        desktop.Settle();
        PrintOne(desktop, printer);
        return Sample.Of(session.Repeat(21, () => PrintOne(desktop, printer)));
    }

    private static TimeSpan PrintOne(Desktop desktop, EmulatedPrinter printer)
    {
        var number = printer.Jobs.Count + 1;
        var sent = desktop.Print("Printer");
        var arrived = printer.WaitForJob(number).ReceivedAt!.Value;
        desktop.Cups.WaitForJob(number);
        Thread.Sleep(Aftermath);
        return arrived - sent;
    }

    private static TimeSpan NineJobs(Contender contender)
    {
        using var desktop = new Desktop(contender, "Cluster Pool: One Two Three");
        EmulatedPrinter[] members =
        [
            desktop.Lab.AddPrinter("One"),
            desktop.Lab.AddPrinter("Two"),
            desktop.Lab.AddPrinter("Three"),
        ];
        Array.ForEach(members, member => member.PrintDuration = JobTime);
        desktop.Cups.WaitForQueue("Pool");
        Eventually.True(() => members.All(member => member.Requests.Count > 0));
        desktop.Settle();

        var sent = Enumerable.Range(0, 9).Select(_ => desktop.Print("Pool")).ToArray();
        var jobs = members.SelectMany(member => member.Jobs);
        Eventually.True(() => jobs.Count(job => job.State == IppJobState.Completed) == sent.Length);
        return jobs.Max(job => job.EndedAt!.Value) - sent[0];
    }
}
