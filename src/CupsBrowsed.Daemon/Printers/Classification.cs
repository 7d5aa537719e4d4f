using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>Which kinds of printer get a queue. Each method gives the reason for a refusal, or null.</summary>
internal static class Classification
{
    private static readonly string[] PageLanguages =
    [
        "application/pdf",
        "application/vnd.cups-pdf",
        "application/postscript",
        "application/vnd.hp-PCLXL",
    ];
    private static readonly string[] Rasters = ["image/pwg-raster", "image/urf", "application/PCLm"];
    private static readonly string[] PlainPcl = ["application/vnd.hp-PCL", "application/PCL", "application/x-pcl"];
    private static readonly string[] FormatsOfTemporaryQueues = ["application/pdf", "image/pwg-raster", "image/urf"];

    /// <summary>By what was announced, before the printer is contacted.</summary>
    public static string? OfSighting(Sighting sighting, Settings settings) =>
        sighting switch
        {
            { IsFax: true } => "it is a fax queue",
            { SpeaksIpp: false } when sighting.Txt["printer-type"] is not null => "it is a CUPS server's LPD gateway",
            { SpeaksIpp: false } when !settings.CreateLpdSocketPrinterQueues =>
                $"it is an LPD or AppSocket printer ({settings.Cite("CreateLPDSocketPrinterQueues")})",
            { IsCupsQueue: true } when !settings.CreateRemoteCupsPrinterQueues =>
                $"it is another CUPS server's queue ({settings.Cite("CreateRemoteCUPSPrinterQueues")})",
            { LooksRaw: true } when !settings.CreateRemoteRawPrinterQueues =>
                $"it is a raw queue ({settings.Cite("CreateRemoteRawPrinterQueues")})",
            { Id.Source: SourceKind.Avahi, SpeaksIpp: true }
                when settings.OnlyUnsupportedByCups && Lists(sighting, FormatsOfTemporaryQueues) =>
                $"CUPS makes its own queue for it on demand ({settings.Cite("OnlyUnsupportedByCUPS")})",
            { IsCupsQueue: false } => OfFormats(sighting),
            _ => null,
        };

    /// <summary>
    /// By <c>CreateIPPPrinterQueues</c>. A class that depends on the printer's own answer passes until that is known.
    /// </summary>
    public static string? OfNativePrinter(PrinterProfile printer, bool namedByCluster, Settings settings)
    {
        var wanted = settings.CreateIppPrinterQueues;
        var abilities = printer.Description?.Capabilities;
        var lack = wanted switch
        {
            _ when printer.Best.IsCupsQueue => null,
            IppPrinterClass.LocalOnly when !printer.Best.OnLoopback =>
                "it is a network printer, and only local ones get queues",
            _ when namedByCluster || !printer.Best.SpeaksIpp => null,
            IppPrinterClass.No => "IPP printers get no queues",
            _ when abilities is null => null,
            IppPrinterClass.Driverless when !IsDriverless(abilities) => "it is no driverless printer",
            IppPrinterClass.PwgRaster when !abilities.Supports(DocumentFormat.PwgRaster) =>
                "it does not take PWG Raster",
            IppPrinterClass.AppleRaster when !abilities.Supports(DocumentFormat.AppleRaster) =>
                "it does not take Apple Raster",
            IppPrinterClass.Pclm when !abilities.Supports(DocumentFormat.Pclm) => "it does not take PCLm",
            IppPrinterClass.Pdf when !abilities.Supports(DocumentFormat.Pdf) => "it does not take PDF",
            _ => null,
        };
        return lack is null ? null : $"{lack} ({settings.Cite("CreateIPPPrinterQueues")})";
    }

    private static string? OfFormats(Sighting sighting)
    {
        // An IPP printer that announces no formats can be asked; some USB bridges leave the key empty.
        var usable = sighting.SpeaksIpp && (sighting.Txt.List("pdl").Length == 0 || Lists(sighting, Rasters));
        return usable || Lists(sighting, PageLanguages) || (Lists(sighting, PlainPcl) && !IsHpInkjet(sighting.Model))
            ? null
            : $"it announces no format that can be made without a driver (pdl={SafeText.Line(sighting.Txt["pdl"], 255)})";
    }

    private static bool IsDriverless(PrinterCapabilities abilities) =>
        abilities.SpeaksIpp2
        && (
            (DocumentFormat[])
                [DocumentFormat.PwgRaster, DocumentFormat.AppleRaster, DocumentFormat.Pclm, DocumentFormat.Pdf]
        ).Any(abilities.Supports);

    /// <summary>Their PCL is PCL 3, which has little in common with what the filters write.</summary>
    private static bool IsHpInkjet(string model) =>
        (
            model.StartsWith("HP", StringComparison.OrdinalIgnoreCase)
            || model.StartsWith("Hewlett", StringComparison.OrdinalIgnoreCase)
        )
        && !model.Contains("LaserJet", StringComparison.OrdinalIgnoreCase)
        && !model.Contains("Mopier", StringComparison.OrdinalIgnoreCase);

    private static bool Lists(Sighting sighting, string[] formats) =>
        sighting.Txt.List("pdl").Any(format => formats.Contains(format, StringComparer.OrdinalIgnoreCase));
}
