namespace CupsBrowsed.LabTests.Directives;

/// <summary>Steps that the tests of directives and sources share.</summary>
internal static class Outcomes
{
    /// <summary>Stops the daemon, which takes its queues along, and starts it with another configuration file.</summary>
    public static void RestartWith(this LabProcess daemon, string configuration)
    {
        if (daemon.IsRunning)
        {
            daemon.WaitForLog("Ready");
            Assert.That(daemon.Stop(), Is.Zero);
        }

        // On a busy machine the time for a stop can run out first. A daemon without sources clears up the rest.
        if (daemon.LogLines("stay for the next run").Length > 0)
        {
            daemon.Host.CupsBrowsed("-c", "/dev/null", "-o", "BrowseProtocols=none");
        }

        daemon.Host.WriteFile(Daemons.ConfigurationFile, configuration);
        daemon.Start();
    }

    public static void ReloadWith(this LabProcess daemon, string configuration)
    {
        daemon.WaitForLog("Ready");
        var reloads = daemon.LogLines("Reloaded").Length;
        daemon.Host.WriteFile(Daemons.ConfigurationFile, configuration);
        daemon.Send(Signal.Hup);
        Eventually.True(() => daemon.LogLines("Reloaded").Length > reloads);
    }

    /// <summary>Waits until the host has exactly these queues.</summary>
    public static void WaitForQueues(this LabHost host, params string[] queues) =>
        Eventually.True(
            () => host.Cups.Queues.ToHashSet().SetEquals(queues),
            what: $"exactly the queues [{string.Join(", ", queues)}] on {host.Name}"
        );

    /// <summary>Waits until each of the printers is refused for a reason that names the cause.</summary>
    public static void WaitForSkips(this LabProcess daemon, string cause, params IEnumerable<string> printers)
    {
        foreach (var printer in printers)
        {
            daemon.WaitForLog($"Skipped \"{printer}", cause);
        }
    }

    /// <summary>Has a real cupsd share a queue, and returns the printer behind it, which is not announced.</summary>
    public static EmulatedPrinter Share(this LabHost server, string queue, params IEnumerable<string> arguments)
    {
        var printer = server.Lab.AddPrinter($"behind {queue} on {server.Name}", announce: Schemes.None);
        server.Cups.AddQueue(queue, printer.Uri, arguments: arguments);
        return printer;
    }

    public static void PrintsAPage(this LabHost client, string queue, EmulatedPrinter printer)
    {
        var earlier = printer.Jobs.Count;
        client.Cups.WaitForQueue(queue);
        client.Cups.Print(queue, TestDocument.Pdf(1));
        Assert.That(printer.WaitForJob(earlier + 1).Document.PageTexts, Is.EqualTo(["Page 1"]));
    }

    public static int Count(this EmulatedPrinter printer, IppOperation operation) =>
        printer.Requests.Count(request => request.Operation == operation);

    public static bool IsShared(this LabHost host, string queue) =>
        host.Cups.WaitForQueue(queue).GetBoolean("printer-is-shared") == true;

    /// <summary>A printer that announces itself as a queue of a CUPS server, which is far cheaper than a real one.</summary>
    public static EmulatedPrinter AddCupsQueue(this SealedLab lab, string queue, string server)
    {
        var printer = lab.AddPrinter($"{queue} @ {server}", announce: Schemes.None);
        printer.HostName = $"{server}.local";
        lab.Devices.Mdns.Announce(printer.Service().WithTxt($"rp=printers/{queue}", "printer-type=0x1046"));
        return printer;
    }
}
