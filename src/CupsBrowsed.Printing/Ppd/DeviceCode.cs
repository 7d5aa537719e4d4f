namespace CupsBrowsed.Printing;

/// <summary>The parts of a PPD that steer the filters towards one printer's format.</summary>
internal static class DeviceCode
{
    private const int PackBits = 2;

    public static string ForDuplex(string choice) =>
        choice switch
        {
            Choices.LongEdge => "<</Duplex true/Tumble false>>setpagedevice",
            Choices.ShortEdge => "<</Duplex true/Tumble true>>setpagedevice",
            _ => "<</Duplex false>>setpagedevice",
        };

    public static string ForColor(FormatSupport format, string choice)
    {
        var space = choice == Choices.Rgb ? format.Color ?? format.Monochrome : format.Monochrome;
        var bits = space == ColorSpace.Black ? 1 : 8;
        var compression = format.Format == DocumentFormat.Pcl ? PackBits : 0;
        return format.Format switch
        {
            DocumentFormat.Pdf => "",
            DocumentFormat.PostScript => format.Color is not null && choice == Choices.Gray
                ? "<</ProcessColorModel/DeviceGray>>setpagedevice"
                : "",
            _ => $"<</cupsColorSpace {(int)space}/cupsBitsPerColor {bits}/cupsColorOrder "
                + $"0/cupsCompression {compression}>>setpagedevice",
        };
    }

    public static string ForResolution(Resolution? resolution) =>
        resolution is null ? "" : $"<</HWResolution[{resolution.X} {resolution.Y}]>>setpagedevice";

    public static void Describe(PpdWriter ppd, FormatSupport format, Resolution? resolution)
    {
        ppd.Word("cupsBackSide", format.BackSide.ToString());
        if (format.Format == DocumentFormat.Pclm)
        {
            ppd.Quoted("cupsPclmStripHeightPreferred", $"{format.StripHeight}");
            ppd.Quoted("cupsPclmStripHeightSupported", $"{format.StripHeight}");
            ppd.Quoted("cupsPclmSourceResolutionDefault", $"{resolution}");
            ppd.Quoted("cupsPclmCompressionMethodPreferred", $"{format.Compression}");
        }
    }

    /// <summary>Where cupsd itself converts, libppd takes a raster page's header from the PPD only with these lines.</summary>
    public static void DescribeRaster(PpdWriter ppd, FormatSupport format)
    {
        ColorSpace[] spaces = format.Color is { } color ? [format.Monochrome, color] : [format.Monochrome];
        if (format.Format == DocumentFormat.AppleRaster)
        {
            var resolutions = string.Join('-', format.Resolutions.Select(resolution => resolution.X));
            var names = string.Join(',', spaces.Select(space => NamesOf(space).Apple));
            ppd.Quoted("cupsUrfSupported", $"{names},RS{resolutions},DM{(int)format.BackSide + 1}");
        }
        else if (format.Format == DocumentFormat.PwgRaster)
        {
            ppd.Quoted(
                "cupsPwgRasterDocumentTypeSupported",
                string.Join(',', spaces.Select(space => NamesOf(space).Pwg))
            );
        }

        static (string Apple, string Pwg) NamesOf(ColorSpace space) =>
            space switch
            {
                ColorSpace.DeviceGray => ("DEVW8", "black_8"),
                ColorSpace.DeviceRgb => ("DEVRGB24", "rgb_8"),
                ColorSpace.Black => ("DEVW8", "black_1"),
                ColorSpace.Cmyk => ("DEVCMYK32", "cmyk_8"),
                ColorSpace.Rgb => ("SRGB24", "srgb_8"),
                ColorSpace.AdobeRgb => ("ADOBERGB24", "adobe-rgb_8"),
                _ => ("W8", "sgray_8"),
            };
    }

    /// <summary>The filter line with which cupsd itself converts to the format.</summary>
    public static string FilterFor(DocumentFormat format) =>
        format switch
        {
            DocumentFormat.AppleRaster => "image/urf image/urf 0 -",
            DocumentFormat.PwgRaster => "image/pwg-raster image/pwg-raster 0 -",
            DocumentFormat.Pclm => "application/PCLm application/PCLm 0 -",
            DocumentFormat.PclXl => "application/vnd.cups-pdf application/vnd.hp-PCLXL 0 gstopxl",
            DocumentFormat.PostScript => "application/vnd.cups-postscript application/postscript 0 -",
            DocumentFormat.Pcl => "application/vnd.cups-raster application/vnd.hp-PCL 0 rastertohp",
            _ => "application/vnd.cups-pdf application/pdf 0 -",
        };
}
