using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>A printer's answer to <see cref="PrinterQuery"/>. All of its text is safe to show.</summary>
public sealed record PrinterReport
{
    private const int FaxBit = 0x40000;
    private const int MaxTextBytes = 127;

    /// <summary>Null for a raw queue, and when there is a <see cref="Problem"/>.</summary>
    public PrinterCapabilities? Capabilities { get; init; }

    public string? Problem { get; init; }

    /// <summary>An error when the printer refused every form of the request.</summary>
    public IppStatus Status { get; init; }

    /// <summary>The version that worked.</summary>
    public required IppVersion Version { get; init; }

    /// <summary>In lower case, without <c>urn:uuid:</c>.</summary>
    public string? Uuid { get; init; }

    public string? Info { get; init; }

    public string? Location { get; init; }

    public bool IsCupsQueue { get; init; }

    /// <summary>A CUPS queue without a driver, which passes jobs on as they are.</summary>
    public bool IsRaw { get; init; }

    public bool IsFax { get; init; }

    /// <summary>It named no document format, as a printer does while it starts up, so its announcement filled the gaps.</summary>
    public bool IsPartial { get; init; }

    /// <summary>As CUPS spells <c>auth-info-required</c>, or null for none.</summary>
    public string? AuthInfoRequired { get; init; }

    public bool WantsKerberos => AuthInfoRequired == "negotiate";

    /// <summary>The reply, for <see cref="PrinterFiles"/>.</summary>
    internal IppAttributes? Attributes { get; private init; }

    internal static PrinterReport Of(IppAttributes printer, TxtRecord? txt, IppVersion version)
    {
        var isCupsQueue = CapabilityReader.IsCupsQueue(printer);
        var isRaw = printer.GetString("printer-make-and-model") == "Local Raw Printer";
        var reading = isRaw ? null : PrinterCapabilities.FromIpp(printer, txt);
        var features = printer.GetStrings("ipp-features-supported").ToList();
        return new PrinterReport
        {
            Capabilities = reading?.Capabilities,
            Problem = reading?.Problem,
            Attributes = printer,
            Version = version,
            Uuid = Guid.TryParse(printer.GetString("printer-uuid")?.Split(':')[^1], out var uuid)
                ? uuid.ToString()
                : null,
            Info = Text("printer-info"),
            Location = Text("printer-location"),
            IsCupsQueue = isCupsQueue || isRaw,
            IsRaw = isRaw,
            IsPartial = printer.GetString("document-format-supported") is null,

            // A multifunction device names "faxout" among the features of its print service too; only the path tells.
            IsFax = isCupsQueue
                ? (printer.GetInteger("printer-type") & FaxBit) > 0
                : features.Contains("faxout")
                    && printer
                        .GetString("printer-uri-supported")
                        ?.EndsWith("/faxout", StringComparison.OrdinalIgnoreCase) == true,
            AuthInfoRequired = AuthenticationOf(printer),
        };

        string? Text(string name) =>
            SafeText.Line(printer.GetString(name), MaxTextBytes) is { Length: > 0 } text ? text : null;
    }

    private static string? AuthenticationOf(IppAttributes printer)
    {
        var asked = printer.GetStrings("auth-info-required").SelectMany(value => value.Split(',')).ToList();

        // There is one method for each of the printer's URIs, and one open URI is enough.
        var methods = printer.GetStrings("uri-authentication-supported").ToList();
        var guarded = methods.Count > 0 && methods.TrueForAll(method => method is "basic" or "digest" or "negotiate");
        return asked.Contains("negotiate") || (guarded && methods.TrueForAll(method => method == "negotiate"))
                ? "negotiate"
            : asked.Contains("domain") ? "domain,username,password"
            : asked.Contains("password") || guarded ? "username,password"
            : null;
    }
}
