namespace CupsBrowsed.Lab;

/// <summary>CUPS's own printer simulator, as a peer that shares no code with us. It speaks ipp and ipps on one port.</summary>
public sealed class IppEvePrinter : LabProcess
{
    private IppEvePrinter(LabHost host, string name, int port, IEnumerable<string> arguments)
        : base(
            host,
            $"ippeveprinter \"{name}\"",
            [
                "ippeveprinter",
                "-p",
                $"{port}",
                "-k",
                "-d",
                SpoolOf(port),
                "-K",
                "/etc/cups/ssl",
                "-c",
                "/bin/true",
                .. arguments,
                name,
            ]
        )
    {
        Port = port;
        IsReady = _ => host.IsListening(port);
    }

    public int Port { get; }

    /// <summary>The paths, on its host, of the documents that it has received.</summary>
    public string[] Files =>
        [
            .. Directory
                .GetFiles(Host.PathOf(SpoolOf(Port)))
                .Where(file => !file.EndsWith(".prn", StringComparison.Ordinal))
                .Select(file => $"{SpoolOf(Port)}/{Path.GetFileName(file)}")
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Read these once the job has completed.</summary>
    public PrintedDocument[] Documents =>
        [.. Files.Select(file => PrintedDocument.Inspect(File.ReadAllBytes(Host.PathOf(file))))];

    /// <summary>
    /// Starts it, and the host's Avahi, through which it announces both schemes unless the arguments hold <c>-r
    /// off</c>.
    /// </summary>
    public static IppEvePrinter Start(
        LabHost host,
        string name,
        int port = 8631,
        string formats = "application/pdf,image/pwg-raster,image/urf",
        params IEnumerable<string> arguments
    )
    {
        host.StartAvahi().WaitForLog("Server startup complete");
        Directory.CreateDirectory(host.PathOf(SpoolOf(port)));
        if (host.ReadFile("/etc/cups/ssl/localhost.crt") == "")
        {
            Certificates.InstallForCups(host, "/etc/cups/ssl");
        }

        var printer = new IppEvePrinter(host, name, port, ["-2", "-s", "20,20", "-f", formats, .. arguments]);
        printer.Start();
        return printer;
    }

    private static string SpoolOf(int port) => $"/var/spool/ippeveprinter-{port}";
}
