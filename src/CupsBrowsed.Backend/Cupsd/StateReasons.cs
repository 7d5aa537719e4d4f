namespace CupsBrowsed.Backend.Cupsd;

/// <summary>The <c>printer-state-reasons</c> keywords that mean something here (RFC 8011, section 5.4.12).</summary>
internal static class StateReasons
{
    private const string ErrorSuffix = "-error";

    /// <summary>Only these reach the queue. Others are commands to cupsd: <c>paused</c> would stop it.</summary>
    private static readonly string[] Relayed =
    [
        "cover-open",
        "developer-empty",
        "developer-low",
        "door-open",
        "fuser-over-temp",
        "fuser-under-temp",
        "input-tray-missing",
        "interlock-open",
        "marker-supply-empty",
        "marker-supply-low",
        "marker-waste-almost-full",
        "marker-waste-full",
        "media-empty",
        "media-jam",
        "media-low",
        "media-needed",
        "opc-life-over",
        "opc-near-eol",
        "output-area-almost-full",
        "output-area-full",
        "output-tray-missing",
        "toner-empty",
        "toner-low",
    ];

    public static bool IsRelayed(string reason) => Array.IndexOf(Relayed, Stem(reason)) >= 0;

    /// <summary>What keeps a printer from printing, in words, or null for a reason that does not.</summary>
    public static string? Trouble(string reason) =>
        Stem(reason) switch
        {
            // A CUPS server says so of its own printer, and always as a mere report.
            "offline" => "is offline",
            var stem when stem != reason && !reason.EndsWith(ErrorSuffix, StringComparison.Ordinal) => null,
            "media-jam" => "has a paper jam",
            "media-empty" or "media-needed" => "is out of paper",
            "toner-empty" => "is out of toner",
            "marker-supply-empty" or "developer-empty" => "is out of ink or toner",
            "cover-open" or "door-open" or "interlock-open" => "has a cover open",
            "input-tray-missing" or "output-tray-missing" => "lacks a tray",
            "output-area-full" => "has a full output tray",
            "marker-waste-full" => "has a full waste container",
            "spool-area-full" => "has no room for jobs",
            "shutdown" => "is shut down",
            _ => reason.EndsWith(ErrorSuffix, StringComparison.Ordinal) ? "reports an error" : null,
        };

    private static string Stem(string reason) =>
        reason.LastIndexOf('-') is > 0 and var dash && reason.AsSpan(dash) is ErrorSuffix or "-warning" or "-report"
            ? reason[..dash]
            : reason;
}
