using CupsBrowsed.LabTests.Platforms;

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

    /// <summary>
    /// Left out are the replies that are too short for CUPS to make a queue of, and CUPS servers, to which a hand-made
    /// queue leaves all.
    /// </summary>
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
        SystemQuirks.RequireHandMadeQueueFor(twin.Description);
        client.StartDaemon();

        // Without SNMP, which is slow, the backend of CUPS 2.4.2 crashes in a Print-Job request.
        var operations = twin
            .Description.GetIntegers("operations-supported")
            .Select(code => (IppOperation)code)
            .ToList();
        var hasCreateJob =
            operations.Contains(IppOperation.CreateJob) && operations.Contains(IppOperation.SendDocument);
        client.Cups.AddQueue("hand", $"{twin.Uri}?snmp={!hasCreateJob}&waitjob=false&waitprinter=false", shared: false);
        client.Cups.WaitForQueue("Ours");
        client.Run("cupstestppd", "/etc/cups/ppd/Ours.ppd");

        // Scripts and saved settings hold the names of the PPDs that were there before ours.
        string[] earlierPpds = [client.Cups.Ppd("hand"), client.Run("driverless", "cat", printer.Uri)];
        List<string> problems = [.. earlierPpds.SelectMany(ppd => MissingNames(client.Cups.Ppd("Ours"), ppd))];
        foreach (var job in earlierPpds.SelectMany(ppd => PaperJob.OnSizesOnlyIn(ppd, client.Cups.Ppd("Ours"))))
        {
            problems.AddRange(Comparison.ProblemsOf(job, printer.Description, Print(printer, job)));
        }

        foreach (
            var job in PaperJob.For(client.Cups.Ppd("hand"), printer.Description).Take(InFull ? int.MaxValue : Sample)
        )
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
            var next = device.Jobs.Count + 1;
            Dialogs.Print(client.Cups, device.Name, job);
            return Printout.Of(device, device.WaitForJob(next));
        }
    }

    private static bool IsPrinter(string file)
    {
        var reply = File.ReadAllBytes(file).AsSpan();
        return reply.IndexOf("document-format-supported"u8) >= 0
            && reply.IndexOf("media-supported"u8) >= 0
            && reply.IndexOf("application/vnd.cups-"u8) < 0;
    }

    /// <summary>Their further colour models are accepted as our two, and their qualities may not be the printer's.</summary>
    private static IEnumerable<string> MissingNames(string ours, string theirs) =>
        from option in Dialogs.Defaults(theirs).Keys
        let offered = Dialogs.Choices(ours, option)
        from choice in Dialogs.Choices(theirs, option).Except(offered, StringComparer.OrdinalIgnoreCase)
        where offered is [] || option is not ("PageSize" or "ColorModel" or "cupsPrintQuality")
        select $"an earlier PPD offers {option}={choice}";
}
