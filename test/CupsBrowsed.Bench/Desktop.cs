using System.Diagnostics;

namespace CupsBrowsed.Bench;

internal enum Contender
{
    /// <summary>cupsd alone, for the limit.</summary>
    Nobody,
    Ours,
    OursWithoutAvahi,
    Original,
}

/// <summary>A host whose cupsd logs no more than a real desktop's, with one contender running on it.</summary>
internal sealed class Desktop : IDisposable
{
    private readonly Contender contender;
    private LabProcess? daemon;

    /// <summary>Makes a lab for itself, and returns once the contender has settled.</summary>
    public Desktop(Contender contender, string configuration = "")
        : this(new SealedLab(), contender)
    {
        if (contender != Contender.Nobody)
        {
            StartDaemon(configuration);
            Thread.Sleep(contender == Contender.Original ? 2000 : 500);
        }
    }

    /// <summary>Joins a lab, and starts no daemon yet.</summary>
    public Desktop(SealedLab lab, Contender contender)
    {
        this.contender = contender;
        Host = lab.AddHost($"desktop-{contender}".ToLowerInvariant());

        // cupsd and its filters ask the bus for colour profiles, so the limit has a bus too.
        Host.StartDbus();
        Host.StartCups(Quiet);
        if (contender is Contender.Ours or Contender.Original)
        {
            Host.StartAvahi().WaitForLog("Server startup complete");
        }

        if (contender is Contender.Ours or Contender.OursWithoutAvahi)
        {
            Host.InstallPrograms();
        }
    }

    public static CupsdOptions Quiet { get; } = new() { Verbose = false };

    public static string ShippedConfiguration =>
        File.ReadAllText(Path.Combine(Repository.Root, "cups-browsed.conf.example"));

    public LabHost Host { get; }

    public SealedLab Lab => Host.Lab;

    public Cupsd Cups => Host.Cups;

    public LabProcess Daemon => daemon ?? throw new LabException("No daemon runs here.");

    /// <summary>The CPU time so far of all but the contender.</summary>
    public Dictionary<string, TimeSpan> OthersCpu =>
        new()
        {
            ["cupsd"] = Cups.Usage.Cpu,
            ["D-Bus and Avahi"] =
                Host.Dbus.Usage.Cpu
                + (contender is Contender.Ours or Contender.Original ? Host.Avahi.Usage.Cpu : TimeSpan.Zero),
            ["the emulated printers and the benchmark"] = Environment.CpuUsage.TotalTime,
        };

    /// <summary>The queues that have a PPD, found without troubling cupsd.</summary>
    public string[] QueuesOnDisk =>
        [
            .. Directory
                .GetFiles(Host.PathOf("/etc/cups/ppd"), "*.ppd")
                .Select(file => Path.GetFileNameWithoutExtension(file)),
        ];

    public void StartDaemon(string configuration) =>
        daemon = contender == Contender.Original ? Host.StartOriginal(configuration) : Host.StartDaemon(configuration);

    /// <summary>The clock's reading when that many queues accept jobs; unfinished if the cap comes first.</summary>
    public Sample TimeUntilQueues(int count, Stopwatch clock, TimeSpan cap)
    {
        while (clock.Elapsed < cap)
        {
            if (QueuesOnDisk.Length >= count && clock.Elapsed is var now && UsableQueues().Length >= count)
            {
                // cupsd may still be reading the PPD that it has just stored, which the query waits for.
                return Sample.Of(count < 50 ? clock.Elapsed : now);
            }

            Thread.Sleep(1 + (count / 20));
        }

        return new Sample("s", cap.TotalSeconds) { Unfinished = $"{QueuesOnDisk.Length} of {count} by then" };
    }

    public string[] UsableQueues() =>
        [
            .. Cups.Send(
                    IppMessage.Request(
                        IppOperation.CupsGetPrinters,
                        null,
                        IppAttribute.Keyword(
                            "requested-attributes",
                            "printer-name",
                            "printer-state",
                            "printer-is-accepting-jobs"
                        )
                    )
                )
                .GroupsOf(IppGroupTag.Printer)
                .Where(queue =>
                    queue.GetBoolean("printer-is-accepting-jobs") == true
                    && queue.GetInteger("printer-state") != (int)IppPrinterState.Stopped
                )
                .Select(queue => queue.GetString("printer-name")!),
        ];

    /// <summary>Returns once cupsd has had no request for two seconds.</summary>
    public void Settle()
    {
        for (
            var (seen, clock) = (-1, Stopwatch.StartNew());
            Cups.Requests.Length is var now && now != seen && clock.Elapsed < Eventually.Deadline;
            seen = now
        )
        {
            Thread.Sleep(2000);
        }
    }

    /// <summary>Runs <c>lp</c>. The time is taken inside the host, so that the lab's way in is not counted.</summary>
    public DateTime Print(string queue, byte[]? document = null)
    {
        var command = Host.Command("bash", "-c", """echo "${EPOCHREALTIME/./}"; exec lp -s -d "$0" """, queue) with
        {
            Input = document ?? TestDocument.Pdf(),
        };
        return DateTime.UnixEpoch.AddMicroseconds(long.Parse(command.Run(), null));
    }

    public void Dispose() => Lab.Dispose();
}
