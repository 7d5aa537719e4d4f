using System.Globalization;
using System.Text.RegularExpressions;

namespace CupsBrowsed.Lab;

/// <summary>A real cupsd, and what its users and its administrator can see and do.</summary>
public sealed partial class Cupsd : LabProcess
{
    /// <summary>cupsd takes IPP on any path; this one tells the lab's own requests apart in the access log.</summary>
    private const string OwnResource = "lab";

    private readonly IppClient client;

    internal Cupsd(LabHost host, CupsdOptions options)
        : base(host, "cupsd", ["cupsd", "-f"])
    {
        var endpoint = IppEndpoint.Unix(host.PathOf("/run/cups/cups.sock"));
        client = host.Lab.Own(
            new IppClient(
                endpoint,
                new IppClientOptions
                {
                    Credentials = new LocalCupsCredentials(endpoint, host.PathOf("/run/cups")),
                    Limits = IppLimits.Listing,
                    ConnectTimeout = Eventually.Deadline,
                    ReplyTimeout = Eventually.Deadline,
                }
            )
        );
        IsReady = _ => Answers();
        host.WriteFile("/etc/cups/cups-files.conf", "SystemGroup root lpadmin\nFileDevice Yes\n");
        Certificates.InstallForCups(host, "/etc/cups/ssl");
        Configure(options);
        host.Lab.AddLog($"error_log on {host.Name}", () =>
            string.Join('\n', ErrorLog.Split('\n').Where(line => !Chatter().IsMatch(line)))
        );
    }

    public string ErrorLog => Host.ReadFile("/var/log/cups/error_log");

    /// <summary>
    /// The operation of every IPP request so far, such as <c>CUPS-Get-Printers</c>. Those of <see cref="Send"/> are
    /// left out.
    /// </summary>
    public string[] Requests =>
        [
            .. AccessLogLine()
                .Matches(Host.ReadFile("/var/log/cups/access_log"))
                .Where(line => line.Groups[1].Value != OwnResource)
                .Select(line => line.Groups[2].Value),
        ];

    /// <summary>How many of <see cref="Requests"/> added, changed or deleted a queue.</summary>
    public int QueueWrites =>
        Requests.Count(operation => operation is "CUPS-Add-Modify-Printer" or "CUPS-Delete-Printer");

    public string[] Queues =>
        [
            .. Send(IppMessage.Request(IppOperation.CupsGetPrinters, null, Wanted("printer-name")))
                .GroupsOf(IppGroupTag.Printer)
                .Select(queue => queue.GetString("printer-name")!),
        ];

    public string? DefaultQueue =>
        Send(IppMessage.Request(IppOperation.CupsGetDefault, null, Wanted("printer-name")))
            .Attributes(IppGroupTag.Printer)
            .GetString("printer-name");

    public static string UriOf(string queue) => $"ipp://localhost/printers/{Uri.EscapeDataString(queue)}";

    /// <summary>Rewrites cupsd.conf, for the next start.</summary>
    public void Configure(CupsdOptions options) => Host.WriteFile("/etc/cups/cupsd.conf", options.Render());

    /// <summary>Sends a request as root.</summary>
    public IppMessage Send(IppMessage request, byte[]? document = null) =>
        client
            .SendAsync(
                request,
                document is null ? null : new IppDocument(new MemoryStream(document)),
                OwnResource,
                CancellationToken.None
            )
            .GetAwaiter()
            .GetResult();

    /// <summary>A queue's attributes, all unless some are named; null if there is no such queue.</summary>
    public IppAttributes? Queue(string name, params string[] attributes) =>
        Send(
            IppMessage.Request(
                IppOperation.GetPrinterAttributes,
                UriOf(name),
                Wanted(attributes is [] ? ["all"] : attributes)
            )
        )
            is { IsSuccess: true } reply
            ? reply.Attributes(IppGroupTag.Printer)
            : null;

    public bool HasQueue(string name) => Queue(name, "printer-name") is not null;

    /// <summary>Waits until a queue exists and accepts jobs, and returns its attributes.</summary>
    public IppAttributes WaitForQueue(string name)
    {
        Eventually.True(
            () => Queue(name, "printer-is-accepting-jobs")?.GetBoolean("printer-is-accepting-jobs") == true,
            what: $"the queue {name} on {Host.Name}"
        );
        return Queue(name) ?? throw new LabException($"The queue {name} went as soon as it came.");
    }

