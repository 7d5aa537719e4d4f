using System.Net;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Printing;

/// <summary>
/// Fetches what a printer keeps in files beside its attributes: a CUPS server's PPD, or a printer's own labels. Only
/// the address that answered the query is contacted, whatever host the printer names.
/// </summary>
public static class PrinterFiles
{
    private const int MaxUriLength = 1023;

    /// <summary>A queue waits for these files, and works without them.</summary>
    private static readonly TimeSpan LabelsPatience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan DriverPatience = TimeSpan.FromSeconds(5);

    /// <param name="client">The one that was given to <see cref="PrinterQuery"/>.</param>
    /// <param name="report">Its answer.</param>
    /// <param name="known">The printer as it was last seen. Its labels and options stay when their file cannot be had.</param>
    /// <param name="cancel">Ends the requests.</param>
    public static async Task<PrinterReport> CompleteAsync(
        IppClient client,
        PrinterReport report,
        PrinterCapabilities? known,
        CancellationToken cancel
    )
    {
        if (report is not { Capabilities: { } printer, Attributes: { } attributes })
        {
            return report;
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(printer.IsCupsQueue ? DriverPatience : LabelsPatience);
        var earlier = known?.MakeAndModel == printer.MakeAndModel ? known : printer;
        if (printer.IsCupsQueue)
        {
            var path = IppEndpoint.PathOf(client.Endpoint.Resource) + ".ppd";
            var ppd = await TryGetAsync(client, path, DriverPpdReader.MaxBytes, patience.Token);
            printer = printer with { Driver = DriverPpdReader.Read(ppd, attributes) ?? earlier.Driver };
        }
        else if (StringsUri(attributes) is { } uri)
        {
            var labels = await LabelsAsync(client, printer, uri, patience.Token);
            printer = printer with { OwnLabels = labels.IsEmpty ? earlier.OwnLabels : labels };
        }

        cancel.ThrowIfCancellationRequested();
        return report with { Capabilities = printer };
    }

    private static Uri? StringsUri(IppAttributes printer) =>
        printer.GetString("printer-strings-uri") is { Length: <= MaxUriLength } text
        && Uri.TryCreate(text, UriKind.Absolute, out var uri)
        && uri.Scheme is "http" or "https"
            ? uri
            : null;

    /// <summary>The open connection is tried first. Another port of this machine is no printer's to name.</summary>
    private static async Task<ImmutableSortedDictionary<string, string>> LabelsAsync(
        IppClient client,
        PrinterCapabilities printer,
        Uri uri,
        CancellationToken cancel
    )
    {
        var file = await TryGetAsync(client, uri.PathAndQuery, StringsFile.MaxBytes, cancel);
        var labels = StringsFile.LabelsFor(printer, file.Span);
        if (
            !labels.IsEmpty
            || uri.Port == client.Endpoint.Port
            || client.Address is not { } address
            || IPAddress.IsLoopback(address)
        )
        {
            return labels;
        }

        var endpoint = client.Endpoint with { Port = uri.Port, Tls = uri.Scheme == "https", Addresses = [address] };
        using var web = new IppClient(endpoint, new IppClientOptions { AcceptKey = _ => true });
        file = await TryGetAsync(web, uri.PathAndQuery, StringsFile.MaxBytes, cancel);
        return StringsFile.LabelsFor(printer, file.Span);
    }

    private static async Task<ReadOnlyMemory<byte>> TryGetAsync(
        IppClient client,
        string path,
        int maxBytes,
        CancellationToken cancel
    )
    {
        try
        {
            return await client.GetFileAsync(path, maxBytes, cancel);
        }
        catch (Exception error) when (error is IppException or OperationCanceledException)
        {
            return ReadOnlyMemory<byte>.Empty;
        }
    }
}
