using System.Text.Json.Serialization;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>
/// What one printer can do, as typed and validated values. It holds nothing that tells one device from another of
/// the same model and set-up, so equal printers can share an instance and a PPD.
/// </summary>
public sealed record PrinterCapabilities
{
    public required string MakeAndModel { get; init; }

    /// <summary>A CUPS server, which runs its own filters on what it is sent.</summary>
    public required bool IsCupsQueue { get; init; }

    public required bool SpeaksIpp2 { get; init; }

    /// <summary>Best first, and never empty.</summary>
    public required ImmutableArray<FormatSupport> Formats { get; init; }

    /// <summary>
    /// Every type that a printer lists, for jobs that pass unconverted. Empty for a CUPS server, which detects types.
    /// </summary>
    public required Keywords MimeTypes { get; init; }

    public required MediaSupport Media { get; init; }

    /// <summary>
    /// The supported and default values of each job attribute that takes keywords or enums, the latter in decimal.
    /// </summary>
    public required ImmutableArray<JobAttributeSupport> JobAttributes { get; init; }

    /// <summary>The output bins that need the last page first.</summary>
    public required Keywords FaceUpBins { get; init; }

    public required int PagesPerMinute { get; init; }

    /// <summary>Whether landscape pages are turned clockwise onto the sheet.</summary>
    public required bool TurnsClockwise { get; init; }

    /// <summary>Its named sets of choices, from <c>job-presets-supported</c>.</summary>
    public ImmutableArray<JobPreset> Presets
    {
        get => field.IsDefault ? [] : field;
        init;
    }

    /// <summary>Its own names for its trays, papers and bins, under keys such as <c>media-source.tray-1</c>.</summary>
    public ImmutableSortedDictionary<string, string> OwnLabels
    {
        get => field ?? ImmutableSortedDictionary<string, string>.Empty;
        init;
    }

    /// <summary>The options of a CUPS server's driver. Null for a printer, and where the server did not give its PPD.</summary>
    public DriverOptions? Driver { get; init; }

    [JsonIgnore]
    public bool Color => Formats.Any(format => format.Color is not null);

    /// <summary>From a Get-Printer-Attributes reply. The TXT record fills its gaps.</summary>
    public static CapabilityReading FromIpp(IppAttributes printer, TxtRecord? txt = null) =>
        CapabilityReader.Read(printer, txt ?? TxtRecord.Empty);

    /// <summary>For a printer that answers no query: an LPD or AppSocket device, or a poor IPP one.</summary>
    public static CapabilityReading FromTxt(TxtRecord txt) => CapabilityReader.Read([], txt);

    public bool Supports(DocumentFormat format) => Formats.Any(supported => supported.Format == format);

    public bool Equals(PrinterCapabilities? other) =>
        ReferenceEquals(this, other)
        || (
            other is not null
            && (MakeAndModel, IsCupsQueue, SpeaksIpp2, MimeTypes, Media, FaceUpBins, PagesPerMinute, TurnsClockwise)
                == (
                    other.MakeAndModel,
                    other.IsCupsQueue,
                    other.SpeaksIpp2,
                    other.MimeTypes,
                    other.Media,
                    other.FaceUpBins,
                    other.PagesPerMinute,
                    other.TurnsClockwise
                )
            && Formats.SequenceEqual(other.Formats)
            && JobAttributes.SequenceEqual(other.JobAttributes)
            && Presets.SequenceEqual(other.Presets)
            && Driver == other.Driver
            && OwnLabels.Count == other.OwnLabels.Count
            && OwnLabels.All(label => other.OwnLabels.GetValueOrDefault(label.Key) == label.Value)
        );

    public override int GetHashCode() => HashCode.Combine(MakeAndModel, Formats.Length, Media, JobAttributes.Length);

    internal Resolution? DefaultResolution => Resolution.Parse(Supported("printer-resolution").Default ?? "");

    internal bool Takes(string attribute) => !Supported(attribute).Values.IsEmpty;

    internal Keywords Supported(string attribute) =>
        JobAttributes.FirstOrDefault(support => support.Name == attribute)?.Keywords ?? Keywords.Of([]);
}

public sealed record JobAttributeSupport(string Name, Keywords Keywords);

/// <param name="Name">As the printer spells it.</param>
/// <param name="Options">Its choices, as an option string in IPP spelling.</param>
public sealed record JobPreset(string Name, string Options);

/// <summary>Either a printer's capabilities, or why it cannot be printed to, in words for people.</summary>
public sealed record CapabilityReading(PrinterCapabilities? Capabilities, string? Problem);
