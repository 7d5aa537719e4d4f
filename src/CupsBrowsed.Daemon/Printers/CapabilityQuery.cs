using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>Asks one printer what it can do, on the best path that answers, and pins its key on first use.</summary>
/// <param name="cups">To recognise our own cupsd's shares.</param>
/// <param name="network">To know our own addresses.</param>
/// <param name="pins">Null in a dry run.</param>
/// <param name="pool">Shares equal answers.</param>
/// <param name="log">Told of keys.</param>
internal sealed class CapabilityQuery(
    ICupsQueues cups,
    INetwork network,
    PinStore? pins,
    CapabilityPool pool,
    ILogger log
)
{
    public static IppClientOptions ClientOptions(Settings settings) =>
        new()
        {
            ReplyTimeout = settings.HttpRemoteTimeout,

            // A query gives nothing away, and its answer is untrusted anyway. It is jobs that the pin protects.
            AcceptKey = _ => true,
        };

    public async Task<QueryResult> AskAsync(PrinterProfile printer, Settings settings, CancellationToken cancel)
    {
        try
        {
            printer = printer with { Pin = pins?.Load(printer.Id) ?? printer.Pin };
            var result =
                await IsOwnShareAsync(printer.Best, printer.Best.Uuid, cancel) ? OwnShare
                : printer.Best.SpeaksIpp ? await AskOverIppAsync(printer, settings, cancel)
                : Guess(printer.Best, problem: null, worthRetrying: false);
            return result with { NewPin = result.NewPin ?? printer.Pin };
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            return new QueryResult
            {
                Problem = error is IOException or IppException or CupsRefusedException
                    ? error.Message
                    : error.ToString(),
                WorthRetrying = true,
            };
        }
    }

    private static QueryResult OwnShare =>
        new() { Description = new PrinterDescription { Refusal = "it is a queue of this machine's own cupsd" } };

    private async Task<QueryResult> AskOverIppAsync(PrinterProfile printer, Settings settings, CancellationToken cancel)
    {
        IppException? firstError = null;
        string? tlsFault = null;
        var needsTls = printer.Description?.NeedsTls == true;
        var endpoints = new Queue<Endpoint>(Endpoints.ForQueries(printer, settings));
        while (endpoints.TryDequeue(out var endpoint))
        {
            using var client = new IppClient(endpoint.ToIpp(), ClientOptions(settings));
            QueryResult result;
            try
            {
                result = await ReadAsync(
                    printer.Best,
                    await PrinterQuery.AskAsync(client, printer.Best.Txt, printer.Best.IppVersion, cancel),
                    cancel
                );
            }
            catch (IppException error)
                when (error.Failure == IppFailure.TlsRequired && endpoint.Protocol == Protocol.Ipp)
            {
                needsTls = true;
                endpoints.Enqueue(endpoint with { Protocol = Protocol.Ipps });
                continue;
            }
            catch (IppException error)
                when (error.Failure is IppFailure.Unreachable or IppFailure.Tls or IppFailure.TimedOut)
            {
                firstError ??= error;
                tlsFault ??= endpoint.Protocol == Protocol.Ipps ? error.Message : null;
                continue;
            }
            catch (IppException error)
            {
                result = AfterRefusal(printer.Best, error);
            }

            result = result with
            {
                Description = result.Description is { } description ? description with { NeedsTls = needsTls } : null,
            };
            return client.ServerKey is { } key ? CheckKey(printer, endpoint, key, result)
                : tlsFault is null || printer.Best.OnLoopback ? result
                : result with { Problem = DescribeTlsFault(tlsFault, settings), WorthRetrying = true };
        }

        return firstError?.Failure == IppFailure.Tls
            ? Guess(printer.Best, DescribeTlsFault(firstError.Message, settings), worthRetrying: true)
            : new QueryResult
            {
                Problem = $"it does not answer ({firstError?.Message})",
                WorthRetrying = true,
                TimedOut = firstError?.Failure == IppFailure.TimedOut,
            };
    }

    private static string DescribeTlsFault(string fault, Settings settings) =>
        settings.AllowPlainIppFallback
            ? $"its TLS does not work ({fault}); jobs may go unencrypted ({settings.Cite("AllowPlainIPPFallback")})"
            : $"its TLS does not work ({fault}); jobs wait rather than go unencrypted, unless AllowPlainIPPFallback is set";

    private async Task<QueryResult> ReadAsync(Sighting sighting, PrinterReport report, CancellationToken cancel)
    {
        if (sighting.Uuid.Length == 0 && await IsOwnShareAsync(sighting, report.Uuid ?? "", cancel))
        {
            return OwnShare;
        }

        if (report.IsFax)
        {
            return new QueryResult { Description = new PrinterDescription { Refusal = "it is a fax queue" } };
        }

        if (report.Status == IppStatus.NotFound && sighting.IsCupsQueue)
        {
            return new QueryResult { Problem = "its server has no such queue", WorthRetrying = true };
        }

        var isRaw = report.IsRaw || sighting.LooksRaw;
        return report.Capabilities is null && !isRaw
            ? Guess(sighting, report.Problem, worthRetrying: true)
            : new QueryResult
            {
                Description = new PrinterDescription
                {
                    Capabilities = isRaw ? null : pool.Share(report.Capabilities!),
                    Location = SafeText.Line(report.Location, 127),
                    IppVersion = report.Version == IppVersion.V20 ? null : report.Version.ToString(),
                    NeedsKerberos = report.WantsKerberos || AnnouncesKerberos(sighting),
                },
            };
    }

    private QueryResult AfterRefusal(Sighting sighting, IppException error)
    {
        if (error.Failure is IppFailure.TooLarge or IppFailure.ConnectionLost || error.HttpStatus is >= 300 and < 400)
        {
            return new QueryResult { Problem = error.Message, WorthRetrying = true };
        }

        // We have no credentials of our own, so asking again would bring the same challenge.
        var isChallenge = error.Failure == IppFailure.Unauthorized;
        var guess = Guess(
            sighting,
            isChallenge ? "it tells its capabilities only after authentication" : error.Message,
            worthRetrying: !isChallenge
        );
        var onlyKerberos =
            isChallenge
            && error.AuthSchemes.Contains("Negotiate", StringComparer.OrdinalIgnoreCase)
            && !error.AuthSchemes.Any(scheme => scheme.ToUpperInvariant() is "BASIC" or "DIGEST");
        return onlyKerberos && guess.Description is { } description
            ? guess with
            {
                Description = description with { NeedsKerberos = true },
            }
            : guess;
    }

    /// <summary>The last resort: capabilities from the announcement alone. Every CUPS server takes PDF.</summary>
    private QueryResult Guess(Sighting sighting, string? problem, bool worthRetrying)
    {
        var txt = sighting is { Listing: { } listing, IsCupsQueue: true }
            ? TxtRecord.Parse(
                $"ty={listing.MakeAndModel}",
                "pdl=application/pdf",
                $"printer-type=0x{listing.PrinterType:X}",
                "Color=T",
                "Duplex=T"
            )
            : sighting.Txt;
        var reading = PrinterCapabilities.FromTxt(txt);
        if (reading.Capabilities is null && !sighting.LooksRaw)
        {
            return new QueryResult { Problem = problem ?? reading.Problem, WorthRetrying = worthRetrying };
        }

        return new QueryResult
        {
            Description = new PrinterDescription
            {
                Capabilities = sighting.LooksRaw ? null : pool.Share(reading.Capabilities!),
                Guessed = true,
                NeedsKerberos = AnnouncesKerberos(sighting),
            },
            Problem = problem,
            WorthRetrying = worthRetrying,
        };
    }

    private static bool AnnouncesKerberos(Sighting sighting) =>
        sighting.SpeaksIpp && (sighting.Listing?.AuthInfoRequired ?? sighting.Txt["air"]) == "negotiate";

    private QueryResult CheckKey(PrinterProfile printer, Endpoint endpoint, ServerKey key, QueryResult result)
    {
        // The administrator may have accepted a key while the query ran.
        var pinned = pins?.Load(printer.Id) ?? printer.Pin;
        if (pinned is not null && pinned.Fingerprint != key.Fingerprint && !key.TrustedBySystem)
        {
            return result with { NewPin = pinned, ChangedKey = key.Fingerprint };
        }

        var pin = KeyPin.At(endpoint, key.Fingerprint);
        try
        {
            if (pins is not null && pin != pins.Load(printer.Id))
            {
                pins.Save(printer.Id, pin);
                log.LogDebug("Pinned the key {Key} of \"{Printer}\"", key.Fingerprint, printer.Name);
            }
        }
        catch (IOException error)
        {
            log.LogWarning(
                "The key of \"{Printer}\" is pinned only until the daemon stops: {Cause}",
                printer.Name,
                error.Message
            );
        }

        return result with
        {
            NewPin = pin,
        };
    }

    /// <summary>Asking cupsd at this moment, unlike any list of its queues, cannot be out of date.</summary>
    private async Task<bool> IsOwnShareAsync(Sighting sighting, string uuid, CancellationToken cancel) =>
        sighting.IsCupsQueue
        && uuid.Length > 0
        && sighting.Addresses.Any(network.Current.IsOwn)
        && (await cups.InspectAsync(sighting.RemoteQueue, cancel))?.Uuid == uuid;
}
