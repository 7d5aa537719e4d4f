namespace CupsBrowsed.LabTests.Paper;

/// <summary>
/// Prints the same jobs on our queue and on one made with <c>lpadmin -m everywhere</c>, and compares the paper.
/// </summary>
public class HandMadeQueueTests : LabTest
{
    private const int Sample = 5;

    /// <summary><c>make paper</c> sets this.</summary>
    private static readonly bool InFull = Environment.GetEnvironmentVariable("PAPER") is "all";

    private static readonly Dictionary<string, PrinterModel> Invented = new()
    {
        ["inkjet"] = PaperPrinters.Inkjet,
        ["flipping"] = PaperPrinters.Flipping,
        ["laser"] = PaperPrinters.Laser,
        ["rotating"] = PaperPrinters.PwgRaster("rotated"),
        ["tumbling"] = PaperPrinters.PwgRaster("manual-tumble"),
    };

    /// <summary>Left out are the replies that name no format, and CUPS servers, to which a hand-made queue leaves all.</summary>
    private static IEnumerable<string> Printers() =>
        InFull
            ? Invented.Keys.Concat(
                Repository.CorpusFiles("printers").Where(IsPrinter).Select(file => Path.GetFileName(file))
            )
            : Invented.Keys.Take(3);

    [TestCaseSource(nameof(Printers))]
    public void The_paper_differs_only_where_a_standard_is_on_our_side(string name)
    {
        var model = Invented.GetValueOrDefault(name)
            ?? PrinterModel.Replay(File.ReadAllBytes(Path.Combine(Corpus, "printers", name)));
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Ours", model);

        // A printer that has a hand-made queue gets none of ours.
        var twin = Lab.AddPrinter("hand", model, Schemes.None);
        client.StartDaemon();
        client.Cups.AddQueue("hand", $"{twin.Uri}?snmp=false&waitjob=false&waitprinter=false", shared: false);
        client.Cups.WaitForQueue("Ours");
        client.Run("cupstestppd", "/etc/cups/ppd/Ours.ppd");

        List<string> problems = [.. MissingNames(client.Cups.Ppd("Ours"), client.Cups.Ppd("hand"), "CUPS")];
        problems.AddRange(
            MissingNames(client.Cups.Ppd("Ours"), client.Run("driverless", "cat", printer.Uri), "the original")
        );
        foreach (var job in PaperJob.For(client.Cups.Ppd("hand")).Take(InFull ? int.MaxValue : Sample))
        {
            var comparison = new Comparison(job, printer.Description, Print(printer, job), Print(twin, job));
            problems.AddRange(comparison.Problems);
            foreach (var difference in InFull ? comparison.ExplainedDifferences : [])
            {
                TestContext.Progress.WriteLine($"{name}: {difference}");
            }
        }

        Assert.That(problems.Count, Is.Zero, string.Join('\n', problems));

        Printout Print(EmulatedPrinter device, PaperJob job)
        {
            var (queue, next) = (device.Name, device.Jobs.Count + 1);
            client.Cups.Print(
                queue,
                job.Document,
                ["-n", $"{job.Copies}", .. job.Dialog(client.Cups.Ppd(queue), job.Chosen)]
            );
            return Printout.Of(device, device.WaitForJob(next));
        }
    }

    private static bool IsPrinter(string file)
    {
        var reply = File.ReadAllBytes(file).AsSpan();
        return reply.IndexOf("document-format-supported"u8) >= 0 && reply.IndexOf("application/vnd.cups-"u8) < 0;
    }

    /// <summary>Scripts and saved settings hold the options and sizes of the PPDs that were there before ours.</summary>
    private static IEnumerable<string> MissingNames(string ours, string theirs, string whose)
    {
        var options = Dialogs.Defaults(theirs).Keys.Except(Dialogs.Defaults(ours).Keys);
        var sizes = Dialogs.Choices(theirs, "PageSize").Except(Dialogs.Choices(ours, "PageSize"));
        return options.Concat(sizes).Select(name => $"only {whose} offers {name}");
    }
}
