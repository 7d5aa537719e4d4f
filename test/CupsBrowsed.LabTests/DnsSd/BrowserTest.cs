using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.DnsSd;

/// <summary>The values of <c>DnsSdBrowser</c>.</summary>
public enum Browser
{
    Avahi,
    BuiltIn,
}

public abstract class BrowserTest : LabTest
{
    /// <summary>Longer than a goodbye and the grace after it take together.</summary>
    protected static readonly TimeSpan PastTheGrace = TimeSpan.FromSeconds(5);

    /// <summary>Forcing the browser keeps the other one from hiding its faults.</summary>
    protected static LabProcess StartDaemon(LabHost client, Browser browser, string configuration = "") =>
        client.StartDaemon($"DnsSdBrowser {browser}\n{configuration}", "-d");

    /// <summary>Beside Avahi, the daemon listens only on the one link with printers; by itself, on loopback as well.</summary>
    protected static bool UsesBuiltInBrowser(LabProcess daemon) => MulticastSockets(daemon) > 1;

    /// <summary>Those bound to 224.0.0.251:5353. Avahi binds the wildcard address.</summary>
    protected static int MulticastSockets(LabProcess daemon) =>
        File.ReadAllText($"/proc/{daemon.ProcessId}/net/udp").AsSpan().Count("FB0000E0:14E9");

    protected static ReceivedJob PrintTo(EmulatedPrinter printer, LabHost client)
    {
        var number = printer.Jobs.Count + 1;
        client.Cups.WaitForQueue(printer.Name);
        client.Cups.WaitForJob(client.Cups.Print(printer.Name, TestDocument.Pdf(1)));
        Assert.That(printer.Jobs, Has.Count.EqualTo(number));
        return printer.Jobs[^1];
    }

    protected static string RouteOf(LabHost client, string queue) =>
        client.ReadFile(RouteFile.PathFor("/var/lib/cups-browsed", queue));

    protected LabHost StartClient(Browser browser) => Lab.StartClient(avahi: browser == Browser.Avahi);
}
