using System.Text;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Ipp;
using static CupsBrowsed.Ipp.IppAttribute;

namespace CupsBrowsed.Fuzz;

/// <summary>Small inputs that use every word that the parsers know, since a fuzzer is slow to guess words.</summary>
internal static class Seeds
{
    public static IEnumerable<byte[]> For(string target) =>
        target switch
        {
            "ipp" => [Reply(RasterPrinter()), Reply(OldPrinter()), Reply(Server())],
            "browse" => Texts(
                "82105e 3 ipp://ash.example.org:631/printers/lobby \"Hall\" \"Lobby \\\"1\\\"\" \"Acme Jet\" "
                    + "job-sheets=none,none lease-duration=300 uuid=urn:uuid:0a1b2c3d-0000-4000-8000-000000000001\n",
                "581007 5 ipp://[2001:db8::1]/classes/b%C3%BCro \"\" \"\" \"\" media=a\\ b note=\"c d\" "
                    + "auth-info-required=username,password\n"
            ),
            "txt" => Texts(
                "ty=Acme Jet|pdl=image/urf,image/pwg-raster,application/PCLm|URF=CP9,W8,SRGB24,DM3,RS300-600|Color=T|"
                    + "PaperMax=isoC-A2",
                "product=(HP LaserJet)|usb_MFG=HP|usb_MDL=4|pdl=application/postscript,application/vnd.hp-PCL,"
                    + "application/vnd.hp-PCLXL,application/pdf|Duplex=T"
            ),
            "options" => Texts(
                "PageSize=Custom.10x15cm InputSlot=Tray1 MediaType=Labels ColorModel=Gray Duplex=DuplexTumble "
                    + "cupsPrintQuality=High Resolution=600x600dpi noCollate Booklet Toner='a b'",
                "media=iso_a4_210x297mm_borderless,tray-1 sides=one-sided finishings=20,fold-z print-quality=3 "
                    + "output-bin=face-up job-password=1 job-sheets=a,b job-account-id=\"x\"",
                "media-col={media-size={x-dimension=10000 y-dimension=15000} media-top-margin=0 media-type=labels} "
                    + "page-ranges=1,3-4,-2 number-up=2 printer-resolution=300dpi media-default=w99h200"
            ),
            "ppd" => Texts(
                """
                *PPD-Adobe: "4.3"
                *OpenGroup: InstallableOptions
                *OpenUI *Unit: Boolean
                *DefaultUnit: False
                *Unit True: ""
                *Unit False: ""
                *CloseUI: *Unit
                *CloseGroup: InstallableOptions
                *JCLOpenUI *Pin/N<FC>mber: PickOne
                *DefaultPin: None
                *Pin None/Off: "a"
                *Pin On: ""
                *JCLCloseUI: *Pin
                *ParamCustomPin Code/Code: 1 passcode 4 8
                *OpenUI *Fold: PickOne
                *Fold None: ""
                *Fold Half: ""
                *UIConstraints: *Unit True *Pin
                *cupsUIConstraints Name: "*Unit False *Pin *Fold Half"
                """,
                """
                *PPD-Adobe: "4.3"
                *OpenUI *InputSlot: PickOne
                *InputSlot Upper: ""
                *InputSlot Lower: ""
                *OpenUI *Resolution: PickOne
                *DefaultResolution: 600dpi
                *Resolution 600dpi: ""
                *Resolution 1200x600dpi: ""
                *OpenUI *Booklet: PickOne
                *Booklet Off: ""
                *Booklet Left: ""
                *cupsUIConstraints a: "*InputSlot Lower *Booklet Left"
                """
            ),
            "strings" => Texts(
                "/* a */\n\"media-source.tray-1\" = \"Fach \\\"ü\\\"\\n\";\r\n\"media-type.labels\"=\"紙\";\n"
            ),
            "configuration" =>
            [
                .. Texts([
                    .. Directives.All.Select(directive =>
                        $"{directive.Name} {directive.Show(new Settings()).FirstOrDefault() ?? "value"}\n"
                    ),
                ]),
                .. Texts(
                    "BrowseAllow 192.0.2.0/255.255.255.0\nBrowseDeny [2001:db8::]/32\nBrowseAllow @IF(eth0)\nBrowseAllow "
                        + "*.example.org\nBrowseOrder Deny,Allow\n",
                    "BrowseFilter NOT pdl ^(a|[[:digit:]b-d]){1,2}$\nBrowseFilter EXACT name a \\# b # c\r\nCluster x: a "
                        + "b\nDefaultOptions a=\"b c\" noD\n",
                    "BrowseProtocols cups,ldap all\nBrowsePoll [::1]:631/version=1.1\nBrowseLDAPServer ldaps://a:636\n"
                        + "BrowseLDAPFilter (&(a=b)(c=*))\n"
                ),
                [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes("BrowseInterval 5\r\n")],
            ],
            "mdns" =>
            [
                [
                    0,
                    0,
                    0x84,
                    0,
                    0,
                    0,
                    0,
                    5,
                    0,
                    0,
                    0,
                    0,
                    .. Record([4, .. "_ipp"u8, 4, .. "_tcp"u8, 5, .. "local"u8, 0], 12, [1, .. "P"u8, 0xC0, 12]),
                    .. Record([0xC0, 39], 33, [0, 0, 0, 0, 2, 0x77, 1, .. "h"u8, 0xC0, 22]),
                    .. Record([0xC0, 39], 16, [4, .. "rp=a"u8, 0]),
                    .. Record([0xC0, 61], 1, [192, 0, 2, 1]),
                    .. Record([0xC0, 61], 28, new byte[16]),
                ],
            ],
            _ => throw new ArgumentException($"There is no target \"{target}\"."),
        };

