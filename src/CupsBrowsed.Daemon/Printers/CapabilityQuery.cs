using System.Net;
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
/// <param name="answers">Tells strangers from the printer.</param>
/// <param name="log">Told of keys.</param>
internal sealed class CapabilityQuery(
    ICupsQueues cups,
    INetwork network,
    PinStore? pins,
    CapabilityPool pool,
    AnswerCheck answers,
    ILogger log
)
{
    public static IppClientOptions ClientOptions(Settings settings) =>
        new()
        {
            ReplyTimeout = settings.HttpRemoteTimeout,

            // A query gives nothing away, and its answer is untrusted anyway. It is jobs that the pin protects.
            AcceptKey = _ => true,
            KeepAddress = true,
        };

    public async Task<QueryResult> AskAsync(PrinterProfile printer, Settings settings, CancellationToken cancel)
    {
        try
        {
            printer = printer with { Pin = pins?.Load(printer) ?? printer.Pin };
            var result =
                await IsOwnShareAsync(printer.Best, printer.Best.Uuid, cancel) ? OwnShare
                : printer.Best.SpeaksIpp ? await AskOverIppAsync(printer, settings, cancel)
                : await DescribeWithoutIppAsync(printer, cancel);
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

    private async Task<QueryResult> DescribeWithoutIppAsync(PrinterProfile printer, CancellationToken cancel)
    {
        var guess = Guess(printer.Best, problem: null, worthRetrying: false);
        return guess.Description is { } description && await answers.OnlyAnnouncesAsync(printer, cancel)
            ? guess with
            {
                Description = description with { OnlyAnnounces = true },
            }
            : guess;
    }

    private async Task<QueryResult> AskOverIppAsync(PrinterProfile printer, Settings settings, CancellationToken cancel)
    {
        IppException? firstError = null;
        string? tlsFault = null;
        var needsTls = printer.Description?.NeedsTls == true;
        QueryResult? withOtherKey = null;
        IPAddress? stranger = null;
        var endpoints = new Stack<Endpoint>(Endpoints.ForQueries(printer, settings).Reverse());
        while (endpoints.TryPop(out var endpoint))
        {
            if (endpoint.Addresses.IsEmpty || (withOtherKey is not null && endpoint.Protocol != Protocol.Ipps))
            {
                continue;
            }

            string? uuid = null;
            using var client = new IppClient(endpoint.ToIpp(), ClientOptions(settings));
            QueryResult result;
            try
            {
                var report = await PrinterQuery.AskAsync(client, printer.Best.Txt, printer.Best.IppVersion, cancel);
                uuid = DeviceIdentity.ParseUuid(report.Uuid);
                report = await PrinterFiles.CompleteAsync(client, report, printer.Description?.Capabilities, cancel);
                result = await ReadAsync(printer.Best, report, cancel);
            }
            catch (IppException error)
                when (error.Failure == IppFailure.TlsRequired && endpoint.Protocol == Protocol.Ipp)
            {
                needsTls = true;
                endpoints.Push(endpoint with { Protocol = Protocol.Ipps });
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

            var address = client.Address!;
            var rest = endpoint with { Addresses = endpoint.Addresses.Remove(address.ToString()) };
            var shown = new DeviceIdentity
            {
                Uuid = uuid,
                Model = result.Description is { Guessed: false } own ? own.Capabilities?.MakeAndModel : null,
                Key = client.ServerKey?.Fingerprint,
            };
            if (!await answers.IsFromAsync(printer, shown, address, cancel))
            {
                stranger ??= address;
                PushIfShorter(rest);
                continue;
            }

            result = result with
            {
                Description = result.Description is { } told
                    ? told with
                    {
                        NeedsTls = needsTls,
                        Uuid = uuid,
                        AnnouncedUuid = AnswerCheck.AnnouncedUuidFor(printer, uuid, address),
                    }
                    : null,
            };
            if (client.ServerKey is not { } key)
            {
                var isSound = tlsFault is null || printer.Best.OnLoopback;
                return isSound
                    ? result
                    : result with
                    {
                        Problem = DescribeTlsFault(tlsFault!, settings),
                        WorthRetrying = true,
                    };
            }

            if (TryPin(printer, KeyPin.At(endpoint, address, key, network.Current), key) is { } pin)
            {
                return WithKey(result, key.Fingerprint) with { NewPin = pin };
            }

            // libcups may show the pinned key at another of its addresses.
            withOtherKey ??= WithOtherKey(printer, result, key, address);
            PushIfShorter(rest);

            void PushIfShorter(Endpoint shorter)
            {
                if (shorter.Addresses.Length < endpoint.Addresses.Length)
                {
                    endpoints.Push(shorter);
                }
            }
        }

        return withOtherKey ?? Failure(printer, firstError, stranger, settings);
    }

    private QueryResult Failure(PrinterProfile printer, IppException? error, IPAddress? stranger, Settings settings)
    {
        if (stranger is null && error?.Failure == IppFailure.Tls)
        {
            return Guess(printer.Best, DescribeTlsFault(error.Message, settings), worthRetrying: true);
        }

        return new QueryResult
        {
            Problem = stranger is null
                ? $"it does not answer ({error?.Message})"
                : $"another device answers at its address, {stranger}",
            WorthRetrying = true,
            TimedOut = error?.Failure == IppFailure.TimedOut,
            Unreachable = stranger is not null || error?.Failure == IppFailure.Unreachable,
        };
    }

    private static QueryResult WithKey(QueryResult result, string? key) =>
        result with
        {
            Description = result.Description is { } told ? told with { Key = key } : null,
        };

    /// <summary>A key that was made for one address says nothing of the key that is pinned for the device's name.</summary>
    private static QueryResult WithOtherKey(
        PrinterProfile printer,
        QueryResult result,
        ServerKey key,
        IPAddress address
    )
    {
        result = WithKey(result, printer.Description?.Key) with { OtherKey = key.Fingerprint };
        return key.IsForOneAddress && printer.Pin is { IsTiedToAddresses: false, IsBorrowed: false }
            ? result with
            {
                Problem =
                    $"it answers only at {address}, where it has a key for that address alone; jobs wait for "
                    + "its other addresses, or for cups-browsed trust",
                WorthRetrying = true,
            }
            : result with
            {
                ChangedKey = key.Fingerprint,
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
                WorthRetrying = report.IsPartial && !isRaw,
                Description = new PrinterDescription
                {
                    Capabilities = isRaw ? null : pool.Share(report.Capabilities!),
                    Location = SafeText.Line(report.Location, 127),
                    IppVersion = report.Version == IppVersion.V20 ? null : report.Version.ToString(),
                    Guessed = report.IsPartial && !isRaw,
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

    /// <returns>The printer's pin with that key in it; null if the printer may not show it.</returns>
    private KeyPin? TryPin(PrinterProfile printer, KeyPin shown, ServerKey key)
    {
        try
        {
            if (pins is not null)
            {
                return TryStore(pins, printer, shown, key) ? pins.Load(printer) : null;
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

        return printer.Pin switch
        {
            { IsBorrowed: false } pin when pin.Admits(shown) => pin.With(shown),
            { } pin when !pin.Admits(shown) && !key.TrustedBySystem => null,
            _ => shown,
        };
    }

    private bool TryStore(PinStore store, PrinterProfile printer, KeyPin shown, ServerKey key)
    {
        // A pin that could not be stored still holds.
        var isRefused = store.Load(printer) is null && printer.Pin?.Admits(shown) == false;
        if (isRefused || !store.TryPin(printer, shown))
        {
            if (!key.TrustedBySystem)
            {
                return false;
            }

            store.Replace(printer, shown);
        }

        if (printer.Pin?.Has(shown.Fingerprint) != true)
        {
            log.LogDebug("Pinned the key {Key} of \"{Printer}\"", shown.Fingerprint, printer.Name);
        }

        return true;
    }

    /// <summary>Asking cupsd at this moment, unlike any list of its queues, cannot be out of date.</summary>
    private async Task<bool> IsOwnShareAsync(Sighting sighting, string uuid, CancellationToken cancel) =>
        sighting.IsCupsQueue
        && uuid.Length > 0
        && sighting.Addresses.Any(network.Current.IsOwn)
        && (await cups.InspectAsync(sighting.RemoteQueue, cancel))?.Uuid == uuid;
}
