using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Direct;

/// <summary><c>BrowsePrinter</c>: asks one printer who it is, in the place of its announcement.</summary>
internal sealed class PrinterPoller(PrinterAddress printer, SourceContext context) : ISource
{
    private IppVersion version = IppVersion.V20;
    private bool tls = printer.Tls;
    private Sighting? last;

    public Task RunAsync(CancellationToken stop) => context.RunRoundsAsync(AskAsync, stop);

    private async Task<bool> AskAsync(CancellationToken stop)
    {
        var found = await context.Resolve.WithinDeadlineAsync(printer.Host, context.Time, stop);

        // Without the name server, only its UUID shows that the old address is still the printer's.
        var addresses = found.IsEmpty && last is { Identity.Uuid: not null } ? last.Addresses : found;
        var place = new Sighting
        {
            Id = new SightingId(SourceKind.BrowsePrinter, printer.ToString()),
            ServiceName = printer.Host,
            Protocol = printer.Tls ? Protocol.Ipps : Protocol.Ipp,
            Host = printer.Host,
            Port = printer.Port,
            Resource = printer.Resource,
            Addresses = addresses,
            OnLoopback = !addresses.IsEmpty && addresses.All(IPAddress.IsLoopback),
            Lease = context.Settings.Lease(),
        };

        // A host that the rules keep out is never contacted.
        var admission = context.Gate.Admit(place);
        if (admission.Refusal is { } refusal)
        {
            return Report(SourceState.Failing, refusal);
        }

        try
        {
            var reply = await SendAsync(admission.Addresses, stop);
            if (!reply.IsSuccess)
            {
                var hint = reply.Status == IppStatus.NotFound ? "; is the path right?" : "";
                return Report(SourceState.Failing, $"it does not describe itself ({reply.StatusText}){hint}");
            }

            var sighting = SelfDescription.Complete(place, reply.Attributes(IppGroupTag.Printer));
            if (found.IsEmpty && sighting.Uuid != last?.Uuid)
            {
                return Report(SourceState.Failing, $"no address is known for {printer.Host}");
            }

            last = sighting;
            context.Sink.Seen(sighting);
            return Report(SourceState.Working, $"it is \"{sighting.ServiceName}\"");
        }
        catch (IppException error)
        {
            var hint = error.HttpStatus == 404 ? "; is the path right?" : "";
            return Report(SourceState.Failing, $"it does not answer ({error.Message}){hint}");
        }
    }

    /// <summary>Falls back to IPP 1.1, or up to TLS, for a printer that needs it.</summary>
    private async Task<IppMessage> SendAsync(ImmutableArray<IPAddress> addresses, CancellationToken stop)
    {
        var endpoint = new IppEndpoint(printer.Host, printer.Port, printer.Resource, tls) { Addresses = addresses };

        // The question gives nothing away. It is jobs that the pin protects.
        var options = new IppClientOptions { ReplyTimeout = context.Settings.HttpRemoteTimeout, AcceptKey = _ => true };
        using var client = new IppClient(endpoint, options);
        var request = IppMessage.Request(
            IppOperation.GetPrinterAttributes,
            endpoint.PrinterUri,
            SelfDescription.Request
        );
        request.Version = version;
        try
        {
            var reply = await client.SendAsync(request, stop);
            if (
                version == IppVersion.V11
                || reply.Status is not (IppStatus.VersionNotSupported or IppStatus.BadRequest)
            )
            {
                return reply;
            }

            version = IppVersion.V11;
        }
        catch (IppException error) when (error.Failure == IppFailure.TlsRequired && !tls)
        {
            tls = true;
        }
        catch (IppException error) when (version != IppVersion.V11 && MayBeTheVersion(error))
        {
            version = IppVersion.V11;
        }

        return await SendAsync(addresses, stop);
    }

    private static bool MayBeTheVersion(IppException error) =>
        error.Failure is IppFailure.Malformed or IppFailure.ConnectionLost || error.HttpStatus is 400 or 500 or 505;

    private bool Report(SourceState state, string detail)
    {
        var health = new SourceHealth(
            SourceKind.BrowsePrinter,
            $"BrowsePrinter {printer}",
            state,
            SafeText.Line(detail)
        );
        context.Sink.Report(health);
        return state == SourceState.Working;
    }
}
