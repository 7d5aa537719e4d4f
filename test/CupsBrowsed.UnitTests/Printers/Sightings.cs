using System.Net;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Printers;

/// <summary>Sightings and answers as typical printers give them.</summary>
internal static class Sightings
{
    public static PrinterCapabilities Duplex { get; } =
        PrinterCapabilities
            .FromTxt(TxtRecord.Parse("ty=Acme Duo", "pdl=application/pdf", "Duplex=T", "Color=T"))
            .Capabilities!;

    public static PrinterCapabilities Simplex { get; } =
        PrinterCapabilities
            .FromTxt(TxtRecord.Parse("ty=Acme Uno", "pdl=application/pdf", "Duplex=F", "Color=F"))
            .Capabilities!;

    public static QueryResult Answer(PrinterCapabilities? capabilities = null) =>
        new() { Description = new PrinterDescription { Capabilities = capabilities ?? Duplex } };

    public static Sighting Native(
        string name,
        Protocol protocol = Protocol.Ipp,
        string link = "eth0",
        string? host = null,
        params string[] txt
    ) =>
        new()
        {
            Id = new SightingId(SourceKind.Avahi, $"{link} {protocol} {name}"),
            ServiceName = name,
            Domain = "local",
            Protocol = protocol,
            Host = host ?? $"{NameRules.Plain(name).ToLowerInvariant()}.local",
            Port = 631,
            Resource = "ipp/print",
            Addresses = [link == "lo" ? IPAddress.Loopback : IPAddress.Parse($"192.168.{link[^1]}.10")],
            Interface = link,
            OnLoopback = link == "lo",
            Txt = TxtRecord.Parse([.. txt, "pdl=application/pdf", "product=(Acme Jet 900)"]),
        };

    public static Sighting Share(string queue, string server, params string[] txt) =>
        Native($"{queue} @ {server}", host: $"{server}.local", txt: [.. txt, "printer-type=0x1006"]) with
        {
            Resource = $"printers/{queue}",
        };

    public static Sighting Listed(
        string queue,
        string server,
        string info,
        SourceKind source = SourceKind.BrowsePoll
    ) =>
        new()
        {
            Id = new SightingId(source, $"{server}/{queue}"),
            ServiceName = $"{info} @ {server}",
            Protocol = Protocol.Ipp,
            Host = server,
            Port = 631,
            Resource = $"printers/{queue}",
            Addresses = [IPAddress.Parse("192.168.0.20")],
            Listing = new ListedQueue(info, "", "Acme Jet 900", 0x1006),
        };

    public static PrinterProfile Profile(params Sighting[] sightings) =>
        new(
            $"{sightings[0].ServiceName}|{sightings[0].Host}|{sightings[0].Resource}",
            [.. sightings.OrderBy(sighting => sighting.Rank)]
        )
        {
            Description = Answer().Description,
        };
}
