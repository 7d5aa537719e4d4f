namespace CupsBrowsed.Demo;

/// <summary>Shows the product at work: the commands that a user would type, and their real output.</summary>
internal sealed class Tour
{
    private const string ClusterLine = "Cluster Studio: Photo Laser Wide";

    private readonly SealedLab lab;
    private readonly LabHost desktop;
    private readonly LabProcess daemon;
    private int logLinesShown;

    public Tour(SealedLab lab)
    {
        this.lab = lab;
        Say("A desktop starts, in a network of its own: cupsd, Avahi and cups-browsed.");
        desktop = lab.StartClient("desktop");
        daemon = desktop.StartUnprivilegedDaemon(ClusterLine);
        daemon.WaitForLog("Ready");
        ShowLog();
    }

    public static void Say(string text) =>
        Console.WriteLine(Console.IsOutputRedirected ? $"\n{text}" : $"\n\e[1m{text}\e[0m");

    public void ShowOnePrinter()
    {
        Say("A printer is switched on: CUPS's ippeveprinter, on another host.");
        var printer = IppEvePrinter.Start(lab.AddHost("hallway"), "Hallway Printer");
        daemon.WaitForLog("Created queue Hallway_Printer");
        ShowLog();
        Type("lpstat", "-v");

        Say("We print a page.");
        Print("Hallway_Printer");
        Show($"It arrived at {printer.Host.Name}:{printer.Files[0]} as {Describe(printer.Documents[0])}.");

        Say("The printer is switched off, and its queue goes.");
        printer.Stop();
        daemon.WaitForLog("Removed queue Hallway_Printer");
        ShowLog();
    }

    public void ShowCluster()
    {
        Say($"Three unlike printers are switched on. The configuration says \"{ClusterLine}\".");
        EmulatedPrinter[] members =
        [
            lab.AddPrinter("Photo", PrinterModel.Photo),
            lab.AddPrinter("Laser", PrinterModel.Laser),
            lab.AddPrinter("Wide", PrinterModel.Wide),
        ];
        Eventually.True(() =>
            new[] { "PhotographicGlossy", "DuplexNoTumble", "*PageSize A2" }.All(desktop.Cups.Ppd("Studio").Contains)
        );
        Type("cups-browsed", "status");

        Say("The user picks features, and the job finds its printer.");
        PrintToCluster("-o", "media-type=photographic-glossy");
        PrintToCluster("-o", "sides=two-sided-long-edge");
        PrintToCluster("-o", "media=A2");

        Say("It can tell why, without printing.");
        Type("cups-browsed", "explain", "Studio", "-o", "sides=two-sided-long-edge");

        Say("Two of the three fail without a word. The next job still prints.");
        members[0].StopListening();
        members[1].Unplug();
        PrintToCluster();

        void PrintToCluster(params string[] options)
        {
            Print("Studio", options);
            var printer = members.MaxBy(member => member.Jobs.Max(job => job.ReceivedAt))!;
            Show($"It arrived at \"{printer.Name}\" as {Describe(printer.Jobs[^1].Document)}.");
        }
    }

    private static string Describe(PrintedDocument document) => $"{document.PageCount} page of {document.Format}";

    private static void Show(string text) =>
        Console.WriteLine($"  {text.TrimEnd().Replace("\n", "\n  ", StringComparison.Ordinal)}");

    private void Print(string queue, params string[] options)
    {
        Show($"$ {string.Join(' ', ["lp", "-d", queue, .. options])} < page.pdf");
        desktop.Cups.WaitForJob(desktop.Cups.Print(queue, TestDocument.Pdf(), options));
    }

    private void Type(params string[] words) => Show($"$ {string.Join(' ', words)}\n{desktop.Run(words)}");

    private void ShowLog()
    {
        var lines = daemon.LogLines();
        Show(string.Join('\n', lines.Skip(logLinesShown).Select(line => $"log: {line}")));
        logLinesShown = lines.Length;
    }
}
