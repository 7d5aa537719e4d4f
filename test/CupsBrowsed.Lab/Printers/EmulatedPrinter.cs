using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace CupsBrowsed.Lab;

/// <summary>An IPP printer in the test's process that listens on a lab host, with ipp and ipps on one port.</summary>
public sealed class EmulatedPrinter : IDisposable
{
    private static int serial;

    private readonly List<Announcement> announcements = [];
    private readonly ConcurrentQueue<ReceivedRequest> requests = [];
    private PrinterListener? listener;
    private int connections;

    /// <summary>A printer that is not listening or announced yet. Without an address it uses all of the host's.</summary>
    public EmulatedPrinter(LabHost host, string name, PrinterModel model, IPAddress? address = null, int port = 631)
    {
        Host = host;
        Name = name;
        Address = address;
        Port = port;
        HostName = $"printer-{Interlocked.Increment(ref serial)}.local";
        Engine = new PrintEngine(this);
        Model = model;
        host.Lab.Own(this);
        host.Lab.AddLog($"requests to \"{name}\"", () =>
            string.Join(
                '\n',
                requests.Select(request =>
                    $"{request.At:HH:mm:ss.fff} {request.Operation} from {request.Peer} TLS {request.Tls}"
                )
            )
        );
    }

    public LabHost Host { get; }

    public string Name { get; }

    public IPAddress? Address { get; private set; }

    public int Port { get; }

    public string HostName { get; set; }

    public Guid Uuid { get; } = Guid.NewGuid();

    /// <summary>For a queue made by hand.</summary>
    public string Uri => $"ipp://{Address ?? Host.Address}:{Port}/ipp/print";

    /// <summary>May be replaced at any time, as by a firmware update.</summary>
    public PrinterModel Model
    {
        get;
        set
        {
            field = value;
            Description = value.Describe(Identity());
        }
    }

    /// <summary>When set, reported whatever the jobs are doing. A stopped printer starts no job.</summary>
    public IppPrinterState? State
    {
        get;
        set
        {
            field = value;
            Engine.Advance();
        }
    }

    public ImmutableArray<string> StateReasons { get; set; } = [];

    public bool AcceptingJobs { get; set; } = true;

    /// <summary>Whether it answers a second job with <c>server-error-busy</c>, as printers without a disk do.</summary>
    public bool OneJobAtATime { get; set; }

    /// <summary>The percentage left in its one cartridge; no supplies are reported when null.</summary>
    public int? TonerLevel { get; set; }

    /// <summary>With <see cref="Timeout.InfiniteTimeSpan"/>, a job prints until <see cref="EndJob"/>.</summary>
    public TimeSpan PrintDuration { get; set; }

    /// <summary>How a job ends once it has had its time.</summary>
    public Func<ReceivedJob, IppJobState> Outcome { get; set; } = _ => IppJobState.Completed;

    /// <summary>What it serves over HTTP, by path and query.</summary>
    public ConcurrentDictionary<string, byte[]> Files { get; } = [];

    public bool DiscardDocuments { get; set; }

    /// <summary>Makes it read documents slowly.</summary>
    public TimeSpan PauseEachMegabyte { get; set; }

    public Fault Fault { get; set; }

    /// <summary>Chooses a fault for each request, in the place of <see cref="Fault"/>.</summary>
    public Func<ReceivedRequest, Fault>? FaultFor { get; set; }

    /// <summary>Sees each request first, and may block. A reply from it replaces the printer's handling.</summary>
    public Func<ReceivedRequest, IppMessage?>? Intercept { get; set; }

    /// <summary>Like <see cref="Intercept"/>, but gives the whole HTTP response, after which the connection closes.</summary>
    public Func<ReceivedRequest, byte[]?>? InterceptHttp { get; set; }

    /// <summary>The <c>user:password</c> that all but Get-Printer-Attributes must give by Basic authentication.</summary>
    public string? Credentials { get; set; }

    /// <summary>Whether those requests get a Negotiate challenge, which nothing satisfies.</summary>
    public bool RequiresKerberos { get; set; }

    /// <summary>The authorities between its certificate and a root, which it sends along.</summary>
    public X509Certificate2Collection Intermediates { get; } = [];

    /// <summary>Replacing it also drops the open connections.</summary>
    public X509Certificate2 Certificate
    {
        get => LazyInitializer.EnsureInitialized(ref field, () => Certificates.SelfSigned(HostName));
        set
        {
            field = value;
            listener?.DropConnections();
        }
    }

    /// <summary>Whether it hangs up on any hello that offers TLS 1.3.</summary>
    public bool RejectsTls13 { get; set; }

    public IReadOnlyList<ReceivedRequest> Requests => [.. requests];

    /// <summary>Connections accepted so far, including those that brought no request.</summary>
    public int Connections => connections;

    /// <summary>The jobs whose document arrived whole.</summary>
    public IReadOnlyList<ReceivedJob> Jobs => [.. Engine.Jobs.Where(job => job.ReceivedAt is not null)];

