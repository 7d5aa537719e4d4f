using System.Net;

namespace CupsBrowsed.LabTests.Listings;

/// <summary>A print server that lists queues, all of which lead to one emulated printer. It offers no subscriptions.</summary>
internal sealed class EmulatedServer
{
    public EmulatedServer(SealedLab lab, params string[] queues)
    {
        Queues = queues;
        Printer = lab.AddPrinter("server", announce: Schemes.None);
        Printer.Intercept = Answer;
    }

    public EmulatedPrinter Printer { get; }

    public IPAddress Address => Printer.Address!;

    public string[] Queues { get; set; }

    /// <summary>The host in the URIs that it lists, when not its own.</summary>
    public string? ClaimedHost { get; set; }

    public bool OnlyIpp1 { get; set; }

    private IppMessage? Answer(ReceivedRequest request) =>
        request.Operation switch
        {
            _ when OnlyIpp1 && request.Message.Version.Major > 1 => request.Reply(IppStatus.VersionNotSupported),
            IppOperation.CreatePrinterSubscriptions => request.Reply(IppStatus.OperationNotSupported),
            IppOperation.CupsGetPrinters => Queues.Aggregate(
                request.Reply(Queues is [] ? IppStatus.NotFound : IppStatus.Ok),
                (reply, queue) =>
                    reply.With(
                        IppGroupTag.Printer,
                        IppAttribute.Uri(
                            "printer-uri-supported",
                            $"ipp://{ClaimedHost ?? Address.ToString()}/printers/{queue}"
                        )
                    )
            ),
            _ => null,
        };
}