    public void WaitForNoQueue(string name) =>
        Eventually.True(() => !HasQueue(name), what: $"the queue {name} on {Host.Name} to go");

    /// <summary>Empty for a raw queue.</summary>
    public string Ppd(string queue) => Host.ReadFile($"/etc/cups/ppd/{queue}.ppd");

    /// <summary>How often a queue was <c>added</c>, <c>modified</c> or <c>deleted</c>, by anyone.</summary>
    public int TimesQueueWas(string change, string queue) => ErrorLog.AsSpan().Count($"rinter \"{queue}\" {change} by");

    public void Lpadmin(params IEnumerable<string> arguments) => Host.Run(["lpadmin", .. arguments]);

    /// <summary>Sets up a queue by hand. The model is <c>everywhere</c>, <c>raw</c>, or another of <c>lpinfo -m</c>.</summary>
    public void AddQueue(
        string name,
        string deviceUri,
        string model = "everywhere",
        bool shared = true,
        params IEnumerable<string> arguments
    )
    {
        // Unshared at first: cupsd may fail to announce a queue that it registers twice in quick succession.
        Lpadmin(["-p", name, "-v", deviceUri, "-m", model, "-o", "printer-is-shared=false"]);
        if (model == "everywhere")
        {
            // cupsd writes this PPD after it has replied.
            Eventually.True(() =>
                Queue(name, "printer-make-and-model")
                    ?.GetString("printer-make-and-model")
                    ?.Contains("Everywhere", StringComparison.Ordinal) == true
            );
        }

        Lpadmin(["-p", name, "-E", "-o", $"printer-is-shared={(shared ? "true" : "false")}", .. arguments]);
    }

    /// <summary>
    /// Runs <c>lp</c> and returns the job's id. A bare argument such as <c>sides=one-sided</c> gets its <c>-o</c>.
    /// </summary>
    public int Print(string queue, byte[] document, params IEnumerable<string> arguments)
    {
        List<string> words = ["lp", "-d", queue];
        foreach (var argument in arguments)
        {
            words.AddRange(
                words[^1].StartsWith('-') || !argument.Contains('=', StringComparison.Ordinal)
                    ? [argument]
                    : ["-o", argument]
            );
        }

        var output = (Host.Command(words) with { Input = document }).Run();
        return int.Parse(RequestId().Match(output).Groups[1].Value, CultureInfo.InvariantCulture);
    }

    public IppAttributes Job(int id, params string[] attributes) =>
        Send(
                IppMessage.Request(
                    IppOperation.GetJobAttributes,
                    null,
                    IppAttribute.Uri("job-uri", $"ipp://localhost/jobs/{id}"),
                    IppAttribute.Named("requesting-user-name", "root"),
                    Wanted(attributes is [] ? ["all"] : attributes)
                )
            )
            .Attributes(IppGroupTag.Job);

    public IppJobState JobState(int id) => (IppJobState)(Job(id, "job-state").GetInteger("job-state") ?? 0);

    /// <summary>Waits for a state, and fails at once if the job ends in another.</summary>
    public IppAttributes WaitForJob(int id, IppJobState state = IppJobState.Completed)
    {
        IppJobState seen = 0;
        Eventually.True(
            () => (seen = JobState(id)) == state || seen >= IppJobState.Canceled,
            what: $"job {id} on {Host.Name} to be {state}"
        );
        var job = Job(id);
        return seen == state
            ? job
            : throw new LabException(
                $"Job {id} ended {seen} and not {state}: {job.GetString("job-printer-state-message")}"
            );
    }

    private static IppAttribute Wanted(params string[] attributes) =>
        IppAttribute.Keyword("requested-attributes", attributes);

    [GeneratedRegex("""POST /(\S*) HTTP/1\.1" 200 \d+ ([A-Z]\S+)""")]
    private static partial Regex AccessLogLine();

    [GeneratedRegex(@"-(\d+) \(\d+ file")]
    private static partial Regex RequestId();

    [GeneratedRegex(
        @"^(D \[[^]]*\] (?!\[Job)|. .*(envp\[|argv\[|\[Client |Expiring subscriptions|CreateProfile|CreateDevice))"
    )]
    private static partial Regex Chatter();

    private bool Answers()
    {
        try
        {
            _ = DefaultQueue;
            return true;
        }
        catch (IppException)
        {
            return false;
        }
    }
}
