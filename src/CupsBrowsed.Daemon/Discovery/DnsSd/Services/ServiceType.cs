using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>A kind of DNS-SD service that printers offer.</summary>
internal sealed record ServiceType(string Name, Protocol Protocol)
{
    private static readonly ImmutableArray<ServiceType> Ipp =
    [
        new("_ipp._tcp", Protocol.Ipp),
        new("_ipps._tcp", Protocol.Ipps),
        new("_ipp-tls._tcp", Protocol.Ipps),
    ];
    private static readonly ImmutableArray<ServiceType> LpdAndSocket =
    [
        new("_printer._tcp", Protocol.Lpd),
        new("_pdl-datastream._tcp", Protocol.AppSocket),
    ];

    public static ImmutableArray<ServiceType> BrowsedWith(Settings settings) =>
        settings.CreateLpdSocketPrinterQueues ? Ipp.AddRange(LpdAndSocket) : Ipp;
}