    /// <summary>Also those that have no document, or part of one.</summary>
    public IReadOnlyList<ReceivedJob> AllJobs => Engine.Jobs;

    public IReadOnlyList<Announcement> Announcements => announcements;

    /// <summary>What it says of itself, apart from its state.</summary>
    public IppAttributes Description { get; private set; } = [];

    internal PrintEngine Engine { get; }

    /// <summary>Waits for the document of its nth job.</summary>
    public ReceivedJob WaitForJob(int number = 1) =>
        Eventually.Get(() => Jobs.ElementAtOrDefault(number - 1), what: $"job {number} at \"{Name}\"");

    /// <summary>Ends a job from the printer's own panel.</summary>
    public void EndJob(ReceivedJob job, IppJobState state = IppJobState.Completed) => Engine.End(job, state);

    public void Listen() => listener ??= new PrinterListener(Host.Listen(Port, Address), _ => this);

    /// <summary>Ends every fault and bad state that was set, and listens again.</summary>
    public void Mend()
    {
        (State, StateReasons, AcceptingJobs, Fault, FaultFor) = (null, [], true, Fault.None, null);
        Listen();
    }

    /// <summary>Drops its connections and refuses new ones. It stays announced.</summary>
    public void StopListening()
    {
        listener?.Dispose();
        listener = null;
    }

    /// <summary>Makes packets to its own address vanish, so that connecting hangs. It stays announced.</summary>
    public void Unplug() => Host.Ip($"route add blackhole {Address} table local");

    public void PlugIn() => Host.Ip($"route del blackhole {Address} table local");

    /// <summary>Takes a new address of its own, and announces that.</summary>
    public void ChangeAddress()
    {
        StopListening();
        Address = Host.NextDeviceAddress();
        Listen();
        announcements.ForEach(announcement => announcement.Repeat(announcement.Service with { Addresses = [Address] }));
    }

    /// <summary>The service that it would announce, to be altered and given to <see cref="MdnsResponder.Announce"/>.</summary>
    public DnsSdService Service(string type = "_ipp._tcp")
    {
        var model = Description.GetString("printer-make-and-model") ?? Model.MakeAndModel;
        var formats = Description.Contains("document-format-supported")
            ? Description.GetStrings("document-format-supported")
            : Model.Formats;
        var urf = string.Join(',', Description.GetStrings("urf-supported"));
        string[] txt =
        [
            "txtvers=1",
            "qtotal=1",
            "rp=ipp/print",
            $"ty={model}",
            $"product=({model})",
            $"pdl={string.Join(',', formats)}",
            $"UUID={Uuid}",
            $"Color={(Description.GetBoolean("color-supported") == true ? 'T' : 'F')}",
            $"Duplex={(Description.GetStrings("sides-supported").Contains("two-sided-long-edge") ? 'T' : 'F')}",
            .. urf == "" ? Array.Empty<string>() : [$"URF={urf}"],
        ];
        var service = new DnsSdService(Name, type, HostName, Port).WithTxt([
            .. txt.Select(entry => entry[..Math.Min(entry.Length, 250)]),
        ]);
        return Address is null ? service : service with { Addresses = [Address], Families = Families.IPv4 };
    }

    public void Announce(Schemes schemes = Schemes.Ipp)
    {
        if (schemes != Schemes.None)
        {
            announcements.AddRange(
                Host.Mdns.AnnounceAll(
                    schemes == Schemes.Both
                        ? [Service("_ipps._tcp"), Service()]
                        : [Service(schemes == Schemes.Ipp ? "_ipp._tcp" : "_ipps._tcp")]
                )
            );
        }
    }

    /// <summary>Says goodbye, but keeps listening.</summary>
    public void Withdraw()
    {
        Host.Mdns.Withdraw(announcements);
        announcements.Clear();
    }

    public void SwitchOff()
    {
        Withdraw();
        StopListening();
    }

    public void SwitchOn(Schemes schemes = Schemes.Ipp)
    {
        Listen();
        Announce(schemes);
    }

    public void Dispose() => StopListening();

    internal void Record(ReceivedRequest request) => requests.Enqueue(request);

    internal void CountConnection() => Interlocked.Increment(ref connections);

    private IppAttribute[] Identity() =>
        [
            IppAttribute.Named("printer-name", Name),
            IppAttribute.Text("printer-info", Name),
            IppAttribute.Text("printer-location", ""),
            IppAttribute.Uri("printer-uuid", $"urn:uuid:{Uuid}"),
            IppAttribute.Uri(
                "printer-uri-supported",
                $"ipp://{HostName}:{Port}/ipp/print",
                $"ipps://{HostName}:{Port}/ipp/print"
            ),
            IppAttribute.Keyword("uri-security-supported", "none", "tls"),
            IppAttribute.Keyword("uri-authentication-supported", "none", "none"),
            IppAttribute.Integer("printer-up-time", 1),
        ];
}
