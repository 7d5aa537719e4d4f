using CupsBrowsed.LabTests.Backend;

namespace CupsBrowsed.LabTests.Jobs;

/// <summary>A desktop whose queues lead to printers that share no code with the product.</summary>
public abstract class JobTest : LabTest
{
    protected const string Records = "/var/cache/cups/implicitclass";

    protected LabHost Client => field ??= Lab.StartClient(avahi: false, cups: Options);

    protected CupsdOptions? Options { get; set; }

    /// <summary>For <see cref="BarePrinter.OnDocument"/>: the job prints until the test finishes it.</summary>
    protected static void KeepPrinting(BareJob job) => job.State = 5;

    private protected (RoutedQueue Queue, BarePrinter Printer) AddQueue(string name, PrinterModel? model = null)
    {
        var (queue, printers) = AddCluster(name, model, name);
        return (queue, printers[0]);
    }

    private protected (RoutedQueue Queue, BarePrinter[] Printers) AddCluster(
        string name,
        PrinterModel? model,
        params string[] members
    )
    {
        var places = Array.ConvertAll(members, member => new EmulatedPrinter(
            Lab.Devices,
            member,
            model ?? PrinterModel.PdfOnly,
            Lab.Devices.NextDeviceAddress()
        ));
        return (new RoutedQueue(Client, name, places), Array.ConvertAll(places, place => new BarePrinter(place)));
    }

    /// <summary>As systemd does it: the signal goes to cupsd, and at once to all that it has started.</summary>
    protected void RestartCupsdWithItsChildren(Action? meanwhile = null)
    {
        Client.Try(["kill", "-TERM", .. ProcessIds("cupsd"), .. ProcessIds("implicitclass")]);
        Client.Cups.WaitForExit();
        meanwhile?.Invoke();
        Client.Cups.Start();
    }

    /// <summary>The host has a process namespace of its own, so these are all this lab's.</summary>
    protected string[] ProcessIds(string name) =>
        Client.Try("pgrep", "-x", name).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    protected int PrintFiles(string queue, params int[] pageCounts)
    {
        Array.ForEach(pageCounts, pages => Client.WriteFile($"/tmp/{pages}.pdf", TestDocument.Pdf(pages)));
        return Client.Cups.Print(queue, [], pageCounts.Select(pages => $"/tmp/{pages}.pdf"));
    }
}
