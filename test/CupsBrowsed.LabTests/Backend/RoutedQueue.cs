using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Backend;

/// <summary>A queue and a route as the daemon would make them, for tests of the backend with no daemon at all.</summary>
internal sealed class RoutedQueue
{
    private readonly LabHost host;

    public RoutedQueue(LabHost host, string name, params EmulatedPrinter[] printers)
        : this(host, name, [.. printers.Select(printer => MemberFor(printer))]) { }

    public RoutedQueue(LabHost host, string name, ImmutableArray<Member> members, string morePpd = "")
    {
        this.host = host;
        Name = name;
        var ppd = QueuePpd.Generate(
            new PpdRequest([.. members.Select(member => member.Capabilities!)])
            {
                ClusterName = members.Length > 1 ? name : null,
            }
        );
        host.InstallPrograms();
        Route = new Route
        {
            Version = RouteFile.Version,
            Queue = name,
            LoadBalancing = LoadBalancing.QueueOnClient,
            Members = members,
            GeneratedDefaults = PpdDefaults.Parse(ppd.Text),
        };
        host.WriteFile($"/tmp/{name}.ppd", ppd.Text + morePpd);

        // The strictest policy, under which any failure of the backend would stop the queue.
        host.Cups.Lpadmin([
            "-p",
            name,
            "-E",
            "-v",
            $"implicitclass://{name}/",
            "-P",
            $"/tmp/{name}.ppd",
            "-o",
            "printer-error-policy=stop-printer",
            .. ppd.QueueOptions.SelectMany(option => new[] { "-o", $"{option.Key}-default={option.Value}" }),
        ]);
    }

    public string Name { get; }

    public string RoutePath => host.PathOf(RouteFile.PathFor(StateDirectory.Default, Name));

    /// <summary>Setting it replaces the file.</summary>
    public Route Route
    {
        get;
        set
        {
            field = value;
            Directory.CreateDirectory(Path.GetDirectoryName(RoutePath)!);
            StoredFile.Replace(RoutePath, RouteFile.Encode(value), StoredFile.Public, durable: false);
        }
    }

    public static Member MemberFor(EmulatedPrinter printer, params Protocol[] protocols) =>
        new()
        {
            Id = printer.Name,
            Name = printer.Name,
            IsCupsQueue = false,
            Announced = true,
            Endpoints =
            [
                .. protocols
                    .DefaultIfEmpty(Protocol.Ipp)
                    .Select(protocol => new Endpoint(
                        protocol,
                        printer.HostName,
                        printer.Port,
                        "ipp/print",
                        [$"{printer.Address}"]
                    )),
            ],
            Capabilities = PrinterCapabilities.FromIpp(printer.Description).Capabilities,
        };

    public int Print(params IEnumerable<string> arguments) => host.Cups.Print(Name, TestDocument.Pdf(), arguments);

    public IppAttributes PrintToEnd(params IEnumerable<string> arguments) => host.Cups.WaitForJob(Print(arguments));

    public void WaitForMessage(params string[] parts) => host.WaitForStateMessage(Name, parts);
}