    private static IEnumerable<byte[]> Texts(params string[] texts) => texts.Select(Encoding.UTF8.GetBytes);

    private static byte[] Record(byte[] name, byte type, byte[] data) =>
        [.. name, 0, type, 0x80, 1, 0, 0, 0, 120, 0, (byte)data.Length, .. data];

    private static byte[] Reply(IppAttribute[] printer) =>
        IppWriter.Write(
            IppMessage
                .Reply(IppMessage.Request(IppOperation.GetPrinterAttributes, null), IppStatus.Ok)
                .With(IppGroupTag.Printer, printer)
        );

    private static IppAttributes Media(IppAttribute width, IppAttribute length, int margin) =>
        [
            Collection(
                "media-size",
                [
                    [width, length],
                ]
            ),
            Keyword("media-source", "tray-1"),
            Integer("media-left-margin", margin),
            Integer("media-right-margin", margin),
            Integer("media-top-margin", margin),
            Integer("media-bottom-margin", margin),
        ];

    private static IppAttribute[] RasterPrinter() =>
        [
            Of("printer-make-and-model", new IppString(IppTag.TextWithLanguage, "Acme Jet", "en")),
            MimeType("document-format-supported", "image/urf", "image/pwg-raster", "application/PCLm"),
            Keyword("urf-supported", "CP9", "W8", "SRGB24", "DM3", "RS300-600"),
            Keyword("media-col-supported", "media-size", "media-top-margin"),
            Collection("media-col-default", Media(Integer("x-dimension", 21000), Integer("y-dimension", 29700), 423)),
            Collection(
                "media-col-database",
                Media(Integer("x-dimension", 21000), Integer("y-dimension", 29700), 0),
                Media(Range("x-dimension", 7000, 22000), Range("y-dimension", 9000, 40000), 300)
            ),
            Keyword("media-source-supported", "tray-1", "auto"),
            Keyword("media-type-supported", "stationery-coated", "com.acme.gloss", "labels"),
            Keyword("output-bin-supported", "face-up", "top"),
            Enum("finishings-supported", 3, 13, 20, 100),
            Integer("job-password-supported", 4),
        ];

    private static IppAttribute[] OldPrinter() =>
        [
            MimeType("document-format-supported", "application/postscript", "application/vnd.hp-PCL"),
            Keyword(
                "media-supported",
                "iso-a5-white",
                "na_letter_8.5x11in",
                "om_label_62x100mm",
                "custom_min_3x5in",
                "custom_max_9x14in"
            ),
            Keyword("media-default", "na_letter_8.5x11in"),
            Keyword("sides-supported", "one-sided", "two-sided-long-edge"),
            Keyword("output-mode-supported", "monochrome", "color"),
            Of("printer-resolution-supported", new IppResolution(300, 300), new IppResolution(1200, 600)),
            Of("printer-current-time", new IppDateTime(DateTimeOffset.UnixEpoch)),
            Enum("print-quality-supported", 4, 5),
            Boolean("color-supported", true),
        ];

    private static IppAttribute[] Server() =>
        [
            Enum("printer-type", 0x1C),
            MimeType("document-format-supported", "application/pdf", "application/vnd.cups-raw"),
            Collection(
                "media-size-supported",
                [
                    [Integer("x-dimension", 10160), Integer("y-dimension", 15240)],
                ]
            ),
            Range("copies-supported", 1, 9999),
            Uri("printer-uuid", "urn:uuid:0a1b2c3d-0000-4000-8000-000000000001"),
            Keyword("auth-info-required", "username", "password"),
            Text("printer-location", "Hall"),
        ];
}
