using System.Collections.Concurrent;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>A network of throwaway hosts with no way out. It ends when disposed, or with the process that made it.</summary>
public sealed class SealedLab : IDisposable
{
    private readonly ConcurrentStack<IDisposable> owned = [];
    private readonly ConcurrentQueue<(string Title, Func<string> Read)> logs = [];
    private readonly Lazy<LabHost> devices;
    private int hosts;
    private int links;

    public SealedLab()
    {
        if (!Environment.IsPrivilegedProcess)
        {
            throw new LabException("The lab makes namespaces and mounts, so it must run as root.");
        }

        Switch = Own(Namespaces.ForSwitch());
        Lan = AddLink();
        devices = new(() => AddHost("devices"));
    }

    /// <summary>The link that hosts join unless told otherwise.</summary>
    public LabLink Lan { get; }

    /// <summary>The host on <see cref="Lan"/> that carries the printers of <see cref="AddPrinter"/>.</summary>
    public LabHost Devices => devices.Value;

    internal Namespaces Switch { get; }

    public LabLink AddLink() => new(this, Interlocked.Increment(ref links));

    /// <summary>A host on <see cref="Lan"/> that runs nothing yet.</summary>
    public LabHost AddHost(string name, Addressing addressing = Addressing.Dual)
    {
        var host = AddUnconnectedHost(name);
        host.Connect(Lan, addressing);
        return host;
    }

    public LabHost AddUnconnectedHost(string name) => new(this, name, Interlocked.Increment(ref hosts));

    /// <summary>A desktop: D-Bus, Avahi and a cupsd that shares nothing. The daemon is not started.</summary>
    public LabHost StartClient(string name = "client", bool avahi = true, CupsdOptions? cups = null)
    {
        var host = AddHost(name);
        if (avahi)
        {
            host.StartAvahi();
        }

        host.StartCups(cups);
        return host;
    }

    /// <summary>A print server, whose cupsd is open to the network and announces its shared queues through Avahi.</summary>
    public LabHost StartServer(string name = "server", bool avahi = true, CupsdOptions? cups = null) =>
        StartClient(name, avahi, (cups ?? new CupsdOptions()) with { Sharing = true });

    /// <summary>Switches on an emulated printer, with an IPv4 address of its own on <see cref="Lan"/>.</summary>
    public EmulatedPrinter AddPrinter(string name, PrinterModel? model = null, Schemes announce = Schemes.Ipp)
    {
        var printer = new EmulatedPrinter(Devices, name, model ?? PrinterModel.PdfOnly, Devices.NextDeviceAddress());
        printer.Listen();
        printer.Announce(announce);
        return printer;
    }

    /// <summary>Disposes of something when the lab ends, before all that was made earlier.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Push(resource);
        return resource;
    }

    /// <summary>Adds a section to <see cref="Report"/>.</summary>
    public void AddLog(string title, Func<string> read) => logs.Enqueue((title, read));

    /// <summary>The end of every log in the lab.</summary>
    public string Report(int linesEach = int.MaxValue)
    {
        var report = new StringBuilder();
        foreach (var (title, read) in logs)
        {
            if (read().TrimEnd() is { Length: > 0 } text)
            {
                report
                    .Append("===== ")
                    .AppendLine(title)
                    .AppendJoin('\n', text.Split('\n').TakeLast(linesEach))
                    .AppendLine();
            }
        }

        return report.ToString();
    }

    public void Dispose()
    {
        while (owned.TryPop(out var resource))
        {
            resource.Dispose();
        }
    }
}
