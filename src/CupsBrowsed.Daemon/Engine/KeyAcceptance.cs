using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Engine;

/// <summary>The administrator's word that a queue's printers are who they seem: pins the key that each shows now.</summary>
internal sealed class KeyAcceptance(
    PrinterLoop printers,
    PinStore pins,
    INetwork network,
    AnswerCheck answers,
    ILogger log
)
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

    private async Task<KeyPin> ReadKeyAsync(
        PrinterProfile member,
        Endpoint endpoint,
        Settings settings,
        CancellationToken cancel
    )
    {
        using var client = new IppClient(endpoint.ToIpp(), CapabilityQuery.ClientOptions(settings));
        string? uuid = null;
        try
        {
            var request = IppMessage.Request(
                IppOperation.GetPrinterAttributes,
                client.Endpoint.PrinterUri,
                IppAttribute.Keyword("requested-attributes", DeviceIdentity.AttributeNames)
            );
            var reply = await client.SendAsync(request, cancel);
            uuid = DeviceIdentity.FromIpp(reply.Attributes(IppGroupTag.Printer)).Uuid;
        }
        catch (IppException error)
            when (error.Failure is not (IppFailure.Unreachable or IppFailure.Tls) && client.ServerKey is not null)
        {
            // The handshake is all that counts here.
        }

        var shown = new DeviceIdentity { Uuid = uuid, Key = client.ServerKey!.Fingerprint };
        return await answers.IsFromAsync(member, shown, client.Address!, cancel)
            ? KeyPin.At(endpoint, client.Address!, client.ServerKey!, network.Current)
            : throw new IOException($"another device answers at its address, {client.Address}");
    }

    /// <summary>A server's key serves all of its queues.</summary>
    private async Task RepinAsync(PrinterProfile member, CancellationToken cancel)
    {
        var all = await printers
            .ReadAsync(now => now.Registry.Printers.Select(printer => printer.Profile).ToList())
            .WaitAsync(cancel);
        var owner = PinStore.OwnerOf(member);
        foreach (var printer in all.Where(printer => PinStore.OwnerOf(printer) == owner))
        {
            printers.Pin(printer.Id, pins.Load(printer));
        }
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
                pin = await ReadKeyAsync(member, secure, settings, cancel);
            }
            catch (IppException error) when (HasGivenUpTls(member, secure, error))
            {
                log.LogWarning("\"{Printer}\" no longer offers TLS, and an administrator accepted that", member.Name);
            }

            if (pin is null || member.Pin is not { IsBorrowed: false } known || !known.Has(pin.Fingerprint))
            {
                pins.Replace(member, pin);
            }

            await RepinAsync(member, cancel);
        }
        catch (Exception error) when (error is IppException or IOException)
        {
            return decision with { Outcome = KeyOutcome.Failed, Problem = SafeText.Line(error.Message) };
        }

        var outcome =
            pin is null ? KeyOutcome.TlsDropped
            : member.Pin?.Has(pin.Fingerprint) == true ? KeyOutcome.Unchanged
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
