using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Configuration;

/// <summary>The values of a directive that takes one keyword. The first whose test accepts the upper-cased text wins.</summary>
internal sealed class KeywordSet<T>(params (T Value, string Spelling, Func<string, bool> Accepts)[] choices)
    where T : struct, Enum
{
    public string Spell(T value) => Array.Find(choices, choice => choice.Value.Equals(value)).Spelling;

    public T? Read(DirectiveLine line) => Read(line, "so the line is ignored");

    /// <param name="line">The line.</param>
    /// <param name="consequence">What a warning says is done about a value that is none of them.</param>
    public T? Read(DirectiveLine line, string consequence)
    {
        var text = line.Value.ToUpperInvariant();
        var fitting = Array.FindAll(choices, choice => choice.Accepts(text));
        if (fitting.Length == 0)
        {
            var spellings = Array.ConvertAll(choices, choice => choice.Spelling);
            line.Warn(
                $"{DirectiveLine.Quote(line.Value)} is not one of {string.Join(", ", spellings)}, {consequence}",
                Spelling.Nearest(line.Value, spellings)
            );
            return null;
        }

        if (fitting.Length > 1 && line.Words.Length > 1)
        {
            line.Warn($"only one value counts, so {DirectiveLine.Quote(line.Value)} is read as {fitting[0].Spelling}");
        }

        return fitting[0].Value;
    }
}

/// <summary>
/// The original looks for fragments, not whole words, and files in use rely on it; so the tests here are as loose.
/// </summary>
internal static class DirectiveKeywords
{
    public static KeywordSet<DnsSdBrowser> Browsers { get; } =
        new(
            (DnsSdBrowser.Auto, "Auto", text => text is "AUTO"),
            (DnsSdBrowser.Avahi, "Avahi", text => text is "AVAHI"),
            (DnsSdBrowser.BuiltIn, "BuiltIn", text => text is "BUILTIN" or "BUILT-IN")
        );

    public static KeywordSet<BrowseOrder> Orders { get; } =
        new(
            (BrowseOrder.DenyAllow, "Deny,Allow", text => Starts(text, "DENY") && Has(text, "ALLOW")),
            (BrowseOrder.AllowDeny, "Allow,Deny", text => Starts(text, "ALLOW") && Has(text, "DENY"))
        );

    public static KeywordSet<IppPrinterClass> PrinterClasses { get; } =
        new(
            (IppPrinterClass.All, "All", text => text is "ALL" || DirectiveLine.ParseFlag(text) is true),
            (IppPrinterClass.No, "No", text => DirectiveLine.ParseFlag(text) is false),
            (IppPrinterClass.LocalOnly, "LocalOnly", text => Has(text, "LOCAL") || Has(text, "USB")),
            (IppPrinterClass.Driverless, "Driverless", text => Has(text, "DRIVER") && Has(text, "LESS")),
            (IppPrinterClass.PwgRaster, "Everywhere", text => Has(text, "EVERY") || Has(text, "PWG")),
            (IppPrinterClass.AppleRaster, "AppleRaster", text => Has(text, "APPLE") || Has(text, "AIR")),
            (IppPrinterClass.Pclm, "PCLm", text => Has(text, "PCLM") || Has(text, "PCL-M")),
            (IppPrinterClass.Pdf, "PDF", text => Has(text, "PDF"))
        );

    public static KeywordSet<IppPrinterQueueType> QueueTypes { get; } =
        new(
            (IppPrinterQueueType.Ppd, "PPD", text => Starts(text, "AUTO") || Starts(text, "PPD")),
            (IppPrinterQueueType.NoPpd, "NoPPD", text => Starts(text, "NOPPD") || Starts(text, "INTERFACE"))
        );

    public static KeywordSet<BrowseOptionsUpdate> OptionUpdates { get; } =
        new(
            (BrowseOptionsUpdate.None, "None", text => text is "NONE"),
            (BrowseOptionsUpdate.Static, "Static", text => text is "STATIC"),
            (BrowseOptionsUpdate.Dynamic, "Dynamic", text => text is "DYNAMIC")
        );

    public static KeywordSet<QueueNaming> CupsQueueNames { get; } =
        new(
            (QueueNaming.DnsSd, "DNS-SD", MeansDnsSd),
            (QueueNaming.MakeModel, "MakeModel", MeansMakeModel),
            (QueueNaming.RemoteName, "RemoteName", text => Has(text, "REMOTE") || Has(text, "NAME"))
        );

    public static KeywordSet<QueueNaming> PrinterNames { get; } =
        new((QueueNaming.DnsSd, "DNS-SD", MeansDnsSd), (QueueNaming.MakeModel, "MakeModel", MeansMakeModel));

    public static KeywordSet<IpBasedUris> AddressUris { get; } =
        new(
            (IpBasedUris.No, "No", text => text is "NAME" or "HOSTNAME" || DirectiveLine.ParseFlag(text) is false),
            (IpBasedUris.Yes, "Yes", text => text is "IP" or "IPADDRESS" || DirectiveLine.ParseFlag(text) is true),
            (IpBasedUris.IPv4Only, "IPv4", text => text is "IPV4" or "IPV4ONLY"),
            (IpBasedUris.IPv6Only, "IPv6", text => text is "IPV6" or "IPV6ONLY")
        );

    public static KeywordSet<LoadBalancing> Balancing { get; } =
        new(
            (LoadBalancing.QueueOnClient, "QueueOnClient", text => Starts(text, "QUEUEONCLIENT")),
            (LoadBalancing.QueueOnServers, "QueueOnServers", text => Starts(text, "QUEUEONSERVERS"))
        );

    public static KeywordSet<AutoShutdownOn> ShutdownConditions { get; } =
        new(
            (AutoShutdownOn.NoQueues, "NoQueues", text => Starts(text, "NO") && Has(text, "QUEUE")),
            (AutoShutdownOn.NoJobs, "NoJobs", text => Starts(text, "NO") && Has(text, "JOB"))
        );

    private static bool MeansDnsSd(string text) => Has(text, "DNSSD") || Has(text, "DNS-SD");

    private static bool MeansMakeModel(string text) => Has(text, "MAKE") && Has(text, "MODEL");

    private static bool Has(string text, string fragment) => text.Contains(fragment, StringComparison.Ordinal);

    private static bool Starts(string text, string fragment) => text.StartsWith(fragment, StringComparison.Ordinal);
}
