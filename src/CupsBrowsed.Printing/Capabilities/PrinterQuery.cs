using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>Asks a printer what it can do, in ever plainer words until it understands.</summary>
public static class PrinterQuery
{
    private const string Database = "media-col-database";

    private static readonly string[] Everything = ["all", Database];

    /// <summary>Attributes of IPP 1.1 alone, for firmware that fails on the group name or on its own long reply.</summary>
    private static readonly string[] Essentials =
    [
        "color-supported",
        "copies-supported",
        "document-format-supported",
        "finishings-supported",
        "ipp-versions-supported",
        "media-default",
        "media-supported",
        "print-quality-supported",
        "printer-info",
        "printer-location",
        "printer-make-and-model",
        "printer-resolution-default",
        "printer-resolution-supported",
        "sides-default",
        "sides-supported",
        "uri-authentication-supported",
    ];

    /// <summary>A healthy printer costs one request.</summary>
    /// <param name="client">The printer.</param>
    /// <param name="txt">Fills the gaps of its reply.</param>
    /// <param name="forced">The only version to speak.</param>
    /// <param name="cancel">Ends the query.</param>
    /// <exception cref="IppException">
    /// It is unreachable, silent, forbidden or past a limit, or it gave no IPP reply at all.
    /// </exception>
    public static async Task<PrinterReport> AskAsync(
        IppClient client,
        TxtRecord? txt,
        IppVersion? forced,
        CancellationToken cancel
    )
    {
        var (modern, old) = (forced ?? IppVersion.V20, forced ?? IppVersion.V11);
        List<Attempt> ladder = forced is null
            ? [new(modern, Everything), new(old, Everything), new(modern, ["all"]), new(old, Essentials)]
            : [new(modern, Everything), new(modern, ["all"]), new(modern, Essentials)];
        PrinterReport? poor = null;
        PrinterReport? refusal = null;
        IppException? failure = null;
        IppVersion? rejected = null;
        foreach (var attempt in ladder.Where(attempt => attempt.Version != rejected))
        {
            IppMessage reply;
            try
            {
                reply = await SendAsync(client, attempt, cancel);
            }
            catch (IppException error) when (MayBeTheWording(error))
            {
                failure = error;
                continue;
            }

            var printer = reply.Attributes(IppGroupTag.Printer);
            if (!reply.IsSuccess)
            {
                var problem = $"it refused to describe itself ({SafeText.Line(reply.StatusText, 200)})";
                refusal = new PrinterReport
                {
                    Version = attempt.Version,
                    Status = reply.Status,
                    Problem = problem,
                };
                rejected = reply.Status == IppStatus.VersionNotSupported ? attempt.Version : rejected;
                if (!MayBeTheWording(reply.Status))
                {
                    break;
                }
            }
            else if (printer.GetString("document-format-supported") is null)
            {
                poor ??= PrinterReport.Of(printer, txt, attempt.Version);
            }
            else
            {
                await AddDatabaseAsync(client, attempt, printer, cancel);
                return PrinterReport.Of(printer, txt, attempt.Version);
            }
        }

        return poor ?? refusal ?? throw failure!;
    }

    /// <summary>Some printers give their media database only when it is asked for alone.</summary>
    private static async Task AddDatabaseAsync(
        IppClient client,
        Attempt answered,
        IppAttributes printer,
        CancellationToken cancel
    )
    {
        var mustHaveOne = printer.GetStrings("ipp-features-supported").Contains("ipp-everywhere");
        var mayHaveOne = answered.Attributes != Everything && printer.Contains("media-col-supported");
        if (printer.Contains(Database) || !(mustHaveOne || mayHaveOne) || CapabilityReader.IsCupsQueue(printer))
        {
            return;
        }

        try
        {
            var reply = await SendAsync(client, answered with { Attributes = [Database] }, cancel);
            printer.AddRange(reply.Attributes(IppGroupTag.Printer).Where(attribute => attribute.Name == Database));
        }
        catch (IppException)
        {
            // The first reply lists the sizes too, if with less detail.
        }
    }

    private static Task<IppMessage> SendAsync(IppClient client, Attempt attempt, CancellationToken cancel)
    {
        var request = IppMessage.Request(
            IppOperation.GetPrinterAttributes,
            client.Endpoint.PrinterUri,
            IppAttribute.Keyword("requested-attributes", attempt.Attributes)
        );
        request.Version = attempt.Version;
        return client.SendAsync(request, cancel);
    }

    /// <summary>Old firmware answers what it does not understand with nonsense, an HTTP error or a closed connection.</summary>
    private static bool MayBeTheWording(IppException error) =>
        error.Failure is IppFailure.Malformed or IppFailure.ConnectionLost
        || error.HttpStatus is 400 or 500 or 501 or 505;

    private static bool MayBeTheWording(IppStatus status) =>
        status
            is not (
                IppStatus.Forbidden
                or IppStatus.NotAuthenticated
                or IppStatus.NotAuthorized
                or IppStatus.NotFound
                or IppStatus.Gone
                or IppStatus.Busy
                or IppStatus.ServiceUnavailable
                or IppStatus.TemporaryError
            );

    private sealed record Attempt(IppVersion Version, string[] Attributes);
}
