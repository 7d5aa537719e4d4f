using System.Text.Json.Serialization;
using CupsBrowsed.Daemon.Configuration;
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

    /// <summary>What its CUPS server said when asked; null while it is at work.</summary>
    public ServerState? ServerState { get; init; }

    /// <summary>The key that it last showed in the place of a pinned one.</summary>
    public string? OtherKey { get; init; }

    /// <summary>The <see cref="PrinterRegistry"/>'s count of networks joined when it last answered; 0 if it has not.</summary>
    public int Visit { get; init; }

    /// <summary>The name that its pin guards. Printers that follow each other under one name share it.</summary>
    public string Label
    {
        get => field ?? Id;
        init;
    }

    /// <summary>It bears the name of a device with a pinned key, and nobody has accepted it.</summary>
    public bool IsUnaccepted => Pin is { IsBorrowed: true };

    /// <summary>Its own answer counts for more than its announcement.</summary>
    public DeviceIdentity Identity
    {
        get
        {
            var announced = Best.Identity;
            var answeredModel =
                Description is { Guessed: false } && !Best.IsCupsQueue ? Description.Capabilities?.MakeAndModel : null;
            return announced with
            {
                Uuid = (Best.SpeaksIpp ? Description?.Uuid : null) ?? announced.Uuid,
                Model = Best.SpeaksIpp ? answeredModel : announced.Model,
                Key = Description?.Key,
            };
        }
    }

    public Sighting Best => Sightings[0];

    public string Name => SafeText.Line(Best.ServiceName, 255);

    /// <summary>Whether <c>KeepSleepingPrinterQueues</c> covers it. What leaves loopback was unplugged or shut down.</summary>
    public bool MayBeAsleep(Settings settings) =>
        settings.KeepSleepingPrinterQueues > TimeSpan.Zero
        && IsLookedFor(settings)
        && Best is { IsDnsSd: true, OnLoopback: false }
        && Description is { Refusal: null };

    /// <summary>Whether the configuration still has the DNS-SD source, or the line, that found it.</summary>
    public bool IsLookedFor(Settings settings) =>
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

    /// <summary>The one that it answered with, which need not be the one that it announces.</summary>
    public string? Uuid { get; init; }

    /// <summary>The one that it announces, where that is another and the link has shown both to be its own.</summary>
    public string? AnnouncedUuid { get; init; }

    /// <summary>The fingerprint of the pinned key that it showed.</summary>
    public string? Key { get; init; }

    /// <summary>Null when the usual one works.</summary>
    public string? IppVersion { get; init; }

    public bool NeedsKerberos { get; init; }

    /// <summary>It answered a plain request by demanding TLS.</summary>
    public bool NeedsTls { get; init; }

    /// <summary>Made from the announcement, for want of an answer.</summary>
    public bool Guessed { get; init; }

    /// <summary>It speaks no IPP and has never answered a question on the link, so its silence there says nothing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool OnlyAnnounces { get; init; }

    /// <inheritdoc cref="ListedQueue.SharesName"/>
    [JsonIgnore]
    public bool SharesName { get; init; }

    /// <summary>Why it gets no queue, when only its answer could show that.</summary>
    public string? Refusal { get; init; }
}
