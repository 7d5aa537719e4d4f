using System.Diagnostics;
using System.Text;

namespace CupsBrowsed.Bench;

/// <summary>What cupsd itself needs to add queues, one request each, from PPDs that are ready.</summary>
internal static class Limit
{
    private static readonly Lazy<string> EverywherePpd = new(() =>
    {
        using var desktop = new Desktop(Contender.Nobody);
        desktop.Cups.AddQueue("sample", desktop.Lab.AddPrinter("Sample", PrinterModel.DualFormat, Schemes.None).Uri);
        return desktop.Cups.Ppd("sample");
    });

    /// <summary>The PPD that CUPS writes for the emulated printer.</summary>
    public static string CupsPpd => EverywherePpd.Value;

    public static TimeSpan ForQueues(IEnumerable<string> ppds)
    {
        using var desktop = new Desktop(Contender.Nobody);
        return AddQueues(desktop.Cups, ppds).Aggregate((sum, time) => sum + time);
    }

    /// <summary>The time of each request.</summary>
    public static TimeSpan[] AddQueues(
        Cupsd cups,
        IEnumerable<string> ppds,
        string deviceUri = "ipp://10.1.9.9/ipp/print",
        bool shared = false
    ) =>
        [
            .. ppds.Select(
                (ppd, index) =>
                {
                    var request = IppMessage
                        .Request(IppOperation.CupsAddModifyPrinter, Cupsd.UriOf($"queue{index:0000}"))
                        .With(
                            IppGroupTag.Printer,
                            IppAttribute.Uri("device-uri", deviceUri),
                            IppAttribute.Enum("printer-state", (int)IppPrinterState.Idle),
                            IppAttribute.Boolean("printer-is-accepting-jobs", true),
                            IppAttribute.Boolean("printer-is-shared", shared)
                        );
                    var clock = Stopwatch.StartNew();
                    var reply = cups.Send(request, Encoding.UTF8.GetBytes(ppd));
                    return reply.IsSuccess
                        ? clock.Elapsed
                        : throw new LabException($"cupsd refused a queue: {reply.StatusText}");
                }
            ),
        ];
}
