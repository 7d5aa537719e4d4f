using static CupsBrowsed.Ipp.IppAttribute;

namespace CupsBrowsed.LabTests.Paper;

/// <summary>Invented printers with the habits that matter on paper. Their resolutions are low, to be quick.</summary>
internal static class PaperPrinters
{
    public const string EnvelopeDl = "iso_dl_110x220mm";

    /// <summary>
    /// Like most real inkjets: Apple Raster, a face-up tray, backs upside down, and a default that is not its coarsest.
    /// </summary>
    public static PrinterModel Inkjet { get; } =
        (
            PrinterModel.Photo with
            {
                Formats = ["image/urf"],
                Media = [PrinterModel.A4, PrinterModel.A5, PrinterModel.Photo4x6, EnvelopeDl],
                Bins = ["face-up"],
                Duplex = true,
                Resolutions = [150, 75, 300],
            }
        ).With(Keyword("urf-supported", "V1.4", "CP1", "W8", "SRGB24", "DM3", "RS75-150-300"));

    public static PrinterModel Flipping { get; } = PwgRaster("flipped");

    public static PrinterModel Laser { get; } =
        (PrinterModel.Laser with { Finishings = [3, 20, 22] }).With(
            Enum("landscape-orientation-requested-preferred", 4)
        );

    public static PrinterModel PwgRaster(string sheetBack) =>
        (PrinterModel.RasterOnly with { Resolutions = [150, 300] }).With(
            Keyword("pwg-raster-document-sheet-back", sheetBack)
        );
}
