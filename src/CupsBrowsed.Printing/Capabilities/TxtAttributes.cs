using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>What a TXT record says of a printer, in IPP's terms.</summary>
internal static class TxtAttributes
{
    public static IEnumerable<IppAttribute> Of(TxtRecord txt)
    {
        yield return IppAttribute.MimeType("document-format-supported", txt.List("pdl"));
        yield return IppAttribute.Keyword("urf-supported", txt.List("URF"));
        if (txt.Flag("Color") is { } color)
        {
            yield return IppAttribute.Boolean("color-supported", color);
        }

        if (txt.Flag("Duplex") ?? txt.List("URF").Any(item => item.StartsWith("DM", StringComparison.Ordinal)))
        {
            yield return IppAttribute.Keyword(
                "sides-supported",
                "one-sided",
                "two-sided-long-edge",
                "two-sided-short-edge"
            );
        }
    }

    public static IEnumerable<string?> Models(TxtRecord txt) =>
        [txt["ty"], txt["product"]?.Trim('(', ')'), txt["usb_MDL"] is { } model ? $"{txt["usb_MFG"]} {model}" : null];

    /// <summary>The usual sizes up to the class that <c>PaperMax</c> names.</summary>
    public static IEnumerable<string> Sizes(TxtRecord txt)
    {
        string[] office = ["A4", "Letter", "Legal", "Executive", "A5", "B5", "Env10", "EnvDL", "EnvC5"];
        return txt["PaperMax"]?.ToLowerInvariant() switch
        {
            "<legal-a4" => ["4x6", "5x7", "A6", "Postcard"],
            "tabloid-a3" => [.. office, "A3", "Tabloid", "B4"],
            "isoc-a2" => [.. office, "A3", "Tabloid", "B4", "A2", "AnsiC"],
            ">isoc-a2" => [.. office, "A3", "Tabloid", "B4", "A2", "AnsiC", "A1", "AnsiD"],
            _ => office,
        };
    }
}
