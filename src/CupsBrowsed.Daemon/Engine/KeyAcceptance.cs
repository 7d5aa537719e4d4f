using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>The administrator's word that a queue's printers are who they seem: pins the key that each shows now.</summary>
internal sealed class KeyAcceptance(PrinterLoop printers, PinStore pins, ILogger log)
{
    /// <summary>Null when there is no such queue.</summary>
    public async Task<ImmutableArray<KeyDecision>?> AcceptAsync(string queue, CancellationToken cancel)
    {
        var (planned, settings) = await printers
            .ReadAsync(now => (now.Plan.Queues.GetValueOrDefault(queue), now.Plan.Settings))
            .WaitAsync(cancel);
        return planned is null
            ? null
            : [.. await Task.WhenAll(planned.Members.Select(member => AcceptAsync(member, settings, cancel)))];
    }

    private static async Task<KeyPin> ReadKeyAsync(Endpoint endpoint, Settings settings, CancellationToken cancel)
    {
        using var client = new IppClient(endpoint.ToIpp(), CapabilityQuery.ClientOptions(settings));
        try
        {
            var request = IppMessage.Request(
                IppOperation.GetPrinterAttributes,
                client.Endpoint.PrinterUri,
                IppAttribute.Keyword("requested-attributes", "printer-state")
            );
            await client.SendAsync(request, cancel);
        }
        catch (IppException error)
            when (error.Failure is not (IppFailure.Unreachable or IppFailure.Tls) && client.ServerKey is not null)
        {
            // The handshake is all that counts here.
        }

        return KeyPin.At(endpoint, client.ServerKey!.Fingerprint);
    }

    private async Task<KeyDecision> AcceptAsync(PrinterProfile member, Settings settings, CancellationToken cancel)
    {
        var decision = new KeyDecision(member.Name, KeyOutcome.NoTls, member.Pin?.Fingerprint, null, null);
        if (
            Endpoints.ForJobs(member, settings).FirstOrDefault(endpoint => endpoint.Protocol == Protocol.Ipps)
            is not { } secure
        )
        {
            return decision;
        }

        KeyPin? pin = null;
        try
        {
            try
            {
                pin = await ReadKeyAsync(secure, settings, cancel);
            }
            catch (IppException error) when (HasGivenUpTls(member, secure, error))
            {
                log.LogWarning("\"{Printer}\" no longer offers TLS, and an administrator accepted that", member.Name);
            }

            pins.Save(member.Id, pin);
        }
        catch (Exception error) when (error is IppException or IOException)
        {
            return decision with { Outcome = KeyOutcome.Failed, Problem = SafeText.Line(error.Message) };
        }

        printers.Pin(member.Id, pin);
        var outcome =
            pin is null ? KeyOutcome.TlsDropped
            : pin.Fingerprint == decision.OldKey ? KeyOutcome.Unchanged
            : KeyOutcome.Accepted;
        if (outcome == KeyOutcome.Accepted)
        {
            log.LogInformation(
                "An administrator accepted the key {Key} of \"{Printer}\"",
                pin!.Fingerprint,
                member.Name
            );
        }

        return decision with
        {
            Outcome = outcome,
            NewKey = pin?.Fingerprint,
        };
    }

    /// <summary>It announces no TLS, and that is not just because it is switched off.</summary>
    private static bool HasGivenUpTls(PrinterProfile member, Endpoint secure, IppException error) =>
        member is { Announced: true, Pin: not null }
        && member.Sightings.All(sighting => sighting.Protocol != Protocol.Ipps)
        && (error.Failure == IppFailure.Tls || member.Best.Port != secure.Port);
}

internal sealed record KeyDecision(string Printer, KeyOutcome Outcome, string? OldKey, string? NewKey, string? Problem);

internal enum KeyOutcome
{
    Accepted,
    Unchanged,
    NoTls,
    TlsDropped,
    Failed,
}
