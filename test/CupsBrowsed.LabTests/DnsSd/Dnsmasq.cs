namespace CupsBrowsed.LabTests.DnsSd;

/// <summary>Debian's dnsmasq as a site's name server, on a host of its own.</summary>
internal sealed class Dnsmasq
{
    private const string File = "/etc/dnsmasq-site.conf";

    public Dnsmasq(LabHost host)
    {
        Host = host;
        Process = new LabProcess(host, "dnsmasq", ["dnsmasq", "--no-daemon", $"--conf-file={File}"])
        {
            IsReady = _ => host.IsListening(53),
        };
    }

    public LabHost Host { get; }

    public LabProcess Process { get; }

    /// <summary>The records of one printer, whose host is an alias.</summary>
    public static string Records(EmulatedPrinter printer, string domain, string? address = null, string? name = null)
    {
        name ??= printer.Name;
        var service = $"{name}._ipp._tcp.{domain}";
        return $"""
            ptr-record=_ipp._tcp.{domain},{service}
            srv-host={service},{name}.{domain},631
            txt-record={service},"rp=ipp/print","pdl=application/pdf","UUID={(
                address is null ? printer.Uuid : Guid.NewGuid()
            )}"
            cname={name}.{domain},{name}-nic.{domain}
            host-record={name}-nic.{domain},{address ?? $"{printer.Address}"}
            """;
    }

    /// <summary>Starts it, or starts it again, with just these lines.</summary>
    public void Serve(params IEnumerable<string> lines)
    {
        if (Process.IsRunning)
        {
            Process.Stop();
        }

        const string Usual = "no-resolv\nno-hosts\nlocal=/example/\nlocal-ttl=1\nlog-queries";
        Host.WriteFile(File, $"{Usual}\n{string.Join('\n', lines)}\n");
        Process.Start();
    }
}
