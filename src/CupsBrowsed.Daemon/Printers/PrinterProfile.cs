using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>All that a queue depends on in one printer. A new instance means that something changed.</summary>
/// <param name="Id">Unique, and the same from run to run.</param>
/// <param name="Sightings">Best first, and never empty: the last ones stay when the printer is no longer announced.</param>
internal sealed record PrinterProfile(string Id, ImmutableArray<Sighting> Sightings)
{
    public bool Announced { get; init; } = true;

    /// <summary>Null until the printer has been asked.</summary>
    public PrinterDescription? Description { get; init; }

    public KeyPin? Pin { get; init; }

    public Sighting Best => Sightings[0];

    public string Name => SafeText.Line(Best.ServiceName, 255);

    /// <summary>Whether <c>KeepSleepingPrinterQueues</c> covers it. What leaves loopback was unplugged or shut down.</summary>
    public bool MayBeAsleep(Settings settings) =>
        settings.KeepSleepingPrinterQueues > TimeSpan.Zero
        && IsLookedFor(settings)
        && Best is { IsDnsSd: true, OnLoopback: false }
        && Description is { Refusal: null };

    private bool IsLookedFor(Settings settings) =>
        Best.Id.Source switch
        {
            SourceKind.WideArea => !settings.BrowseDomains.IsEmpty,
            SourceKind.BrowsePrinter => settings.BrowsePrinters.Any(printer => Best.HasHost(printer.Host)),
            _ => settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.DnsSd),
        };
}

/// <summary>What asking a printer brought.</summary>
internal sealed record PrinterDescription
{
    /// <summary>Null for a raw queue.</summary>
    public PrinterCapabilities? Capabilities { get; init; }

    public string Location { get; init; } = "";

    /// <summary>Null when the usual one works.</summary>
    public string? IppVersion { get; init; }

    public bool NeedsKerberos { get; init; }

    /// <summary>It answered a plain request by demanding TLS.</summary>
    public bool NeedsTls { get; init; }

    /// <summary>Made from the announcement, for want of an answer.</summary>
    public bool Guessed { get; init; }

    /// <summary>Why it gets no queue, when only its answer could show that.</summary>
    public string? Refusal { get; init; }
}

/// <summary>
/// The key that a printer showed at first use, and where. The place lets us stay on TLS when only plain IPP is
/// announced.
/// </summary>
internal sealed record KeyPin(
    string Fingerprint,
    int Port,
    string Resource,
    bool OnLoopback = false,
    string? Ipv6Address = null
)
{
    public static KeyPin At(Endpoint endpoint, string fingerprint)
    {
        var addresses = endpoint.ParseAddresses();
        var ipv6Address = addresses is [{ AddressFamily: AddressFamily.InterNetworkV6 } first, ..]
            ? NetworkView.WithoutZone(first).ToString()
            : null;
        return new KeyPin(
            fingerprint,
            endpoint.Port,
            endpoint.Resource,
            addresses.All(IPAddress.IsLoopback),
            ipv6Address
        );
    }

    public bool WasSeenAt(IPAddress address) =>
        Ipv6Address is not null && Ipv6Address == NetworkView.WithoutZone(address).ToString();
}
